import csv
import io

import pytest

from benchmarks.loopback import Answer, LoopbackServer, json_answer
from enrich.library.books import all_books, create_book, store_problems
from enrich.library.illustrations import book_illustrations
from enrich.library.printings import store_printings
from tests.web.visitors import review, upload


@pytest.fixture
def edition(site):
    """A draft of 1850, whose one picture is the sample's last page, and counts as a reprint of its tower."""
    library = site.library
    book = create_book(library, "edition", "elsewhere", "An Earlier Edition", published=False)
    library.update("books", book.id, year="1850")
    library.update("pages", site.photographer.page_id, book_id=book.id)
    library.update("illustrations", site.photographer.id, caption=None, subjects="[]")
    store_printings(library, site.tower.image.id, [site.photographer.image.id])
    return book


def test_the_neediest_book_comes_first_and_many_are_published_as_one_decision(site, curator, edition):
    site.library.update("books", site.book.id, published=0, title="A Sample")

    def titles(order):
        return curator.open(f"/curate/books?order={order}").all("//a[@class='name']/text()")

    assert (titles(""), titles("neediest")) == (["A Sample", edition.title], [edition.title, "A Sample"])
    store_problems(site.library, site.book.id, ["p1.jpg: it is cut short."])
    assert titles("neediest")[0] == "A Sample"
    assert "p1.jpg: it is cut short." in curator.open("/curate/books/sample").text

    listing = curator.open("/curate/books")
    assert "100% named" in listing.text and " 0% named" in listing.text
    done = listing.press("Publish the ticked", book=["sample", "edition"])
    assert [book.published for book in all_books(site.library)] == [True, True]
    done.press("Undo")
    assert [book.published for book in all_books(site.library)] == [False, False]


def test_readers_see_the_other_printings_that_are_published(site, reader, edition):
    def page():
        return reader.open(f"/illustrations/{site.tower.id}").text

    assert "Also printed in" not in page()
    site.library.update("books", edition.id, published=1)
    assert "Also printed in 1850" in page()


def test_one_key_takes_an_approval_to_the_other_printings(site, curator, edition):
    link = site.links(site.tower)[0]
    assert "another printing" not in review(curator, site.photographer).text
    site.library.update("links", link.id, status="approved")

    after = review(curator, site.photographer).press("Approve it here too")

    assert [it.image for it in site.links(site.photographer) if it.status == "approved"] == [link.image]
    assert "another printing" not in after.text


def test_a_sheet_is_shown_before_it_is_taken_in(site, curator):
    rows = list(csv.reader(io.StringIO(curator.get("/curate/exports/corrections").data.decode("utf-8-sig"))))
    rows[1][3] = "<b>The Keep</b>"
    sheet = upload("\n".join(map("\t".join, rows)).encode("utf-16"), "sheet.txt")

    preview = curator.open("/curate/books").press("Show its changes", files=sheet)
    assert "would change 1 caption" in preview.text and "→ <b>The Keep</b>" in preview.text
    assert site.again(site.tower).caption == site.tower.caption

    assert "has changed 1 caption" in preview.press("Make these changes").text
    assert site.again(site.tower).caption == "<b>The Keep</b>"
    assert site.library.values("SELECT illustration_id FROM jobs WHERE kind = 'search'") == [site.tower.id]
    assert (
        curator.open("/curate/books").press("Show its changes", files=upload(b"a,b", "x.csv")).status == 400
    )


def test_an_administrator_adds_a_collection_under_the_rules_for_addresses(site, curator, colleague, sample):
    def answer(request):
        image = {"body": {"id": f"{server.origin}/page.jpg", "type": "Image"}}
        members = [{"id": f"{server.origin}/{name}", "type": "Manifest"} for name in ("book", "gone")]
        replies = {
            "/all": json_answer({"type": "Collection", "items": members}),
            "/book": json_answer({"label": "Flowers", "items": [{"items": [{"items": [image]}]}]}),
            "/page.jpg": Answer((sample.pages / "page-2.jpg").read_bytes()),
        }
        return replies.get(request.path, Answer(status=404))

    assert colleague.get("/curate/collections").status_code == 403
    assert curator.open("/curate/collections").press("Add its books", url=str(sample.pages)).status == 400
    with LoopbackServer(answer) as server:
        curator.open("/curate/collections").press("Add its books", url=f"{server.origin}/all")
        site.run_jobs()
        refused = curator.open("/curate/collections")
        assert "private addresses are not fetched" in refused.text and not server.requests

        site.set(trusted_hosts=("127.0.0.1",))
        refused.press("Try again")
        site.run_jobs()

    text = curator.open("/curate/collections").text
    assert "Partly done" in text and "/gone" in text
    flowers = all_books(site.library)[0]
    assert (flowers.title, flowers.published, len(book_illustrations(site.library, flowers.id))) == (
        "Flowers",
        False,
        1,
    )
