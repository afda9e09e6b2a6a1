"""The JSON API: all that readers can see, and nothing more. `openapi.py` describes the same shapes."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

from flask import Blueprint, Response, redirect, request, url_for
from flask.typing import ResponseReturnValue

from enrich.core.subjects import Subject
from enrich.exports.records import DETAILS, published_links, subject_fields
from enrich.library.books import Book, book_by_id
from enrich.library.browsing import (
    book_extent,
    illustration_batch,
    page_batch,
    public_subjects,
    subject_illustrations,
)
from enrich.library.catalogue import Catalogue
from enrich.library.illustrations import Illustration, find_illustration, page_illustrations
from enrich.library.images import StoredImage
from enrich.library.links import Link
from enrich.library.pages import StoredPage
from enrich.library.paging import Batch, Window
from enrich.library.places import camera_position, location_of
from web.api.openapi import DEFAULT_PER_PAGE, MAX_PER_PAGE, document
from web.browse import narrowed
from web.context import absolute, base_url, changed_url, found, library, number_argument, site, window
from web.images import image_url
from web.likeness import Alike
from web.reader import present_key
from web.search import Hit, Passage, find_books, find_illustrations, find_passages, read_upload
from web.security import csrf
from web.wording import source_url, web_url

Json = dict[str, Any]

THUMBNAIL_SIDE = 320

T = TypeVar("T")

blueprint = Blueprint("api", __name__, url_prefix="/api")


def book_json(book: Book) -> Json:
    return {
        "name": book.name,
        **{name: getattr(book, name) for name in DETAILS},
        "language": book.language,
        **book_extent(library(), book.id)._asdict(),
        "manifest_url": _url("iiif.manifest", name=book.name),
        "site_url": _url("reader.book", name=book.name),
    }


def page_json(page: StoredPage) -> Json:
    return {
        "id": page.id,
        "book": book_by_id(library(), page.book_id).name,
        "number": page.number,
        "label": page.label,
        "width": page.width,
        "height": page.height,
        "image": image_json(page.image),
        "illustrations": [each.id for each in page_illustrations(library(), page.id)],
        "site_url": _url("reader.page", page_id=page.id),
    }


def illustration_json(illustration: Illustration) -> Json:
    location = location_of(library(), illustration.id)
    return {
        "id": illustration.id,
        "book": book_by_id(library(), illustration.book_id).name,
        "page": illustration.page_number,
        "page_id": illustration.page_id,
        "bbox": list(illustration.box),
        "rotation": illustration.rotation,
        "caption": illustration.caption,
        "credit": illustration.credit,
        "figure_number": illustration.figure_number,
        "picture": illustration.picture,
        "subjects": list(map(subject_json, public_subjects(illustration).values())),
        "coordinates": location and [location.latitude, location.longitude],
        "image": image_json(illustration.image),
        "links_url": _url("api.links", illustration_id=illustration.id),
        "site_url": _url("reader.illustration", illustration_id=illustration.id),
    }


def subject_json(subject: Subject) -> Json:
    return {
        **subject_fields(subject),
        **{name: getattr(subject, name) for name in ("key", "part", "latin", "label", "description")},
        "wikipedia_url": web_url(subject.wikipedia),
        "openstreetmap_url": subject.openstreetmap,
        "site_url": _url("reader.subject", key=subject.key),
    }


def hit_json(hit: Hit) -> Json:
    return illustration_json(hit.illustration) | {"found_by": hit.found_by}


def passage_json(passage: Passage, query: str) -> Json:
    return page_json(passage.page) | {
        "excerpt": " ".join(text for text, _ in passage.excerpt),
        "marks": list(map(list, passage.boxes)),
        "site_url": _url("reader.page", page_id=passage.page.id, q=query),
    }


def link_json(link: Link) -> Json:
    candidate = link.candidate
    return {
        "id": link.id,
        "illustration": link.illustration_id,
        "title": candidate.title,
        "author": candidate.author,
        "licence": candidate.licence,
        "licence_url": web_url(candidate.licence_url),
        "source": candidate.source,
        "source_url": source_url(link),
        "source_gone": link.gone,
        "status": link.status,
        "match": link.match,
        "reasons": list(link.reasons),
        "subject": _subject_place(link),
        "camera": camera_position(library(), link.id),
        "lead": link.lead,
        "medium": link.medium,
        "score": link.score,
        "confidence": link.confidence,
        "image": image_json(link.image),
        "site_url": _url("reader.illustration", illustration_id=link.illustration_id, link_id=link.id),
    }


def _subject_place(link: Link) -> int | None:
    """Return the place of a link's subject in the list that the API gives, which has only public ones."""
    illustration = find_illustration(library(), link.illustration_id)
    places = list(public_subjects(illustration)) if illustration else []
    return places.index(link.subject) if link.subject in places else None


