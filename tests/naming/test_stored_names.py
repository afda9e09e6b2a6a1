"""Subjects in the library: what lasts from one run to the next."""

from dataclasses import replace

import numpy as np
import pytest

from enrich.core.geometry import Box
from enrich.core.jpeg import encode_jpeg
from enrich.core.regions import Caption, Kind, PageLayout, Region
from enrich.core.subjects import Subject
from enrich.library import Library
from enrich.library.illustrations import find_illustration, page_illustrations, store_illustrations
from enrich.library.pages import register_pages, store_page
from enrich.library.subjects import dump_subjects, store_entities
from enrich.pages.model import Contents, PageRef
from enrich.pipeline import AddOptions
from enrich.pipeline.adding import find_or_create_book
from enrich.pipeline.naming import rename_illustration

BOX, IMAGE = Box(0, 0, 8, 8), encode_jpeg(np.zeros((8, 8), np.uint8), 8)


@pytest.fixture
def library(tmp_path):
    with Library(tmp_path, create=True) as library:
        yield library


def add(library, caption, mention=None, is_typed=False, **options):
    refs = (PageRef("book/1.png", 1, "1", load=None),)
    book, _ = find_or_create_book(library, ["book"], Contents(refs), AddOptions(**options))
    (page_id,) = register_pages(library, book.id, refs)
    region = Region(
        Kind.ILLUSTRATION, BOX, caption=Caption(BOX.moved(0, 9), caption, None, "Fig. 2"), mention=mention
    )
    store_illustrations(library, page_id, [(region, IMAGE)])
    store_page(library, page_id, PageLayout("book/1.png", 1, 20, 30, ()), IMAGE, "")
    (illustration,) = page_illustrations(library, page_id)
    library.update("illustrations", illustration.id, caption_curated=is_typed)
    rename_illustration(library, illustration)
    return find_illustration(library, illustration.id)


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

    assert add(library, "Dom zu Cöln").subjects[0] == entity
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


def test_a_typed_caption_is_believed_whatever_it_says(library):
    (subject,) = add(library, "Pub. Sanjom Soup", is_typed=True).subjects
    assert (subject.confidence, subject.named_by.how) == (1, "caption")
