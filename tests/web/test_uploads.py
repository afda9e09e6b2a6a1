"""Uploading a book, mending it in the browser, and how failures are told there."""

import errno
import threading

import pytest
import requests
from playwright.sync_api import expect

from benchmarks.served import new_session
from enrich.core.errors import InputError, LibraryError
from enrich.library.books import all_books, find_book
from enrich.library.jobs import Task, add_job, assign_book
from enrich.library.pages import book_pages
from enrich.pages import decode_image
from enrich.pages.faults import DAMAGED
from tests.pages.packages import SIZE, scan, zipped
from tests.web.browsing import log_in
from tests.web.visitors import upload
from web.messages import NO_ROOM, for_curators
from web.server import listen

WHOLE = {f"p{number}.jpg": scan(number) for number in (1, 2, 3)}
TORN = {**WHOLE, "p2.jpg": scan(2)[:3000]}


def send(site, curator, files, title="Rambles"):
    curator.post("/curate/uploads", title=title, language="en", files=upload(zipped(files), "book.zip"))
    site.run_jobs()
    return curator.open("/curate/uploads")


def pages_shown(site, reader, name="rambles"):
    """By each page's place in the book, the number that its scan bears."""
    pages = book_pages(site.library, find_book(site.library, name).id)
    images = (decode_image(reader.get(f"/images/{page.image.hash}.jpg").data, "", SIZE[1]) for page in pages)
    return {
        page.number: round((image[1] < 100).sum() / 20) for page, image in zip(pages, images, strict=True)
    }


def test_an_upload_never_changes_a_book_that_it_resembles(site, curator):
    send(site, curator, {"p1.jpg": scan(1), "p2.jpg": scan(2)})
    curator.open("/curate/books/rambles").press("Publish")
    assert "That one is unchanged" in send(site, curator, {"p1.jpg": scan(1), "p2.jpg": scan(9)}).text
    assert pages_shown(site, curator) == {1: 1, 2: 2}
    assert pages_shown(site, curator, "rambles-2") == {1: 1, 2: 9}
    assert not find_book(site.library, "rambles-2").published


def test_a_broken_page_is_told_of_and_replaced_and_a_missing_one_put_in(site, curator):
    uploads = send(site, curator, TORN)
    assert "Partly done" in uploads.text and "book.zip: p2.jpg: the file is cut short" in uploads.text
    assert "command" not in uploads.text and str(site.library.path) not in uploads.text
    assert "Lacks pages" in curator.open("/curate/books").text
    book = curator.open("/curate/books/rambles")
    assert book.press("Publish").status == 409

    assert "still being added" in book.press("Replace scan 2", files=upload(b"\xff\xd8\xff", "bad.jpg")).text
    site.run_jobs()
    book = curator.open("/curate/books/rambles")
    assert "bad.jpg: the file is cut short" in book.text
    book.press("Replace scan 2", files=upload(scan(2), "mended.jpg"))
    site.run_jobs()
    last = book_pages(site.library, find_book(site.library, "rambles").id)[-1]
    curator.post(f"/curate/pages/{last.id}/scan", files=upload(scan(7)), place="before")
    site.run_jobs()

    assert pages_shown(site, curator) == {1: 1, 2: 2, 3: 7, 4: 3}
    assert "Readers can see this book" in curator.open("/curate/books/rambles").press("Publish").text
    assert list((site.library.path / "uploads").iterdir()) == []


def test_a_mended_archive_of_another_name_replaces_what_has_changed(site, curator):
    send(site, curator, TORN)
    mended = zipped({**WHOLE, "p3.jpg": scan(8)})
    curator.open("/curate/books/rambles").press("Update its pages", files=upload(mended, "mended.zip"))
    site.run_jobs()
    assert pages_shown(site, curator) == {1: 1, 2: 2, 3: 8}


def test_a_page_can_be_left_out_and_a_removed_book_takes_its_upload_along(site, curator):
    send(site, curator, TORN)
    assert "lacks pages" not in curator.open("/curate/books/rambles").press("Leave it out").text
    assert pages_shown(site, curator) == {1: 1, 2: 3}
    curator.post("/curate/books/rambles/removal", confirmed="on")
    assert "Rambles" not in curator.open("/curate/uploads").text.partition("Uploads")[2]
    assert (list((site.library.path / "uploads").iterdir()), all_books(site.library)) == ([], [site.book])


def test_a_book_that_is_being_added_cannot_be_published(site, curator):
    site.library.update("books", site.book.id, published=0)
    assign_book(site.library, add_job(site.library, Task.ADD, folder="none", title="Any"), site.book.id)
    assert "Being added" in curator.open("/curate/books").text
    assert curator.post("/curate/books/sample/publication", published="yes").status_code == 409


@pytest.mark.parametrize(
    ("message", "told"),
    [
        (
            InputError(f"LIBRARY/uploads/0a1b/my book.zip: a/p1.jpg: {DAMAGED}"),
            "my book.zip: a/p1.jpg: the file is cut short or damaged. Upload a good copy.",
        ),
        (
            "folder:/srv/ours/walks: it failed. Run the same command again later.",
            "walks: it failed. Try again later.",
        ),
        ("https://example.org/a/b.jpg and/or 1/2", "https://example.org/a/b.jpg and/or 1/2"),
        (OSError(errno.ENOSPC, "No space left on device", "/tmp/x"), NO_ROOM),
        (
            LibraryError(
                "/a/library.sqlite: the disk is full. Free some space and run the same command again."
            ),
            NO_ROOM,
        ),
    ],
)
def test_messages_name_no_command_and_no_folder_of_the_server(site, message, told):
    if isinstance(message, InputError):
        message = str(message).replace("LIBRARY", str(site.library.path))
    assert for_curators(message, site.library) == told


def test_an_upload_for_which_the_temporary_folder_has_no_room_gets_an_answer(site, monkeypatch):
    def no_room(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("tempfile.TemporaryFile", no_room)
    server, port = listen(site.app, site.library.settings, "127.0.0.1", 0)
    threading.Thread(target=server.run, daemon=True).start()
    try:
        url = f"http://127.0.0.1:{port}/curate/uploads"
        reply = new_session().post(url, files={"files": bytes(20 * 2**20)})
    finally:
        server.trigger.pull_trigger(server.close)
    assert (reply.status_code, NO_ROOM in reply.text) == (requests.codes.unavailable, True)


def test_progress_says_when_the_server_does_not_answer(site, open_tab):
    add_job(site.library, Task.ADD, folder="none", title="Rambles")
    log_in(tab := open_tab(expect_failed_requests=True))
    tab.goto("/curate/uploads")
    tab.context.set_offline(True)
    expect(tab.locator("#alert")).to_contain_text("The server does not answer")
    tab.context.set_offline(False)
    expect(tab.locator("#alert")).to_be_empty()
