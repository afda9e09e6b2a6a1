"""IIIF Presentation 3: a manifest whose canvases carry the illustrations and their links as annotations."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from html import escape
from itertools import groupby
from pathlib import Path
from typing import Any
from urllib.parse import quote

from enrich.core.geometry import Box
from enrich.core.http.guard import is_web_url
from enrich.core.subjects import Subject
from enrich.exports.jsonl import json_bytes
from enrich.exports.output import write_documents
from enrich.exports.records import book_details, credit_line, link_heading, published_links, subject_name
from enrich.library import Library
from enrich.library.books import Book
from enrich.library.illustrations import Illustration, page_illustrations
from enrich.library.images import StoredImage
from enrich.library.links import Link
from enrich.library.pages import StoredPage, book_pages
from enrich.pages.model import Canvas, CanvasImage, ImageService

Json = dict[str, Any]

THUMBNAIL_SIDE = 200  # fits Mirador's side panel; the HTML that IIIF allows cannot size a picture
MARKUP = re.compile(r"<|&#?\w")

LOCAL_SITE = "http://127.0.0.1:8000"  # where `enrich serve` answers, for want of the setting public_url
# The only URIs that `rights` may hold, and only with http.
RIGHTS_URI = re.compile(
    r"https?(://(?:creativecommons\.org/(?:licenses|publicdomain)|rightsstatements\.org/vocab)/\S+)"
)
PROFILES = {  # by version of the Image API
    1: "http://library.stanford.edu/iiif/image-api/1.1/compliance.html#level{level}",
    2: "http://iiif.io/api/image/2/level{level}.json",
    3: "level{level}",
}


@dataclass(frozen=True)
class Addresses:
    """Where the site serves a book."""

    site: str
    book: str

    def image(self, image: StoredImage) -> str:
        return f"{self.site}/images/{image.hash}.jpg"

    def thumbnail(self, image: StoredImage) -> str:
        return f"{self.site}/images/{image.hash}-{THUMBNAIL_SIDE}.jpg"

    def link(self, link: Link) -> str:
        return f"{self.site}/illustrations/{link.illustration_id}/links/{link.id}"


def annotate(found: Illustration, links: Sequence[Link], target: str, urls: Addresses) -> Iterator[Json]:
    base = f"{urls.book}/annotations/{found.id}"
    yield annotation(base, "commenting", _text_body(found.caption or "Illustration"), target)
    for link in links:
        yield annotation(f"{base}/links/{link.id}", "linking", _link_body(link, urls), target)
    for number, subject in enumerate(found.subjects, start=1):
        yield annotation(f"{base}/subjects/{number}", "tagging", _tag_body(subject), target)
    if links:  # Mirador hides `linking` annotations, and shows no picture of theirs when told not to
        yield annotation(f"{base}/photographs", "commenting", _html_body(_gallery(links, urls)), target)


def annotation(name: str, motivation: str, body: Json | list[Json], target: str) -> Json:
    return {"id": name, "type": "Annotation", "motivation": motivation, "body": body, "target": target}


def language_map(value: str) -> Json:
    return {"none": [value]}


def as_html(text: str) -> str | None:
    """Viewers render text as HTML whatever its format says. None if that does this text no harm."""
    return f"<span>{escape(text)}</span>" if MARKUP.search(text) else None


def _text_body(text: str) -> Json:
    return _html_body(markup) if (markup := as_html(text)) else _plain_body(text)


def _plain_body(text: str) -> Json:
    return {"type": "TextualBody", "value": text, "format": "text/plain"}


def _html_body(markup: str) -> Json:
    return {"type": "TextualBody", "value": markup, "format": "text/html"}


def _link_body(link: Link, urls: Addresses) -> list[Json]:
    """The text repeats address and credit, since few viewers show the linked resource."""
    url = link.candidate.url
    image = url if url.startswith("http") else urls.image(link.image)
    source = {"id": image, "type": "Image", "label": language_map(link.candidate.title or "Untitled")}
    text = f"{link_heading(link)}: {credit_line(link)}: {link.candidate.page_url or image}"
    return [_text_body(text), {"type": "SpecificResource", "source": source}]


def _tag_body(subject: Subject) -> list[Json]:
    """Mirador shows each body's `value` as a tag, in plain text. Version 4 fails on a body with none."""
    entity = {"type": "SpecificResource", "source": subject.wikidata, "value": subject.id}
    return [_plain_body(subject_name(subject)), *([entity] if subject.id else [])]


def _gallery(links: Sequence[Link], urls: Addresses) -> str:
    sections = (
        f"<p><b>{heading}</b></p>{''.join(_photograph(link, urls) for link in group)}"
        for heading, group in groupby(links, link_heading)
    )
    return f"<span>{''.join(sections)}</span>"


