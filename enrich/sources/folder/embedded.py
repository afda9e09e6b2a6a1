"""What is known about a photograph, from its XMP sidecar, and from the XMP, IPTC and EXIF in its file."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from pathlib import Path
from typing import Any, Self

import pi_heif
from lxml import etree
from PIL import ExifTags, Image, IptcImagePlugin

from enrich.core.filetypes import head_of
from enrich.core.http.replies import list_at, one_line
from enrich.core.textfiles import WESTERN, decode_text
from enrich.sources.licences import name_from_url

NAMESPACES = {
    "cc": "http://creativecommons.org/ns#",
    "dc": "http://purl.org/dc/elements/1.1/",
    "photoshop": "http://ns.adobe.com/photoshop/1.0/",
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "rights": "http://ns.adobe.com/xap/1.0/rights/",
}
IPTC_TITLE, IPTC_KEYWORDS, IPTC_AUTHOR, IPTC_HEADLINE, IPTC_CREDIT, IPTC_COPYRIGHT, IPTC_CAPTION = (
    (2, dataset) for dataset in (5, 25, 80, 105, 110, 116, 120)
)
MAX_SIDECAR_BYTES = 20_000_000  # an editor's history of one photograph can take a few
# What western text looks like when it is read in the wrong one of the Mac's and Windows' code pages.
MISREAD = re.compile(
    r"""\ufffd
    | (?<=[a-z])[À-ÞŠŽŒŸ] | (?<=[A-Z])[À-ÞŠŽŒŸ](?=[a-z]{2})  # a capital inside a word
    | (?<=[A-Za-z])[^\0-\x7f\w’´–—\xa0](?=[a-z]) | [ˆƒ]  # a sign inside a word
    | (?<![aeiouyAEIOUY])[šžœ](?![aeiouy])  # one of these where a vowel must be""",
    re.VERBOSE,
)
# What cameras write where the photographer wrote nothing.
CAMERA_FILLER = re.compile(r".*digital camera|sony dsc|default|dcim.*", re.IGNORECASE)


@dataclass(frozen=True)
class Description:
    title: str = ""
    author: str = ""
    licence: str = ""
    licence_url: str = ""
    page_url: str = ""
    keywords: str = ""  # further words to find it by

    def completed_by(self, other: "Description") -> Self:
        """Fill the gaps from `other`. A licence's name and address stay a pair, and all words count."""
        terms = self if self.licence or self.licence_url else other
        return type(self)(
            title=self.title or other.title,
            author=self.author or other.author,
            licence=terms.licence,
            licence_url=terms.licence_url,
            page_url=self.page_url or other.page_url,
            keywords=f"{self.keywords} {other.title} {other.keywords}".strip(),
        )


pi_heif.register_heif_opener()


def read_sidecar(path: Path) -> Description | None:
    """Read an `.xmp` file. None if it cannot be read, or holds no XMP."""
    try:
        text = decode_text(head_of(path, MAX_SIDECAR_BYTES))
        return _parse_xmp(re.sub(r"<\?xml[^>]*>", "", text).strip()) if NAMESPACES["rdf"] in text else None
    except (OSError, ValueError, etree.LxmlError):
        return None


def read_embedded(path: Path) -> Description:
    """Read a photograph's header. A damaged file or block tells nothing; decoding it reports the damage."""
    try:
        with Image.open(path) as image:
            blocks = [_read_block(read, image) for read in (_xmp, _iptc, _exif, _png_text)]
    except (OSError, ValueError, EOFError, SyntaxError, RuntimeError, Image.DecompressionBombError):
        return Description()
    return reduce(Description.completed_by, blocks)


def _read_block(read: Callable[[Image.Image], Description], image: Image.Image) -> Description:
    try:
        return read(image)
    except Exception:  # Pillow's parsers raise all kinds on damaged metadata
        return Description()


def _xmp(image: Image.Image) -> Description:
    return _parse_xmp(packet) if (packet := image.info.get("xmp")) else Description()


def _parse_xmp(packet: str | bytes) -> Description:
    parser = etree.XMLParser(resolve_entities=False, recover=True)
    root = etree.fromstring(packet.encode() if isinstance(packet, str) else packet, parser)
    if root is None:
        raise ValueError("there is no element in it")

    def values(name: str) -> list[str]:
        path = f"//{name}//text() | //{name}/@rdf:resource | //@{name}"
        found = root.xpath(path, namespaces=NAMESPACES)
        return [line for value in found if (line := one_line(_mended(str(value))))]

    def first(*names: str) -> str:
        return next((value for name in names for value in values(name)), "")

    licence_url = first("cc:license", "rights:WebStatement")
    titles = ("dc:title", "photoshop:Headline", "dc:description")
    return Description(
        title=_meaningful(first(*titles)),
        author=", ".join(values("dc:creator")) or first("cc:attributionName", "photoshop:Credit"),
        licence=name_from_url(licence_url) or first("rights:UsageTerms", "dc:rights"),
        licence_url=licence_url,
        keywords=" ".join(_meaningful(value) for name in (*titles, "dc:subject") for value in values(name)),
    )


def _iptc(image: Any) -> Description:
    records = IptcImagePlugin.getiptcinfo(image) or {}

    def joined(key: tuple[int, int]) -> str:
        return ", ".join(map(_text, list_at(records.get(key))))

    return Description(
        title=joined(IPTC_TITLE) or joined(IPTC_HEADLINE) or joined(IPTC_CAPTION),
        author=joined(IPTC_AUTHOR) or joined(IPTC_CREDIT),
        licence=joined(IPTC_COPYRIGHT),
        keywords=f"{joined(IPTC_HEADLINE)} {joined(IPTC_CAPTION)} {joined(IPTC_KEYWORDS)}",
    )


def _exif(image: Image.Image) -> Description:
    if image.format == "PNG" and "exif" not in image.info:
        return Description()  # Pillow would decode the whole image to look further
    exif, tag = image.getexif(), ExifTags.Base

    def windows_text(key: int) -> str:
        return one_line(bytes(exif.get(key, b"")).decode("utf-16-le", errors="ignore"))

    summary = _meaningful(_text(exif.get(tag.ImageDescription)))
    return Description(
        title=windows_text(tag.XPTitle) or summary,
        author=windows_text(tag.XPAuthor) or _text(exif.get(tag.Artist)),
        licence=_text(exif.get(tag.Copyright)),
        keywords=f"{summary} {windows_text(tag.XPSubject)} {windows_text(tag.XPKeywords)}",
    )


def _png_text(image: Image.Image) -> Description:
    title, author, licence, summary = (
        one_line(image.info.get(key, "")) for key in ("Title", "Author", "Copyright", "Description")
    )
    return Description(title or summary, author, licence, keywords=summary)


def _text(value: str | bytes | None) -> str:
    """Decode a field. EXIF promises ASCII, but programs write UTF-8, or Windows' or the Mac's code page."""
    data = value.encode("latin-1", errors="replace") if isinstance(value, str) else value or b""
    text = decode_text(data)
    if text == data.decode(WESTERN, errors="replace"):
        text = min(text, data.decode("mac-roman"), key=lambda reading: len(MISREAD.findall(reading)))
    return one_line(_mended(text))


def _mended(text: str) -> str:
    """Undo UTF-8 that a program took for a code page and encoded again, as in "SÃ¼dtor"."""
    if text.isascii():
        return text
    from ftfy import fix_encoding  # slow to import, and most fields are ASCII

    return fix_encoding(text)


def _meaningful(text: str) -> str:
    return "" if CAMERA_FILLER.fullmatch(text) else text
