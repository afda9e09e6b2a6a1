"""What stays the same, and what is kept apart, when books are added again."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from enrich.core.geometry import Box
from enrich.core.jpeg import encode_jpeg
from enrich.core.matches import Ranked
from enrich.core.regions import Kind, Region
from enrich.library import Library
from enrich.library.illustrations import page_illustrations, store_illustrations
from enrich.library.images import store_image
from enrich.library.links import all_links, reader_links
from enrich.library.pages import register_pages
from enrich.library.queue import Filter, Queue, report_link
from enrich.library.rankings import contenders, store_ranking
from enrich.library.searches import Find, store_search
from enrich.pages.model import Contents, PageRef
from enrich.pipeline import AddOptions
from enrich.pipeline.adding import book_name, find_or_create_book
from enrich.sources.model import Candidate


@pytest.fixture
def empty(tmp_path):
    with Library(tmp_path, create=True) as library:
        yield library


def add(library, place, scans, **options):
    """Register a book of one page per letter. A letter and its capital are two scans in one file."""
    refs = tuple(PageRef(f"{place}/{scan.lower()}.png", 1, scan, load=None) for scan in scans)
    book, _ = find_or_create_book(library, [place], Contents(refs), AddOptions(**options))
    return book, register_pages(library, book.id, refs)


def flat(shade):
    return encode_jpeg(np.full((8, 8), shade, np.uint8), 8)


def find_at(library, page_id, *boxes):
    store_illustrations(library, page_id, [(Region(Kind.ILLUSTRATION, box), flat(0)) for box in boxes])
    return page_illustrations(library, page_id)


@pytest.mark.parametrize(
    ("place", "scans", "title", "name"),
    [
        ("here/scan", "abcd", None, "scan"),
        ("here/scan", "abcd", "A better title", "scan"),
        ("moved/away", "abcd", "Ely", "scan"),
        ("here/scan", "wxyz", "Ely", "scan"),
        ("here/scan", "wxyz", None, "scan-2"),
        ("here/scan", "wxyz", "York", "scan-2"),
        ("volume-two/scan", "axyz", "Ely", "scan-2"),
    ],
)
def test_a_book_is_known_again_and_never_mistaken_for_another(empty, place, scans, title, name):
    add(empty, "here/scan", "abcd", title="Ely")
    assert add(empty, place, scans, title=title)[0].name == name


def test_pages_keep_their_ids_when_others_are_put_in_replaced_or_left_out(empty):
    _, (a, b, d, e) = add(empty, "book", "abde")
    empty.execute("UPDATE pages SET image_id = ?", [store_image(empty, flat(0))])
    _, (same_a, c, new_d, same_e) = add(empty, "book", "acDe")

    assert (same_a, new_d, same_e) == (a, d, e)
    assert empty.values("SELECT id FROM pages ORDER BY number") == [a, b, c, d, e]


def test_a_page_that_was_never_read_gives_its_place_to_one_of_another_name(empty):
    _, before = add(empty, "book", "abde")
    assert add(empty, "book", "acde")[1] == before


@given(st.text())
def test_any_title_gives_a_name_that_is_safe_in_a_path(title):
    assert all(part.isalnum() for part in book_name(title).split("-"))


def test_a_new_layout_keeps_ids_and_all_that_a_curator_did(empty):
    _, (page,) = add(empty, "book", "a")
    boxes = [Box(0, 100 * row, 80, 80) for row in range(5)]
    refound, moved, deleted, curated, _lost = find_at(empty, page, *boxes)
    empty.update("illustrations", moved.id, x=500, box_curated=1, curated=1)
    empty.update("illustrations", deleted.id, deleted=1, curated=1)
    empty.update("illustrations", curated.id, curated=1)

    after = find_at(empty, page, *(box.moved(5, 5) for box in boxes[:3]))

    expected = {refound.id: Box(5, 5, 80, 80), moved.id: Box(500, 100, 80, 80), curated.id: boxes[3]}
    assert {illustration.id: illustration.box for illustration in after} == expected


@pytest.fixture
def copies(empty):
    """An illustration with two copies of one photograph, of which only the lesser has a licence."""
    _, (page,) = add(empty, "book", "a")
    (illustration,) = find_at(empty, page, Box(0, 0, 9, 9))
    offers = [
        Candidate("https://a.example/1", "searxng"),
        Candidate("https://b.example/2", "commons", licence="CC0"),
    ]
    finds = [Find(offer, store_image(empty, flat(100 * n))) for n, offer in enumerate(offers, 1)]
    store_search(empty, illustration.id, "web", finds, "first")

    def rank():
        matches = [Ranked(0, 0.9), Ranked(1, 0.8, copy_of=0)]
        store_ranking(empty, contenders(empty, illustration.id), matches)

    rank()
    return illustration.id, rank


def test_the_copy_that_may_be_shown_stands_for_a_photograph(empty, copies):
    assert [link.candidate.source for link in all_links(empty, copies[0])] == ["commons"]


def test_rejecting_one_copy_hides_the_others(empty, copies):
    illustration_id, rank = copies
    empty.execute("UPDATE links SET status = 'rejected' WHERE score = 0.9")
    rank()
    assert reader_links(empty, illustration_id) == []


def test_a_reported_copy_stays_in_sight_until_another_has_a_verdict(empty, copies):
    illustration_id, rank = copies
    (reported,) = all_links(empty, illustration_id)
    report_link(empty, reported.id, "Another tower")
    empty.execute("UPDATE candidates SET licence = 'CC0'")  # the better copy may now be shown too

    rank()
    assert [link.id for link in all_links(empty, illustration_id)] == [reported.id]
    assert Queue(empty, Filter.REPORTED).count() == 1

    empty.execute("UPDATE links SET status = 'rejected' WHERE id != ?", [reported.id])
    rank()
    assert Queue(empty, Filter.REPORTED).count() == 0


def test_only_a_whole_search_drops_suggestions_and_none_drops_a_verdict(empty, copies):
    empty.execute("UPDATE links SET status = 'rejected' WHERE score = 0.9")

    store_search(empty, copies[0], "web", [], recipe=None)
    assert len(contenders(empty, copies[0])) == 2

    store_search(empty, copies[0], "web", [], recipe="second")
    assert [link.verdict.name for link in contenders(empty, copies[0])] == ["REJECTED"]


def test_an_image_is_credited_to_the_source_named_first_whichever_answered_first(empty, copies):
    image_id = store_image(empty, flat(7))
    for spec, seniors in (("wikidata", ["commons"]), ("commons", []), ("wikidata", ["commons"])):
        find = Find(Candidate("https://c.example/3", spec), image_id)
        store_search(empty, copies[0], spec, [find], "recipe", seniors)

    assert [link.candidate.source for link in all_links(empty, copies[0]) if link.image.id == image_id] == [
        "commons"
    ]