def _photograph(link: Link, urls: Addresses) -> str:
    candidate = link.candidate
    source = next((url for url in (candidate.page_url, candidate.url) if url and is_web_url(url)), None)
    picture = (
        f'<img src="{escape(urls.thumbnail(link.image))}" alt="{escape(candidate.title or "Untitled")}"/>'
    )
    parts = [f'<a href="{escape(urls.link(link))}">{picture}</a>', escape(credit_line(link))]
    if source:
        parts.append(f'<a href="{escape(source)}">Source</a>')
    return f"<p>{'<br/>'.join(parts)}</p>"


def write_books(library: Library, books: Sequence[Book], out: Path | None) -> None:
    site = library.settings.public_url or LOCAL_SITE
    documents = ((f"{book.name}.json", json_bytes(manifest(library, book, site), indent=1)) for book in books)
    write_documents(documents, len(books), out)


def manifest(library: Library, book: Book, base_url: str) -> Json:
    site = base_url.rstrip("/")
    urls = Addresses(site, f"{site}/books/{quote(book.name)}")
    details = book_details(book)
    return {
        "@context": "http://iiif.io/api/presentation/3/context.json",
        "id": f"{urls.book}/manifest.json",
        "type": "Manifest",
        "label": language_map(book.title),
        "metadata": [_entry(name.capitalize(), value) for name, value in details.items()],
        **_rights(book),
        "homepage": [
            {"id": urls.book, "type": "Text", "label": language_map(book.title), "format": "text/html"}
        ],
        "items": [_canvas(library, page, urls) for page in book_pages(library, book.id)],
    }


def _entry(label: str, value: str) -> Json:
    return {"label": {"en": [label]}, "value": language_map(as_html(value) or value)}


def _rights(book: Book) -> Json:
    """Terms that `rights` may not hold join the credit, which every viewer must show."""
    uri = RIGHTS_URI.fullmatch(book.rights or "")
    statement = ", ".join(filter(None, (book.credit, None if uri else book.rights)))
    required = _entry("Attribution" if book.credit else "Rights", statement)
    return {
        **({"rights": f"http{uri[1]}"} if uri else {}),
        **({"requiredStatement": required} if statement else {}),
    }


def _canvas(library: Library, page: StoredPage, urls: Addresses) -> Json:
    base = f"{urls.book}/canvases/{page.id}"
    if canvas := _source_canvas(page):
        painted = [(_source_body(image), _on(canvas, image.target)) for image in canvas.images]
    else:
        canvas = Canvas(base, page.width, page.height)
        size = {"width": page.image.width, "height": page.image.height}
        painted = [(_image(urls.image(page.image)) | size, base)]
    paintings = [
        annotation(f"{base}/image{place or ''}", "painting", body, target)
        for place, (body, target) in enumerate(painted)
    ]
    notes = [
        note
        for found in page_illustrations(library, page.id)
        for note in annotate(found, published_links(library, found), _target(found.box, page, canvas), urls)
    ]
    return {
        "id": canvas.id,
        "type": "Canvas",
        "label": language_map(page.label or str(page.number)),
        "width": canvas.width,
        "height": canvas.height,
        "items": [_annotation_page(f"{base}/images", paintings)],
        **({"annotations": [_annotation_page(f"{base}/links", notes)]} if notes else {}),
    }


def _source_canvas(page: StoredPage) -> Canvas | None:
    """The canvas that the page came from, with the image's size where the manifest gave none."""
    canvas = page.canvas
    if canvas is None or not canvas.id.startswith("http"):
        return None
    sized = canvas if canvas.width and canvas.height else page
    return replace(canvas, id=canvas.id.partition("#")[0], width=sized.width, height=sized.height)


def _source_body(image: CanvasImage) -> Json:
    """With its service, so that viewers can zoom, and the region and turn that the source shows it in."""
    body = _image(image.url) | ({"service": [_service(image.service)]} if image.service else {})
    shown = {"region": image.region, "rotation": image.rotation and str(image.rotation)}
    if selector := {name: value for name, value in shown.items() if value}:
        return {
            "type": "SpecificResource",
            "source": body,
            "selector": {"type": "ImageApiSelector", **selector},
        }
    return body


def _image(url: str) -> Json:
    return {"id": url, "type": "Image", "format": "image/jpeg"}


def _service(service: ImageService) -> Json:
    """Services older than version 3 keep the keys and profiles of their time."""
    profile = PROFILES[service.version].format(level=service.level or 0)
    at = "" if service.version >= 3 else "@"
    return {f"{at}id": service.id, f"{at}type": f"ImageService{service.version}", "profile": profile}


def _on(canvas: Canvas, box: Box | None) -> str:
    return f"{canvas.id}#xywh={','.join(map(str, box))}" if box else canvas.id


def _target(box: Box, page: StoredPage, canvas: Canvas) -> str:
    across, down = canvas.width / page.width, canvas.height / page.height
    scaled = Box.from_edges(box.x * across, box.y * down, box.right * across, box.bottom * down)
    return _on(canvas, scaled.clipped(canvas.width, canvas.height))


def _annotation_page(name: str, annotations: list[Json]) -> Json:
    return {"id": name, "type": "AnnotationPage", "items": annotations}