def alike_json(alike: Alike) -> Json:
    def judged(record: Illustration | Link) -> Json:
        return {"looks_alike": record.image.id in alike.close}

    return {
        "illustrations": [illustration_json(each) | judged(each) for each in alike.illustrations],
        "links": [link_json(each) | judged(each) for each in alike.links],
    }


def image_json(image: StoredImage) -> Json:
    return {
        "url": absolute(image_url(image)),
        "thumbnail_url": absolute(image_url(image, THUMBNAIL_SIDE)),
        "width": image.width,
        "height": image.height,
    }


def _url(endpoint: str, **arguments: Any) -> str:
    return absolute(url_for(endpoint, **arguments))


@blueprint.after_request
def allow_other_sites(response: Response) -> Response:
    response.headers["Access-Control-Allow-Origin"] = "*"
    return response


@blueprint.get("/openapi.json")
def openapi() -> Json:
    return document(base_url())


@blueprint.get("/books")
def books() -> Json:
    return _paged(_public().books(_window()), book_json)


@blueprint.get("/books/<name>")
def book(name: str) -> Json:
    return book_json(found(_public().book(name)))


@blueprint.get("/books/<name>/pages")
def pages(name: str) -> Json:
    return _paged(page_batch(library(), found(_public().book(name)).id, _window()), page_json)


@blueprint.get("/books/<name>/illustrations")
def illustrations(name: str) -> Json:
    return _paged(illustration_batch(library(), found(_public().book(name)).id, _window()), illustration_json)


@blueprint.get("/pages/<id:page_id>")
def page(page_id: int) -> Json:
    return page_json(found(_public().page(page_id)))


@blueprint.get("/illustrations/<id:illustration_id>")
def illustration(illustration_id: int) -> Json:
    return illustration_json(found(_public().illustration(illustration_id)))


@blueprint.get("/illustrations/<id:illustration_id>/links")
def links(illustration_id: int) -> Json:
    illustration = found(_public().illustration(illustration_id))
    return _paged(_window().cut(published_links(library(), illustration)), link_json)


@blueprint.get("/illustrations/<id:illustration_id>/similar")
def similar(illustration_id: int) -> Json:
    illustration = found(_public().illustration(illustration_id))
    return alike_json(site().likeness.like_illustration(_public(), illustration))


@blueprint.get("/subjects/<key>/illustrations")
def subject(key: str) -> ResponseReturnValue:
    if not (everything := subject_illustrations(_public(), key)):
        paging = {name: request.args.get(name) for name in ("page", "per_page")}
        return redirect(_url(".subject", key=present_key(_public(), key), **paging), 301)
    ids = _window().cut(everything)
    return _paged(Batch(_public().illustrations(ids.items), ids.number, ids.more), illustration_json)


@blueprint.get("/search")
def search() -> Json:
    words, within = request.args.get("q", ""), narrowed(_public())
    hits = find_illustrations(within, site().likeness, words, _window())
    passages = find_passages(within, words, _window())
    both = replace(hits, more=hits.more or passages.more)
    return _paged(both, hit_json) | {
        "pages": [passage_json(each, words) for each in passages.items],
        "books": list(map(book_json, find_books(within, words) if hits.number == 1 else ())),
    }


@blueprint.post("/search/picture")
@csrf.exempt  # it changes nothing, and its answer is the same for everyone
def search_by_picture() -> Json:
    return alike_json(site().likeness.like_picture(_public(), read_upload()))


def _public() -> Catalogue:
    return Catalogue(library())


def _window() -> Window:
    return window(number_argument("per_page", DEFAULT_PER_PAGE, MAX_PER_PAGE))


def _paged(batch: Batch[T], to_json: Callable[[T], Json]) -> Json:
    following = absolute(changed_url(page=batch.number + 1)) if batch.more else None
    return {"items": list(map(to_json, batch.items)), "page": batch.number, "next": following}
