"""Reads a manifest of either version. Its structure tells which, since contexts are often wrong."""

import json
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

from enrich.core.geometry import Box
from enrich.core.http.replies import at, list_at, text_at, url_at
from enrich.core.textfiles import decode_text
from enrich.pages.faults import EMPTY, UnreadableError, check_page_count
from enrich.pages.iiif.service import REGION, image_service, image_url, region_box
from enrich.pages.iiif.values import identifier, kind, side, texts
from enrich.pages.model import Canvas, CanvasImage, ImageService, Record
from enrich.pages.xmlfiles import year_in

TITLE_LABELS = {"title", "titre", "titel", "titolo", "título", "tytuł"}
AUTHOR_LABELS = {"author", "creator", "auteur", "autor", "autore", "urheber", "verfasser"}
SHELFMARK_LABELS = {"shelfmark", "shelf mark", "call number", "signatur", "signatura", "segnatura", "cote"}
DATE_LABELS = {
    "date",
    "year",
    "publication date",
    "date issued",
    "datum",
    "jahr",
    "erscheinungsjahr",
    "data",
    "fecha",
}
DIRECTIONS = ("left-to-right", "right-to-left", "top-to-bottom", "bottom-to-top")
BEHAVIOR_KEYS = ("behavior", "viewingHint")  # in versions 3 and 2
BOOK_BEHAVIORS = ("paged", "continuous", "individuals")
CANVAS_BEHAVIORS = ("non-paged", "facing-pages")
MOST_IMAGES = 64  # on one canvas
ALL_OF_IT = 0.97  # of a canvas
FRAGMENT = re.compile(r"(?:^|[#&])xywh=(?:pixel:|(percent:))?([\d.,]+)")
NO_PAGE_NUMBER = re.compile(r"n\.? ?p\.?|p\.|\W*|\(\d+\)", re.IGNORECASE)
SCAN_COUNT = re.compile(r" \(\d{4,}\)$")  # Munich writes "CXX (0001)"
AUTHORITY_LINK = re.compile(r" -- \(GND:.*")


@dataclass(frozen=True)
class ManifestPage:
    number: int  # the canvas's position, from 1
    label: str | None
    canvas: Canvas
    alto_url: str | None


@dataclass(frozen=True)
class Manifest:
    pages: tuple[ManifestPage, ...]
    canvas_count: int  # with those that have no image
    record: Record


def read_manifest(data: bytes, file: str) -> Manifest:
    document = _parse(data, file)
    canvases = list_at(list_at(document, "sequences"), 0, "canvases") or list_at(document, "items")
    check_page_count(len(canvases))
    pages = tuple(filter(None, (_page(number, canvas) for number, canvas in enumerate(canvases, 1))))
    if not pages and "collection" in kind(document):
        raise UnreadableError("this is a IIIF collection. Name the manifest of one of its books.")
    if not pages:
        raise UnreadableError("this is no IIIF manifest, or none of its canvases has an image.")
    return Manifest(pages, len(canvases), _record(document))


def _parse(data: bytes, file: str) -> Any:
    if not data:
        raise UnreadableError(EMPTY)
    try:
        return json.loads(decode_text(data, file), strict=False)
    except (ValueError, RecursionError) as error:
        where = f" at line {error.lineno}" if isinstance(error, json.JSONDecodeError) else ""
        raise UnreadableError(f"this is no IIIF manifest: its JSON is wrong or cut short{where}.") from error


def _page(number: int, canvas: Any) -> ManifestPage | None:
    images = [
        image for annotation in _paintings(canvas)[:MOST_IMAGES] if (image := _image(annotation, canvas))
    ]
    if not images:
        return None
    # Further images over the whole canvas are alternatives, such as an X-ray, that lack their Choice.
    images = images[:1] + [image for image in images[1:] if image.target]
    name = url_at(canvas, "id") or url_at(canvas, "@id") or images[0].url
    behavior = _hint([canvas], BEHAVIOR_KEYS, CANVAS_BEHAVIORS)
    placed = Canvas(name, side(canvas, "width"), side(canvas, "height"), tuple(images), behavior)
    return ManifestPage(number, _page_label(canvas), placed, _alto_url(canvas))


def _paintings(canvas: Any) -> list[Any]:
    pages = list_at(canvas, "items")
    return list_at(canvas, "images") + [annotation for page in pages for annotation in list_at(page, "items")]


