from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
from lxml import etree

from enrich.core.subjects import Subject
from enrich.library.books import create_book
from enrich.library.images import read_image
from enrich.library.subjects import dump_subjects
from tests.web.visitors import shown_links, upload
from web import reader as reader_pages
from web import sitemap

PALACE = Subject(
    "Summer Palace",
    id="Q4132",
    description="imperial garden in <b>Beijing</b>",
    coordinates=(39.9975, 116.2689),
    wikipedia="https://en.wikipedia.org/wiki/Summer_Palace",
)


def show(site, illustration, *subjects):
    site.library.update("illustrations", illustration.id, subjects=dump_subjects(subjects))


def move_to_new_book(site, illustration, name, **details):
    book_id = site.library.insert("books", name=name, origin="", title=name, **{"published": 1, **details})
    site.library.update("pages", illustration.page_id, book_id=book_id)


def test_the_shelf_leads_to_every_illustration_and_its_page(site, reader):
    book = reader.open(reader.open("/").all("//ul[contains(@class, 'shelf')]//a/@href")[0])
    addresses = book.all("//ul[@class='sheet']//a/@href")
    assert len(addresses) == site.library.value("SELECT count(*) FROM illustrations")
    page = reader.open(reader.open(addresses[0]).all("//a[@class='leaf']/@href")[0])
    [mark] = page.all("//svg[@class='marks']/a")
    assert mark.get("href") == addresses[0]
    assert tuple(int(mark[0].get(side)) for side in ("x", "y", "width", "height")) == site.tower.box


def test_long_lists_come_in_batches_that_miss_nothing(site, reader, monkeypatch):
    site.library.execute("UPDATE pages SET label = NULL")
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


def test_a_page_is_found_by_the_name_that_the_site_gives_it(site, reader):
    def go(name):
        return reader.open(f"/books/sample/pages?go={name}")

    site.library.execute("UPDATE pages SET label = NULL")
    assert go("2").path == go("Page 2").path == f"/pages/{site.dahlia.page_id}"
    site.library.update("pages", site.photographer.page_id, label="2")
    assert "Scan 2" in reader.open(f"/pages/{site.dahlia.page_id}").text
    assert {go(name).path for name in ("2", "Page 2", "p. 2")} == {f"/pages/{site.photographer.page_id}"}
    assert go("scan 2").path == f"/pages/{site.dahlia.page_id}"
    assert "no page “1”" in go("1").text


def test_a_slash_too_many_leads_to_the_page(reader):
    assert reader.get("/books/sample/pages/?page=2").location == "/books/sample/pages?page=2"
    assert reader.get("/nothing/", follow_redirects=True).status_code == 404


def test_a_book_that_runs_from_right_to_left_turns_that_way(site, reader):
    site.library.update("books", site.book.id, viewing_direction="right-to-left")
    for path in ("/books/sample/pages", f"/pages/{site.dahlia.page_id}", f"/illustrations/{site.dahlia.id}"):
        assert reader.open(path).all("//main//*[@dir='rtl']")
    assert reader.get("/books/sample/manifest.json").json["viewingDirection"] == "right-to-left"


def test_a_book_with_no_page_read_is_not_on_the_shelf(site, reader):
    create_book(site.library, "empty", "", "Nothing yet", published=True)
    for path in ("/", "/collection.json", "/sitemap.xml", "/api/books", "/search?q=yet"):
        assert "books/empty" not in reader.get(path).text


def test_approved_links_come_first_suggestions_are_labelled_and_the_rest_never_show(site, reader):
    _, suggested, approved, _ = site.arrange(
        site.tower, {"status": "rejected"}, {}, {"status": "approved", "match": "weak"}, {"match": "weak"}
    )
    for url in (f"/illustrations/{site.tower.id}", f"/pages/{site.tower.page_id}"):
        page = reader.open(url)
        assert shown_links(page) == [approved.id, suggested.id]
        labels = page.all("//ul[@class='strip']//span[starts-with(@class, 'tag ')]/text()")
        assert labels == ["Approved by a curator", "Machine suggestion"]


@pytest.mark.parametrize("alike", [{"match": "similar"}, {"status": "approved", "only_alike": 1, "lead": 1}])
def test_a_look_alike_stands_apart_and_is_never_called_today(site, reader, alike):
    site.library.execute("UPDATE links SET match = 'weak'")
    [link] = site.arrange(site.tower, alike)
    own = f"/illustrations/{site.tower.id}"
    for url in (own, f"{own}/links/{link.id}", f"/pages/{site.tower.page_id}"):
        page = reader.open(url)
        assert ("Looks similar" in page.text, "Today" in page.text) == (True, False), url
        assert not page.all("//*[@data-aligned]")
    assert link.image.hash not in reader.get("/").text
    assert "Then and now" not in reader.open("/books/sample").text
    assert [each["match"] for each in reader.get(f"/api{own}/links").json["items"]] == ["similar"]


