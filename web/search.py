"""Searching by words, by a reader's picture, and for more like an illustration."""

import threading
from base64 import b64encode
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from flask import Blueprint, render_template, request

from enrich.core.jpeg import PICTURE_SIDE, encode_jpeg
from enrich.core.subjects import Subject
from enrich.library.attempts import Limit
from enrich.library.catalogue import Catalogue
from enrich.library.illustrations import book_illustrations
from enrich.library.paging import Window
from enrich.library.terms import query_words
from enrich.pages import decode_image
from enrich.text.words import stem, words_of
from index.images import Pixels
from web.cards import make_cards
from web.context import catalogue, found, library, site, window
from web.forms import keep_within, uploaded_picture
from web.likeness import Alike
from web.results import FoundBy, Hit, find_illustrations, find_passages

RESULTS_AT_ONCE = 24
PASSAGES_AT_ONCE = 12
SUBJECTS_SHOWN = 8
PREVIEW_SIDE = 320
PICTURE_SEARCHES = Limit("searches by picture", 20, minutes=1)
HEADINGS = {
    FoundBy.CAPTION: "In captions and subjects",
    FoundBy.SUBJECT: "In captions and subjects",
    FoundBy.PICTURE: "Pictures that may show it",
    FoundBy.TITLE: "From books with these words in their title",
}

_one_upload_at_a_time = threading.Lock()  # bounds the memory that uploads can take

blueprint = Blueprint("search", __name__)


@blueprint.get("/search")
def captions() -> str:
    if export := site().export:
        return _list_all_captions(export)
    words = request.args.get("q", "").strip()
    hits = find_illustrations(catalogue(), site().likeness, words, window(RESULTS_AT_ONCE))
    passages = find_passages(catalogue(), words, window(PASSAGES_AT_ONCE))
    groups = [
        (heading, make_cards(library(), [hit.illustration for hit in group]))
        for heading, group in groupby(hits.items, lambda hit: HEADINGS[hit.found_by])
    ]
    return render_template(
        "reader/search.html",
        words=words,
        subjects=_named_subjects(hits.items, words),
        groups=groups,
        passages=passages.items,
        batch=replace(hits, more=hits.more or passages.more),
    )


@blueprint.get("/search/picture")
def picture_form() -> str:
    return render_template("reader/picture.html", alike=None)


@blueprint.post("/search/picture")
def picture() -> str:
    pixels = read_upload()
    preview = b64encode(encode_jpeg(pixels, PREVIEW_SIDE).data).decode()
    alike = site().likeness.like_picture(catalogue(), pixels)
    return _show("reader/picture.html", alike, preview=f"data:image/jpeg;base64,{preview}")


@blueprint.get("/illustrations/<id:illustration_id>/similar")
def similar(illustration_id: int) -> str:
    illustration = found(catalogue().illustration(illustration_id))
    alike = site().likeness.like_illustration(catalogue(), illustration)
    return _show("reader/similar.html", alike, illustration=illustration)


def read_upload() -> Pixels:
    """The picture is looked at and forgotten. It is never stored."""
    name, data = uploaded_picture()
    keep_within(PICTURE_SEARCHES)
    with _one_upload_at_a_time:
        return decode_image(data, name, PICTURE_SIDE)


def _show(template: str, alike: Alike, **context: object) -> str:
    return render_template(template, alike=alike, cards=make_cards(library(), alike.illustrations), **context)


def _named_subjects(hits: Sequence[Hit], query: str) -> list[Subject]:
    """Those subjects of the results whose own names have the words."""
    wanted = set(map(stem, query_words(query)))

    def is_named(subject: Subject) -> bool:
        names = " ".join(filter(None, (subject.name, subject.label, subject.latin)))
        return wanted <= set(map(stem, words_of(names)))

    named = {each.key: each for hit in hits for each in hit.illustration.subjects if is_named(each)}
    return list(named.values())[:SUBJECTS_SHOWN]


def _list_all_captions(export: Catalogue) -> str:
    """A static copy has no server to ask, so its search page lists everything and a script narrows it."""
    books = export.books(Window(1, len(export.only_books or ()))).items
    everything = [each for book in books for each in book_illustrations(library(), book.id)]
    return render_template("reader/captions.html", cards=make_cards(library(), everything))
