import pytest

from enrich.library.images import read_image
from tests.web.visitors import shown_links, upload
from web import reader as reader_pages


def test_the_shelf_leads_to_every_illustration_and_its_page(site, reader):
    book = reader.open(reader.open("/").all("//ul[contains(@class, 'shelf')]//a/@href")[0])
    addresses = book.all("//ul[@class='sheet']//a/@href")
    assert len(addresses) == site.library.value("SELECT count(*) FROM illustrations")
    page = reader.open(reader.open(addresses[0]).all("//a[@class='leaf']/@href")[0])
    [mark] = page.all("//svg[@class='marks']/a")
    assert mark.get("href") == addresses[0]
    assert tuple(int(mark[0].get(side)) for side in ("x", "y", "width", "height")) == site.tower.box


def test_long_lists_come_in_batches_that_miss_nothing(reader, monkeypatch):
    monkeypatch.setattr(reader_pages, "PICTURES_AT_ONCE", 4)
    first = reader.open("/books/sample/pages")
    second = reader.open(first.all("//a[@rel='next']/@href")[0])
    names = [name for page in (first, second) for name in page.all("//main//li//*[@class='credit']/text()")]
    assert names == [f"Page {number}" for number in range(1, 7)]
    assert not second.all("//a[@rel='next']")


def test_next_walks_through_all_illustrations_and_previous_walks_back(site, reader):
    in_order = reader.open("/books/sample").all("//ul[@class='sheet']//a/@href")
    for direction, expected in (("next", in_order), ("prev", in_order[::-1])):
        walked = [expected[0]]
        while following := reader.open(walked[-1]).all(f"//a[@rel='{direction}']/@href"):
            walked += following
        assert walked == expected


def test_a_page_is_found_by_its_printed_number_before_its_place(site, reader):
    site.library.update("pages", site.photographer.page_id, label="2")
    assert reader.open("/books/sample/pages?go=2").path == f"/pages/{site.photographer.page_id}"
    assert reader.open("/books/sample/pages?go=1").path == f"/pages/{site.tower.page_id}"
    assert "no page “99”" in reader.open("/books/sample/pages?go=99").text


def test_approved_links_come_first_suggestions_are_labelled_and_the_rest_never_show(site, reader):
    _, suggested, approved, _ = site.arrange(
        site.tower, {"status": "rejected"}, {}, {"status": "approved", "weak": 1}, {"weak": 1}
    )
    for url in (f"/illustrations/{site.tower.id}", f"/pages/{site.tower.page_id}"):
        page = reader.open(url)
        assert shown_links(page) == [approved.id, suggested.id]
        labels = page.all("//ul[@class='strip']//span[starts-with(@class, 'tag ')]/text()")
        assert labels == ["Approved by a curator", "Machine suggestion"]


def test_a_setting_hides_suggestions(site, reader):
    site.arrange(site.tower, {}, {})
    site.set(show_suggestions=False)
    assert "No good match yet" in reader.open(f"/illustrations/{site.tower.id}").text
    assert "Then and now" not in reader.open("/books/sample").text


def test_an_old_print_is_labelled_and_does_not_pass_for_today(site, reader):
    [old] = site.arrange(site.tower, {"medium": "print"})
    page = reader.open(f"/illustrations/{site.tower.id}")
    assert "No good match yet" in page.text
    assert shown_links(page) == [old.id]
    assert "Old print" in page.text


def test_a_photograph_shows_author_licence_and_source(site, reader):
    [link] = site.arrange(site.tower, {})
    terms, source = "https://creativecommons.org/licenses/by/4.0/", "https://example.org/wiki/File:Tower.jpg"
    site.credit(
        link, source="commons", author="A studio", licence="CC BY 4.0", licence_url=terms, page_url=source
    )
    for url in (f"/illustrations/{site.tower.id}", f"/pages/{site.tower.page_id}"):
        page = reader.open(url)
        assert "A studio CC BY 4.0 Wikimedia Commons" in page.text
        assert {terms, source} <= set(page.all("//a/@href"))


