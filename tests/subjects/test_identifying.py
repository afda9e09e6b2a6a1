"""Subjects in the library: what lasts from one run to the next."""

from dataclasses import replace

import numpy as np
import pytest

from enrich.core.book_context import BookContext
from enrich.core.geometry import Box
from enrich.core.jpeg import encode_jpeg
from enrich.core.regions import Caption, Kind, Region
from enrich.core.subjects import Subject
from enrich.library import Library
from enrich.library.illustrations import find_illustration, page_illustrations, store_illustrations
from enrich.library.pages import register_pages
from enrich.library.subjects import dump_subjects, store_entities
from enrich.pages.model import Contents, PageRef
from enrich.pipeline import AddOptions
from enrich.pipeline.adding import find_or_create_book
from enrich.pipeline.identifying import identify_illustration

BOX = Box(0, 0, 8, 8)


@pytest.fixture
def library(tmp_path):
    with Library(tmp_path, create=True) as library:
        yield library


def add(library, caption, mention=None, **options):
    refs = (PageRef("book/1.png", 1, "1", load=None),)
    book, _ = find_or_create_book(library, ["book"], Contents(refs), AddOptions(**options))
    (page_id,) = register_pages(library, book.id, refs)
    region = Region(Kind.ILLUSTRATION, BOX, caption=Caption(BOX, caption, None, "Fig. 2"), mention=mention)
    store_illustrations(library, page_id, [(region, encode_jpeg(np.zeros((8, 8), np.uint8), 8))])
    return identify_illustration(library, page_illustrations(library, page_id)[0], BookContext())


def indexed(library):
    return [tuple(row) for row in library.rows("SELECT subject_key, name FROM illustration_subjects")]


def test_a_given_subject_stands_in_place_of_the_title(library):
    illustration = add(library, "PLAN OF THE NAVE", title="Ely Cathedral", subject="York Minster")
    assert (illustration.queries, illustration.picture) == (("York Minster nave",), "plan")
    assert indexed(library) == [("york-minster", "York Minster")]


def test_the_citing_sentence_is_kept_with_the_illustration(library):
    assert add(library, "", "Fig. 2 shows Wells Cathedral.").queries == ("Wells Cathedral",)


def test_an_entity_lasts_until_the_caption_names_something_else(library):
    first = add(library, "Dom zu Cöln")
    entity = replace(first.subjects[0], id="Q4176", label="Cologne Cathedral", coordinates=(50.94, 6.96))
    store_entities(library, first.id, first.subjects, [entity])

    assert add(library, "Dom zu Cöln").subjects == (entity,)
    assert indexed(library) == [("Q4176", "Cologne Cathedral")]

    assert add(library, "York Minster").subjects[0].id is None
    store_entities(library, first.id, first.subjects, [entity])  # an answer that comes too late
    assert indexed(library) == [("york-minster", "York Minster")]


def test_a_curators_subject_outlasts_the_caption_and_gives_the_queries(library):
    chosen = Subject("Ely Cathedral", part="octagon")
    first = add(library, "York Minster")
    library.update("illustrations", first.id, subjects=dump_subjects([chosen]), subjects_curated=1)

    add(library, "York Minster")

    stored = find_illustration(library, first.id)
    assert (stored.subjects, stored.queries) == ((chosen,), ("Ely Cathedral octagon",))
