"""What is known about a photograph, and reading it from the file: XMP first, then IPTC and EXIF."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from pathlib import Path
from typing import Any, Self

import pillow_heif
from lxml import etree
from PIL import ExifTags, Image, IptcImagePlugin

from enrich.core.http.replies import list_at, one_line
from enrich.core.textfiles import decode_text
from enrich.sources.licences import name_from_url

NAMESPACES = {
    "cc": "http://creativecommons.org/ns#",
    "dc": "http://purl.org/dc/elements/1.1/",
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "rights": "http://ns.adobe.com/xap/1.0/rights/",
}
IPTC_TITLE, IPTC_KEYWORDS, IPTC_AUTHOR, IPTC_COPYRIGHT, IPTC_CAPTION = (
    (2, dataset) for dataset in (5, 25, 80, 116, 120)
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


pillow_heif.register_heif_opener()


def read_embedded(path: Path) -> Description:
    """Reads the header only. A damaged file or block tells nothing; decoding it later reports the damage."""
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
    if not (packet := image.info.get("xmp")):
        return Description()
    parser = etree.XMLParser(resolve_entities=False, recover=True)
    root = etree.fromstring(packet.encode() if isinstance(packet, str) else packet, parser)

    def values(name: str) -> list[str]:
        path = f"//{name}//text() | //{name}/@rdf:resource | //@{name}"
        return [line for value in root.xpath(path, namespaces=NAMESPACES) if (line := one_line(value))]

    def first(*names: str) -> str:
        return next((value for name in names for value in values(name)), "")

    licence_url = first("cc:license", "rights:WebStatement")
    return Description(
        title=_meaningful(first("dc:title", "dc:description")),
        author=", ".join(values("dc:creator")),
        licence=name_from_url(licence_url) or first("rights:UsageTerms", "dc:rights"),
        licence_url=licence_url,
        keywords=" ".join(
            map(_meaningful, values("dc:title") + values("dc:description") + values("dc:subject"))
        ),
    )


def _iptc(image: Any) -> Description:
    records = IptcImagePlugin.getiptcinfo(image) or {}

    def joined(key: tuple[int, int]) -> str:
        return ", ".join(map(_text, list_at(records.get(key))))

    return Description(
        title=joined(IPTC_TITLE) or joined(IPTC_CAPTION),
        author=joined(IPTC_AUTHOR),
        licence=joined(IPTC_COPYRIGHT),
        keywords=f"{joined(IPTC_CAPTION)} {joined(IPTC_KEYWORDS)}",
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
    """EXIF promises ASCII, which Pillow reads as Latin-1, but programs write UTF-8 or a code page."""
    data = value.encode("latin-1", errors="replace") if isinstance(value, str) else value or b""
    return one_line(decode_text(data))


def _meaningful(text: str) -> str:
    return "" if CAMERA_FILLER.fullmatch(text) else text
