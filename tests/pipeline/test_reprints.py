import numpy as np
import pytest
from PIL import Image
from skimage import data

from benchmarks.reprints import WEARS, printed_again
from enrich.core.subjects import Category, Identification, Subject
from enrich.library import Library
from enrich.library.decisions import latest_decision, undo
from enrich.library.illustrations import book_illustrations
from enrich.library.links import all_links, approved_links
from enrich.library.printings import apply_approvals, shared_approvals
from enrich.library.subjects import dump_subjects
from enrich.pipeline import search_again
from enrich.subjects.catalogue import site_from_record, with_place
from index.printings import are_reprints, take_impression


@pytest.mark.parametrize("wear", WEARS[:-1])
def test_a_worn_copy_is_a_reprint(wear):
    copy = printed_again(data.astronaut(), wear, np.random.default_rng(0))
    assert are_reprints(take_impression(data.astronaut()), take_impression(copy))


def test_another_picture_in_the_same_frame_a_detail_and_blank_paper_are_no_reprints():
    framed = data.camera().copy()
    framed[130:400, 130:400] = data.coins()[:270, :270]
    original = take_impression(data.camera())

    for other in (framed, data.camera()[50:330, 150:430], np.full((90, 90), 200, np.uint8)):
        assert not are_reprints(original, take_impression(other))


@pytest.fixture
def editions(shelf):
    """A shelf that adds any input, with the cheapest ranker and two photographs."""
    shelf.add = lambda folder, *more: shelf.enrich(
        *("add", folder, "--library", shelf.library, "--language", "en", "--ranker", "gold"),
        *("--source", f"folder:{shelf.photographs}", *more),
    )
    for photograph in sorted(shelf.photographs.rglob("*.jpg"))[2:]:
        photograph.unlink()
    return shelf


def bare_copy(sample_library, path):
    """The sample's tower, worn, alone on a page."""
    with Library(sample_library) as library:
        box = book_illustrations(library, 1)[0].box
    page = np.asarray(Image.open(sample_library / "sample" / "pages" / "page-1.jpg").convert("L"))
    bare = np.full_like(page, np.median(page))
    bare[box.slices] = page[box.slices]
    Image.fromarray(printed_again(bare, WEARS[0], np.random.default_rng(0))).save(path)
    return path


def test_a_reprint_shares_its_name_and_its_approvals_but_not_with_another_subject(editions, sample_library):
    editions.add(bare_copy(sample_library, editions.pages.with_name("later.png")), "--year", 1890)
    assert editions.lines()[0]["subjects"] == []

    editions.add(editions.pages / "p2.jpg", "--year", 1860)

    later, earlier = editions.lines()
    assert later["reprints"] == [{"book": "p2", "page": 1, "bbox": earlier["bbox"]}]
    assert (later["caption"], later["queries"]) == (None, earlier["queries"])
    assert [(it["name"], it["named_by"]["how"]) for it in later["subjects"]] == [
        (earlier["subjects"][0]["name"], "reprint")
    ]
    with Library(editions.library) as library:
        (copy,), (original,) = (book_illustrations(library, book_id) for book_id in (1, 2))
        link = all_links(library, original.id)[0]
        library.update("links", link.id, status="approved")
        assert approved_links(library, copy.id) == []

        assert apply_approvals(library, "keeper", copy, [link.image.id]) == {copy.id}
        assert [it.image for it in approved_links(library, copy.id)] == [link.image]
        undo(library, "keeper", latest_decision(library, "keeper").id)
        assert len(shared_approvals(library, original)) == 1

        library.update(
            "illustrations", original.id, subjects=dump_subjects([Subject("Ely")]), subjects_curated=1
        )
        search_again(library, original.id)
        assert book_illustrations(library, 1)[0].subjects[0].name == "Ely"

        library.update("illustrations", copy.id, caption="York Minster", caption_curated=1)
        search_again(library, copy.id)
        (copy,) = book_illustrations(library, 1)
        assert (copy.subjects[0].name, shared_approvals(library, copy)) == ("York Minster", [])


def test_a_single_print_is_named_by_its_record(editions, sample_library):
    editions.add(bare_copy(sample_library, editions.pages.with_name("card.png")), "--title", "Ludlow Castle")

    (subject,) = editions.lines()[0]["subjects"]
    assert (subject["name"], subject["named_by"]["how"]) == ("Ludlow Castle", "catalogue")


def test_the_place_in_a_record_is_context_for_buildings_and_not_for_species():
    hall = Identification((Subject("Guildhall", category=Category.BUILDING),), ("Guildhall",))
    eagle = Identification((Subject("Eagle", False, Category.SPECIES),), ("Eagle",))

    placed = with_place(hall, "Exeter")

    assert (placed.subjects[0].qualifiers, placed.queries) == (("Exeter",), ("Guildhall Exeter", "Guildhall"))
    assert with_place(eagle, "Exeter") == eagle
    titles = ("Old views", "Garden birds", "Ely Cathedral")
    assert [site_from_record(title, "en", "Canterbury") for title in titles] == [
        "Canterbury",
        "",
        "Ely Cathedral",
    ]