def _image(annotation: Any, canvas: Any) -> CanvasImage | None:
    bodies = list_at(annotation, "resource") + list_at(annotation, "body")
    for image, selector in chain.from_iterable(map(_options, bodies)):
        service = image_service(image) or image_service(canvas, must_say_so=True)
        if address := identifier(image) or (service and image_url(service)):
            url, _, fragment = address.partition("#")
            target = _target(at(annotation, "target") or at(annotation, "on"), canvas)
            region = text_at(selector, "region") or _fragment(text_at(selector, "value") or fragment)
            if service and not region and (region := _region_in(url, service, target, canvas)):
                url = image_url(service)
            rotation = side(selector, "rotation") % 360
            region = region if REGION.fullmatch(region or "") else None
            return CanvasImage(url, service, region, target, 0 if rotation % 90 else rotation)
    return None


def _options(body: Any, selector: Any = None, depth: int = 3) -> Iterator[tuple[Any, Any]]:
    """A body's images, the default of a choice first, each with what selects a part of it."""
    selector = at(list_at(body, "selector"), 0) or selector
    for key in ("default", "item", "items", "full", "source") if depth else ():
        for option in list_at(body, key):
            yield from _options(option, selector, depth - 1)
    if not re.search("choice|specific|sound|video|text", kind(body)):
        yield body, selector


def _fragment(text: str) -> str | None:
    """A media fragment, spelt as a region of the Image API."""
    found = FRAGMENT.search(text)
    return ("pct:" if found[1] else "") + found[2] if found else None


def _target(target: Any, canvas: Any) -> Box | None:
    width, height = side(canvas, "width"), side(canvas, "height")
    selectors = (text_at(selector, "value") for selector in list_at(target, "selector"))
    names = (text_at(target), text_at(target, "id"), text_at(target, "@id"), *selectors)
    box = region_box(next(filter(None, map(_fragment, names)), None), width, height)
    return box if 0 < box.area < ALL_OF_IT * width * height else None


def _region_in(url: str, service: ImageService, target: Box | None, canvas: Any) -> str | None:
    """Some manifests cut an opening in two by the address alone. The canvas then has the cut's shape."""
    region = url.removeprefix(f"{service.id}/").partition("/")[0]
    if not (found := REGION.fullmatch(region)) or region == "square":
        return None
    width, height = target[2:] if target else (side(canvas, "width"), side(canvas, "height"))
    has_its_shape = math.isclose(float(found[4]) * height, float(found[5]) * width, rel_tol=0.05)
    return region if found[1] or has_its_shape else None


def _alto_url(canvas: Any) -> str | None:
    for other in list_at(canvas, "seeAlso") + list_at(canvas, "rendering"):
        if "alto" in f"{text_at(other, 'profile')} {text_at(other, 'format')}".lower():
            return identifier(other)
    return None


def _page_label(canvas: Any) -> str | None:
    label = _first(texts(at(canvas, "label"))) or ""
    return None if NO_PAGE_NUMBER.fullmatch(label) else SCAN_COUNT.sub("", label)


def _metadata(document: Any, labels: set[str]) -> str | None:
    for entry in list_at(document, "metadata"):
        names = {re.split("[,:(]", name)[0].strip().lower() for name in texts(at(entry, "label"))}
        if names & labels and (values := texts(at(entry, "value"))):
            return values[0]
    return None


def _record(document: Any) -> Record:
    # Gallica's label is the shelfmark, and Heidelberg's the volume.
    title = _metadata(document, TITLE_LABELS) or _first(texts(at(document, "label")))
    author = _metadata(document, AUTHOR_LABELS)
    holders = [*list_at(document, "sequences")[:1], document]
    return Record(
        viewing_direction=_hint(holders, ["viewingDirection"], DIRECTIONS),
        behavior=_hint(holders, BEHAVIOR_KEYS, BOOK_BEHAVIORS),
        title=title and title.split(" / ")[0],  # in a catalogue record, the authors follow the stroke
        author=author and AUTHORITY_LINK.sub("", author),
        year=year_in(_metadata(document, DATE_LABELS) or text_at(document, "navDate")),
        shelfmark=_metadata(document, SHELFMARK_LABELS),
        rights=url_at(document, "rights") or url_at(document, "license"),
        credit=_first(
            texts(at(document, "attribution")) or texts(at(document, "requiredStatement", "value"))
        ),
    )


def _hint(holders: list[Any], keys: Sequence[str], known: Sequence[str]) -> str | None:
    """Return the first known value that any of the holders has under any of the keys."""
    values = (value for holder in holders for key in keys for value in list_at(holder, key))
    return next((value for value in values if value in known), None)


def _first(values: list[str]) -> str | None:
    return values[0] if values else None