@pytest.mark.parametrize(("source", "for_readers"), [("searxng", False), ("folder", True)])
def test_with_no_licence_only_the_library_s_own_photographs_show(site, reader, curator, source, for_readers):
    [link] = site.arrange(site.tower, {"status": "approved"})
    site.credit(link, source=source, licence=None, title="Of unknown terms")
    assert ("Of unknown terms" in reader.open(f"/illustrations/{site.tower.id}").text) == for_readers
    review = curator.open(f"/curate/illustrations/{site.tower.id}").text
    assert "Of unknown terms" in review
    assert ("Hidden from readers" in review) != for_readers


def test_the_address_of_a_withdrawn_link_leads_to_its_illustration(site, reader):
    [link] = site.arrange(site.tower, {"status": "rejected"})
    assert (
        reader.open(f"/illustrations/{site.tower.id}/links/{link.id}").path
        == f"/illustrations/{site.tower.id}"
    )


def test_a_report_flags_the_link_in_the_queue_and_changes_nothing_for_readers(site, reader, curator):
    _, link = site.arrange(site.tower, {"status": "approved"}, {"status": "approved"})
    before = reader.open(f"/illustrations/{site.tower.id}").text
    assert "Thank you" in reader.open(f"/links/{link.id}/report").press("Send", note="Another tower").text
    assert reader.open(f"/illustrations/{site.tower.id}").text == before
    [reported] = curator.open("/curate/?filter=reported").all("//ul[@class='sheet']//a/@href")
    review = curator.open(reported)
    assert "Another tower" in review.text
    review.press("Approve")
    assert "Nothing is left here" in curator.open("/curate/?filter=reported").text


def test_reports_are_rate_limited(site, reader):
    [link] = site.arrange(site.tower, {})
    replies = [reader.post(f"/links/{link.id}/report") for _ in range(12)]
    assert [reply.status_code for reply in replies] == [303] * 10 + [429] * 2
    assert replies[-1].headers["Retry-After"] == "3600"


def test_search_by_picture_finds_the_illustration_and_keeps_no_file(site, reader):
    [link] = site.arrange(site.dahlia, {})
    before = site.contents()
    page = reader.open("/search/picture").press(
        "Find", picture=upload(read_image(site.library, link.image.id))
    )
    assert page.all("//ul[@class='sheet']//a/@href")[0] == f"/illustrations/{site.dahlia.id}"
    assert link.image.hash in page.all("//ul[@class='strip']//img/@src")[0]
    assert site.contents() == before


def test_a_file_that_is_no_picture_is_named_in_the_refusal(reader):
    page = reader.open("/search/picture").press("Find", picture=upload(b"Dear diary", "diary.txt"))
    assert page.status == 400
    assert "diary.txt" in page.text


def test_more_like_this_lists_the_other_illustrations(site, reader):
    everything = set(reader.open("/books/sample").all("//ul[@class='sheet']//a/@href"))
    alike = reader.open(f"/illustrations/{site.tower.id}/similar").all("//ul[@class='sheet']//a/@href")
    assert set(alike) == everything - {f"/illustrations/{site.tower.id}"}


def test_the_live_manifest_names_images_that_other_sites_may_load(reader):
    manifest = reader.get("/books/sample/manifest.json")
    image = reader.get(manifest.json["items"][0]["items"][0]["items"][0]["body"]["id"])
    assert manifest.json["id"] == "http://localhost/books/sample/manifest.json"
    assert image.mimetype == "image/jpeg"
    assert {reply.headers["Access-Control-Allow-Origin"] for reply in (manifest, image)} == {"*"}


@pytest.mark.parametrize(
    "url", ["/pages/99999999999999999999", "/books/none", "/?page=0", "/?page=1e9", "/?page=²"]
)
def test_a_wrong_address_gets_a_page_that_says_so(reader, url):
    reply = reader.get(url)
    assert reply.status_code in (400, 404)
    assert "Go to the books" in reply.text
