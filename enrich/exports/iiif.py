"""IIIF: a Collection, manifests whose canvases carry illustrations, links and text, and search results.

Collection and manifests are Presentation 3. Search results are Content Search 1.0, which viewers read.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from html import escape
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote

from enrich.core.geometry import Box
from enrich.core.http.guard import is_web_url
from enrich.core.subjects import Place, Subject
from enrich.exports.geojson import LOCAL_SITE, feature, feature_collection
from enrich.exports.jsonl import json_bytes
from enrich.exports.output import write_documents
from enrich.exports.records import book_details, credit_line, link_heading, published_links, subject_name
from enrich.library import Library
from enrich.library.books import Book
from enrich.library.browsing import has_curated_caption, public_subjects
from enrich.library.illustrations import Illustration, page_illustrations
from enrich.library.images import StoredImage
from enrich.library.links import Link, Status
from enrich.library.page_text import page_text, running_text
from enrich.library.pages import StoredPage, book_pages, find_page
from enrich.library.places import Location, book_locations
from enrich.library.word_search import plain_query
from enrich.pages.model import Canvas, CanvasImage, ImageService

Json = dict[str, Any]

THUMBNAIL_SIDE = 200  # fits Mirador's side panel; the HTML that IIIF allows cannot size a picture
MARKUP = re.compile(r"<|&#?\w")

PRESENTATION = "http://iiif.io/api/presentation/3/context.json"
NAV_PLACE = "http://iiif.io/api/extension/navplace/context.json"
SEARCH = "http://iiif.io/api/search/1/context.json"
WORDS_AROUND = 6  # of a hit, on each side
CREATORS = {True: {"type": "Person", "name": "A curator"}, False: {"type": "Software", "name": "Enrich"}}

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

    @classmethod
    def of(cls, book: Book, base_url: str) -> "Addresses":
        site = base_url.rstrip("/")
        return cls(site, f"{site}/books/{quote(book.name)}")

    def image(self, image: StoredImage) -> str:
        return f"{self.site}/images/{image.hash}.jpg"

    def thumbnail(self, image: StoredImage) -> str:
        return f"{self.site}/images/{image.hash}-{THUMBNAIL_SIDE}.jpg"

    def link(self, link: Link) -> str:
        return f"{self.site}/illustrations/{link.illustration_id}/links/{link.id}"


class Hit(NamedTuple):
    """A word or an illustration that a search has found."""

    name: str
    page: StoredPage
    box: Box
    before: str
    match: str
    after: str


def _annotate(library: Library, found: Illustration, page: StoredPage, urls: Addresses) -> Iterator[Json]:
    """Yield an illustration's caption, links and subjects. A plate's subjects lie on their own figures."""
    base, canvas = f"{urls.book}/annotations/{found.id}", _canvas_of(page, urls)
    links, subjects = published_links(library, found), public_subjects(found)
    whole = _target(found.box, page, canvas)

    def targets(place: int | None) -> list[str]:
        figures = subjects[place].figures if place in subjects else ()
        return [_target(figure.box, page, canvas) for figure in figures] or [whole]

    caption = _text_body(found.caption or "Illustration")
    yield _note(base, "commenting", caption, whole, has_curated_caption(library, found.id))
    for link in links:
        body, approved = _link_body(link, urls), link.status == Status.APPROVED
        yield _note(f"{base}/links/{link.id}", "linking", body, targets(link.subject)[0], approved)
    for place, subject in subjects.items():
        typed = subject.named_by.how is Place.CURATOR if subject.named_by else found.subjects_curated
        for number, target in enumerate(targets(place), start=1):
            name = f"{base}/subjects/{place + 1}" + (f"/figures/{number}" if number > 1 else "")
            yield _note(name, "tagging", _tag_body(subject), target, typed)
    # Mirador hides `linking` annotations, and shows no picture of theirs when told not to.
    galleries: dict[int | None, list[Link]] = {}
    for link in links:
        galleries.setdefault(
            link.subject if link.subject in subjects and len(subjects) > 1 else None, []
        ).append(link)
    for owner, own in galleries.items():
        named = None if owner is None else subjects[owner]
        name = f"{base}/photographs" if owner is None else f"{base}/subjects/{owner + 1}/photographs"
        approved = all(link.status == Status.APPROVED for link in own)
        yield _note(name, "commenting", _html_body(_gallery(own, named, urls)), targets(owner)[0], approved)


def _note(name: str, motivation: str, body: Json | list[Json], target: str, by_curator: bool) -> Json:
    """Return an annotation that says whether a curator or the machine made it."""
    return annotation(name, motivation, body, target) | {"creator": CREATORS[by_curator]}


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


def _gallery(links: Sequence[Link], subject: Subject | None, urls: Addresses) -> str:
    name = f"{escape(subject_name(subject))}: " if subject else ""
    sections = (
        f"<p><b>{name}{heading}</b></p>{''.join(_photograph(link, urls) for link in group)}"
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


def collection(title: str, books: Sequence[Book], base_url: str) -> Json:
    """Return the library as one list of manifests. Viewers follow no paging."""
    return {
        "@context": PRESENTATION,
        "id": f"{base_url}/collection.json",
        "type": "Collection",
        "label": language_map(title),
        "items": [_reference(book, Addresses.of(book, base_url)) for book in books],
    }


def _reference(book: Book, urls: Addresses) -> Json:
    return {"id": f"{urls.book}/manifest.json", "type": "Manifest", "label": language_map(book.title)}


def manifest(library: Library, book: Book, base_url: str) -> Json:
    urls, locations = Addresses.of(book, base_url), book_locations(library, book.id)
    canvases = [_canvas(library, page, locations, urls) for page in book_pages(library, book.id)]
    has_text = any(
        notes["id"].endswith("/text") for each in canvases for notes in each.get("annotations", ())
    )
    text = {"id": f"{urls.book}/text.txt", "type": "Text", "label": {"en": ["Text"]}, "format": "text/plain"}
    search = {
        "@id": f"{urls.book}/search",
        "@type": "SearchService1",
        "profile": "http://iiif.io/api/search/1/search",
    }
    optional = {
        "viewingDirection": book.viewing_direction,
        "behavior": book.behavior and [book.behavior],
        "rendering": has_text and [text],
        "navPlace": _nav_place(list(locations.values())),
    }
    return {
        "@context": [NAV_PLACE, PRESENTATION] if locations else PRESENTATION,
        **_reference(book, urls),
        "metadata": [_entry(name.capitalize(), value) for name, value in book_details(book).items()],
        **_rights(book),
        "homepage": [
            {"id": urls.book, "type": "Text", "label": language_map(book.title), "format": "text/html"}
        ],
        "service": [{"@context": SEARCH, **search}],
        **{name: value for name, value in optional.items() if value},
        "items": canvases,
    }


def _nav_place(locations: Sequence[Location]) -> Json | None:
    """Return each of the places once, or None if there is none."""
    places = {location[1:]: location for location in locations}.values()
    features = [feature(each, {"label": language_map(as_html(each.name) or each.name)}) for each in places]
    return feature_collection(features) if features else None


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


def _canvas(library: Library, page: StoredPage, locations: Mapping[int, Location], urls: Addresses) -> Json:
    base, canvas = f"{urls.book}/canvases/{page.id}", _canvas_of(page, urls)
    painted = [(_source_body(image), _on(canvas, image.target)) for image in canvas.images]
    if not painted:
        size = {"width": page.image.width, "height": page.image.height}
        painted = [(_image(urls.image(page.image)) | size, canvas.id)]
    paintings = [
        annotation(f"{base}/image{place or ''}", "painting", body, target)
        for place, (body, target) in enumerate(painted)
    ]
    illustrations = page_illustrations(library, page.id)
    notes = {
        "links": [note for found in illustrations for note in _annotate(library, found, page, urls)],
        "text": list(_transcription(library, page, canvas, base)),
    }
    optional = {
        "behavior": canvas.behavior and [canvas.behavior],
        "annotations": [_annotation_page(f"{base}/{name}", each) for name, each in notes.items() if each],
        "navPlace": _nav_place([locations[each.id] for each in illustrations if each.id in locations]),
    }
    return {
        "id": canvas.id,
        "type": "Canvas",
        "label": language_map(page.label or str(page.number)),
        "width": canvas.width,
        "height": canvas.height,
        "items": [_annotation_page(f"{base}/images", paintings)],
        **{name: value for name, value in optional.items() if value},
    }


def _transcription(library: Library, page: StoredPage, canvas: Canvas, base: str) -> Iterator[Json]:
    """Yield the page's text as one annotation, if it has any. Content Search gives the places of words."""
    text = page_text(library, page.id)
    if text.words:
        body = _text_body(running_text([word.text for word in text.words])) | {"language": text.language}
        target = _target(Box.around(word.box for word in text.words), page, canvas)
        yield _note(f"{base}/text/1", "supplementing", body, target, by_curator=False)


