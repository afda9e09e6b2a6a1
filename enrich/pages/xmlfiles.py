"""The XML files that come with scans, as people really save them, and the words of ALTO and hOCR."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import TypeAlias

from lxml import etree

from enrich.core.geometry import Box
from enrich.core.regions import Word
from enrich.core.textfiles import decode_text
from enrich.pages.faults import EMPTY, MAX_MANIFEST_BYTES, UnreadableError, check_bytes
from enrich.pages.model import TextLayer
from enrich.pages.storage import Stored

Element: TypeAlias = etree._Element

SNIFF_BYTES = 8192  # some programs write a long comment first
MAX_TEXT = 500
DECLARATION = re.compile(r"\A\s*<\?xml[^>]*\?>")
DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["'](?!utf)([\w-]+)""", re.IGNORECASE)
YEAR = re.compile(r"(?<!\d)(1\d{3}|20\d\d)(?!\d)")
CONTROL_CODE = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e]")
COMMENT = re.compile(r"<!--.*?(-->|\Z)", re.DOTALL)
FIRST_TAG = re.compile(r"<(?:[\w.-]+:)?([A-Za-z][\w.-]*)[\s/>]")
HOCR_MARK = re.compile(r"ocr-system|ocr-capabilities|ocr_page")
HOCR_BOX = re.compile(r"\bbbox" + r"\s+(\d{1,7})" * 4)
UNITS_PER_INCH = {"mm10": 254, "inch1200": 1200}  # ALTO's units, besides the pixel
BARE_AMPERSAND = re.compile(r"(<!\[CDATA\[.*?(?:\]\]>|\Z))|&(?!#?\w+;)", re.DOTALL)


def root_name(head: bytes) -> str:
    """Return the first element's name, without its namespace and in lower case. For hOCR it is "hocr"."""
    text = COMMENT.sub("", decode_text(head))
    name = found[1].lower() if (found := FIRST_TAG.search(text)) else ""
    return "hocr" if name in ("html", "div") and HOCR_MARK.search(text) else name


def read_html(file: Stored) -> Element:
    """Parse HTML or XHTML as a browser would, whatever its faults. Nothing is fetched."""
    check_bytes(file.size, MAX_MANIFEST_BYTES)
    text = DECLARATION.sub("", _decoded(file.read(), None))
    root = etree.fromstring(text.encode(errors="replace") or b" ", etree.HTMLParser(encoding="utf-8"))
    return etree.Element("html") if root is None else root


def read_xml(file: Stored) -> Element:
    check_bytes(file.size, MAX_MANIFEST_BYTES)
    return parse_xml(file.read(), file.name)


def parse_xml(data: bytes, name: str | None = None) -> Element:
    """Parse XML. No entity is expanded, and nothing is fetched."""
    if not data:
        raise UnreadableError(EMPTY)
    text = DECLARATION.sub("", _decoded(data, name)).rstrip("\x1a\0")
    text = BARE_AMPERSAND.sub(lambda found: found[1] or "&amp;", text)  # as typed by hand
    parser = etree.XMLParser(resolve_entities=False, remove_comments=True, remove_pis=True)
    try:
        return etree.fromstring(text.encode(errors="replace"), parser)
    except etree.XMLSyntaxError as error:
        raise UnreadableError(f"its XML is wrong or cut short at line {error.lineno}.") from error


def _decoded(data: bytes, name: str | None) -> str:
    """Decode XML as it declares.

    An editor that saves a file anew leaves its declaration as it was, so valid UTF-8 goes before that.
    """
    if declared := DECLARED_ENCODING.match(data):
        for encoding in ("utf-8", declared[1].decode()):
            with suppress(UnicodeError, LookupError):
                return data.decode(encoding)
    return decode_text(data, name)


def named(parent: Element, name: str) -> Iterator[Element]:
    """Return the elements of this name at any depth, in any namespace."""
    return parent.iter(f"{{*}}{name}")


def children(parent: Element, name: str) -> list[Element]:
    return list(parent.iterchildren(f"{{*}}{name}"))


def attribute(element: Element, name: str) -> str:
    """Return an attribute's value as one line, whatever its namespace."""
    return next((plain_text(value) for key, value in element.items() if key.rpartition("}")[2] == name), "")


def texts(elements: Iterable[Element]) -> list[str]:
    return [text for element in elements if (text := plain_text("".join(element.itertext())))]


def first_text(elements: Iterable[Element]) -> str | None:
    return next(iter(texts(elements)), None)


def year_in(date: str | None) -> str | None:
    found = YEAR.search(date or "")
    return found[1] if found else None


def alto_words(root: Element) -> TextLayer:
    """Return the words of an ALTO file, with the page's size and the unit, which need not be a pixel."""
    page = next(named(root, "Page"), None)
    if page is None:
        return TextLayer((), None)
    words = []
    for string in named(page, "String"):
        values = {name.rpartition("}")[2]: value for name, value in string.items()}
        x, y, width, height = (_number(values.get(name, "")) for name in ("HPOS", "VPOS", "WIDTH", "HEIGHT"))
        if (text := plain_text(values.get("CONTENT", ""))) and width and height:
            following = string.getnext()
            hyphen = "-" if following is not None and str(following.tag).endswith("HYP") else ""
            words.append(Word(text + hyphen, Box.from_edges(x, y, x + width, y + height)))
    size = _number(attribute(page, "WIDTH")), _number(attribute(page, "HEIGHT"))
    unit = (first_text(named(root, "MeasurementUnit")) or "").lower()
    return TextLayer(tuple(words), size if all(size) else None, UNITS_PER_INCH.get(unit))


def hocr_words(root: Element) -> TextLayer:
    """Return the words of the first page of an hOCR file."""
    page = next(_of_class(root, {"ocr_page"}), root)
    words = [
        Word(text, box)
        for element in _of_class(page, {"ocrx_word", "ocr_word"})
        if (text := plain_text("".join(element.itertext()))) and (box := _hocr_box(element))
    ]
    whole = _hocr_box(page)
    return TextLayer(tuple(words), (whole.right, whole.bottom) if whole else None)


# By the name that `root_name` gives.
OCR_FORMATS: dict[str, Callable[[Stored], TextLayer]] = {
    "alto": lambda file: alto_words(read_xml(file)),
    "hocr": lambda file: hocr_words(read_html(file)),
}


def _of_class(parent: Element, names: set[str]) -> Iterator[Element]:
    return (element for element in parent.iter("*") if names.intersection(element.get("class", "").split()))


def _hocr_box(element: Element) -> Box | None:
    if not (found := HOCR_BOX.search(element.get("title", ""))):
        return None
    left, top, right, bottom = map(int, found.groups())
    return Box.from_edges(left, top, right, bottom) if right > left and bottom > top else None


def _number(text: str) -> float:
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        return 0
    return number if math.isfinite(number) and 1 <= number < 10**7 else 0


def plain_text(text: str) -> str:
    """Return a text as one line, with its accents composed and no control codes."""
    line = " ".join(unicodedata.normalize("NFC", text).split())
    return CONTROL_CODE.sub("", line)[:MAX_TEXT]