def test_the_thing_itself_is_today_even_behind_a_look_alike_that_a_curator_approved(site, reader):
    site.library.execute("UPDATE links SET match = 'weak'")
    _, same = site.arrange(site.tower, {"status": "approved", "only_alike": 1}, {})
    for url in ("/", f"/illustrations/{site.tower.id}"):
        [figure] = reader.open(url).all("//figure[contains(., 'Today')]")
        assert same.image.hash in figure.xpath(".//img/@src")[0]


def test_a_subject_is_explained_and_has_a_page_of_its_illustrations_oldest_first(site, reader, curator):
    for illustration in (site.tower, site.dahlia, site.photographer):
        show(site, illustration, PALACE)
    site.library.update("books", site.book.id, year="1902")
    move_to_new_book(site, site.dahlia, "older", year="c. 1851")
    move_to_new_book(site, site.photographer, "draft", published=0)

    page = reader.open(f"/illustrations/{site.tower.id}")
    assert PALACE.description in page.text
    assert {PALACE.wikipedia, PALACE.openstreetmap, "/subjects/Q4132"} <= set(page.all("//a/@href"))
    oldest_first = [f"/illustrations/{each.id}" for each in (site.dahlia, site.tower, site.photographer)]
    assert reader.open("/subjects/Q4132").all("//ul[@class='sheet']//a/@href") == oldest_first[:2]
    site.library.execute("UPDATE links SET match = 'weak'")
    site.arrange(site.tower, {})
    assert "Today" in reader.open("/subjects/Q4132").text
    show(site, site.tower, replace(PALACE, part="tower"))
    assert "Today" not in reader.open("/subjects/Q4132").text
    assert curator.open("/subjects/Q4132").all("//ul[@class='sheet']//a/@href") == oldest_first

    show(site, site.photographer, Subject("Only in a draft"))
    assert reader.get("/subjects/only-in-a-draft").status_code == 404


def test_a_shared_link_has_a_preview(site, reader):
    site.set(public_url="https://library.example/old")
    page = reader.open(f"/illustrations/{site.tower.id}?from=chat")
    preview = {tag.get("property"): tag.get("content") for tag in page.all("//meta[@property]")}
    assert preview["og:title"] == site.tower.caption
    assert preview["og:url"] == f"https://library.example/old/illustrations/{site.tower.id}"
    assert preview["og:image"].startswith(f"https://library.example/old/images/{site.tower.image.hash}")


@pytest.mark.parametrize("per_file", [4, 1000])
def test_the_sitemap_lists_each_public_page_once(site, reader, monkeypatch, per_file):
    def addresses(url):
        root = etree.fromstring(reader.get(url).data)
        listed = [place.text for place in root.iter("{*}loc")]
        return listed if root.tag.endswith("urlset") else [each for url in listed for each in addresses(url)]

    monkeypatch.setattr(sitemap, "ADDRESSES_PER_FILE", per_file)
    site.library.execute("UPDATE illustrations SET subjects = ?", [dump_subjects([Subject("Собор & co")])])
    move_to_new_book(site, site.photographer, "draft", published=0)
    listed = addresses(reader.get("/robots.txt").text.partition("Sitemap: ")[2].strip())
    assert len(set(listed)) == len(listed) == 1 + 1 + 1 + 5 + 5  # shelf, book, subject, pictures, pages
    assert {reader.get(url).status_code for url in listed} == {200}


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
    assert page.all("//img[@alt='The picture that you sent']/@src")[0].startswith(
        "data:image/jpeg;base64,/9j/"
    )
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


def test_many_readers_are_served_while_the_library_is_being_written(site):
    paths = [
        "/books/sample",
        "/browse",
        "/map",
        f"/illustrations/{site.tower.id}",
        f"/pages/{site.tower.page_id}",
    ]
    paths.append(f"/images/{site.tower.image.hash}-200.jpg")
    with site.library.transaction(), ThreadPoolExecutor(8) as pool:
        site.library.update("books", site.book.id, published=0)  # not yet committed, so no one sees it
        assert set(pool.map(lambda path: site.visitor().get(path).status_code, paths * 4)) == {200}
