"""Reads a manifest of either version. Its structure tells which, since contexts are often wrong."""

import json
import re
from dataclasses import dataclass
from typing import Any

from enrich.pages.faults import EMPTY, UnreadableError
from enrich.pages.iiif.service import ImageService, image_service
from enrich.pages.iiif.values import identifier, kind, side, texts
from enrich.pages.limits import check_page_count
from enrich.pages.model import Canvas
from enrich.sources.replies import at, list_at, url_at
from enrich.textfiles import decode_text

TITLE_LABELS = {"title", "titre", "titel", "titolo", "título", "tytuł"}
AUTHOR_LABELS = {"author", "creator", "auteur", "autor", "autore", "urheber", "verfasser"}
NO_PAGE_NUMBER = re.compile(r"n\.? ?p\.?|p\.|\W*|\(\d+\)", re.IGNORECASE)
SCAN_COUNT = re.compile(r" \(\d{4,}\)$")  # Munich writes "CXX (0001)"
AUTHORITY_LINK = re.compile(r" -- \(GND:.*")


@dataclass(frozen=True)
class ManifestPage:
    number: int  # the canvas's position, from 1
    label: str | None
    canvas: Canvas
    service: ImageService | None


@dataclass(frozen=True)
class Manifest:
    pages: tuple[ManifestPage, ...]
    title: str | None
    author: str | None
    rights: str | None


def read_manifest(data: bytes, file: str) -> Manifest:
    document = _parse(data, file)
    canvases = list_at(list_at(document, "sequences"), 0, "canvases") or list_at(document, "items")
    check_page_count(len(canvases))
    pages = tuple(filter(None, (_page(number, canvas) for number, canvas in enumerate(canvases, 1))))
    if not pages and "collection" in kind(document):
        raise UnreadableError("this is a IIIF collection. Name the manifest of one of its books.")
    if not pages:
        raise UnreadableError("this is no IIIF manifest, or none of its canvases has an image.")
    # Gallica's label is the shelfmark, and Heidelberg's the volume.
    title = _metadata(document, TITLE_LABELS) or _first(texts(at(document, "label")))
    author = _metadata(document, AUTHOR_LABELS)
    title = title and title.split(" / ")[0]  # in a catalogue record, the authors follow the stroke
    return Manifest(pages, title, author and AUTHORITY_LINK.sub("", author), _rights(document))


def _parse(data: bytes, file: str) -> Any:
    if not data:
        raise UnreadableError(EMPTY)
    try:
        return json.loads(decode_text(data, file), strict=False)
    except (ValueError, RecursionError) as error:
        where = f" at line {error.lineno}" if isinstance(error, json.JSONDecodeError) else ""
        raise UnreadableError(f"this is no IIIF manifest: its JSON is wrong or cut short{where}.") from error


def _page(number: int, canvas: Any) -> ManifestPage | None:
    for image in _painted_images(canvas):
        service = image_service(image) or image_service(canvas, must_say_so=True)
        url = identifier(image) or (service and service.url(service.whole))
        if url:
            name = url_at(canvas, "id") or url_at(canvas, "@id") or url
            placed = Canvas(name, side(canvas, "width"), side(canvas, "height"), url)
            return ManifestPage(number, _page_label(canvas), placed, service)
    return None


def _painted_images(canvas: Any) -> list[Any]:
    """The canvas's images, each choice reduced to its options, the default first."""
    bodies = [at(annotation, "resource") for annotation in list_at(canvas, "images")]
    for annotation_page in list_at(canvas, "items"):
        for annotation in list_at(annotation_page, "items"):
            bodies += list_at(annotation, "body")
    options = [
        option
        for body in bodies
        for key in ("default", "item", "items", "full", "source")
        for option in list_at(body, key)
    ]
    return [
        image for image in options + bodies if not re.search("choice|specific|sound|video|text", kind(image))
    ]


def _page_label(canvas: Any) -> str | None:
    label = _first(texts(at(canvas, "label"))) or ""
    return None if NO_PAGE_NUMBER.fullmatch(label) else SCAN_COUNT.sub("", label)


def _metadata(document: Any, labels: set[str]) -> str | None:
    for entry in list_at(document, "metadata"):
        names = {re.split("[,:(]", name)[0].strip().lower() for name in texts(at(entry, "label"))}
        if names & labels and (values := texts(at(entry, "value"))):
            return values[0]
    return None


def _rights(document: Any) -> str | None:
    """Whom to credit, then the terms."""
    credit = _first(texts(at(document, "attribution")) or texts(at(document, "requiredStatement", "value")))
    terms = url_at(document, "rights") or url_at(document, "license")
    return ", ".join(filter(None, (credit, terms))) or None


def _first(values: list[str]) -> str | None:
    return values[0] if values else None