def search_results(
    library: Library,
    book: Book,
    base_url: str,
    query: str,
    pages: Sequence[StoredPage],
    illustrations: Sequence[Illustration],
) -> Json:
    """Return the marked words of the pages, and the illustrations, as hits in the order of the book."""
    urls = Addresses.of(book, base_url)
    hits = [hit for page in pages for hit in _word_hits(library, page, query)]
    for found in illustrations:
        names = found.caption or ", ".join(map(subject_name, public_subjects(found).values()))
        if page := find_page(library, found.page_id):
            hits.append(Hit(f"illustration-{found.id}", page, found.box, "", names, ""))
    hits.sort(key=lambda hit: hit.page.number)
    return {
        "@context": ["http://iiif.io/api/presentation/2/context.json", SEARCH],
        "@type": "sc:AnnotationList",
        "resources": [
            {
                "@id": f"{urls.book}/search/{hit.name}",
                "@type": "oa:Annotation",
                "motivation": "sc:painting",
                "resource": {"@type": "cnt:ContentAsText", "chars": _inert(hit.match)},
                "on": _target(hit.box, hit.page, _canvas_of(hit.page, urls)),
            }
            for hit in hits
        ],
        "hits": [
            {
                "@type": "search:Hit",
                "annotations": [f"{urls.book}/search/{hit.name}"],
                **{part: _inert(getattr(hit, part)) for part in ("before", "match", "after")},
            }
            for hit in hits
        ],
    }


def _word_hits(library: Library, page: StoredPage, query: str) -> Iterator[Hit]:
    text = page_text(library, page.id)
    words = [word.text for word in text.words]
    for place in text.find(plain_query(query)):
        before, after = (
            words[max(0, place - WORDS_AROUND) : place],
            words[place + 1 : place + 1 + WORDS_AROUND],
        )
        context = f"{running_text(before)} ", words[place], f" {running_text(after)}"
        yield Hit(f"{page.id}-{place}", page, text.words[place].box, *context)


def _inert(text: str) -> str:
    """Escape text that has markup in it, since viewers render a hit as HTML."""
    return escape(text, quote=False) if MARKUP.search(text) else text


def _canvas_of(page: StoredPage, urls: Addresses) -> Canvas:
    return _source_canvas(page) or Canvas(f"{urls.book}/canvases/{page.id}", page.width, page.height)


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
