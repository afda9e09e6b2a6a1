"""What is withdrawn is gone: from the site, the API, the exports and the disk."""

import io
import json
import re
import shutil
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlsplit

from PIL import Image
from playwright.sync_api import expect

from enrich.library import Library
from enrich.library.books import store_options
from enrich.library.images import read_image
from enrich.library.withdrawals import links_into_folder
from tests.pages.encodings import encoded
from tests.pages.packages import scan
from tests.web.browsing import PHONE, check, follow, log_in, press, saved
from tests.web.visitors import upload

ADDRESS = re.compile(r'"(?:http://localhost)?(/[^"\s#]*)"')


def all_that_readers_get(reader):
    """The text of every page and answer that the shelf and the API lead to."""
    waiting, texts = (
        deque(["/", "/api/books/sample/illustrations", "/api/search?q=tower", "/sitemap.xml"]),
        {},
    )
    while waiting:
        url = waiting.popleft().replace("&amp;", "&")
        if url not in texts and not url.startswith(("/static", "/images", "/login")) and ".jpg" not in url:
            texts[url] = reader.get(url, follow_redirects=True).text
            waiting.extend(ADDRESS.findall(texts[url]))
    return "".join(texts.values())


def smaller_copy(data):
    image = Image.open(io.BytesIO(data))
    return encoded(image.resize((image.width * 2 // 3, image.height * 2 // 3)), "JPEG", quality=70)


def search_again(site, *illustrations):
    for illustration in illustrations:
        site.app.extensions["enrich"].runner.submit("search", illustration.id)
    site.run_jobs()


def test_a_set_and_a_photograph_are_withdrawn_in_the_browser(
    site, reader, curator, open_tab, enrich, tmp_path
):
    tower, ours = site.links(site.tower)[0], upload(scan(1), "our flower.jpg")
    curator.post("/curate/photographs", name="Walks", files=ours)
    store_options(
        site.library, site.book.id, {"sources": site.library.settings.sources[-1:], "candidates": 9}
    )
    search_again(site, site.dahlia)
    [flower] = (link for link in site.links(site.dahlia) if link.candidate.title == "our flower")
    curator.post(f"/curate/links/{flower.id}/verdict", verdict="approve")
    traces = [text for link in (tower, flower) for text in (link.image.hash, link.candidate.title)]
    before = all_that_readers_get(reader)
    assert all(trace in before for trace in traces)
    assert all(
        reader.get(f"/images/{link.image.hash}-320.jpg").status_code == 200 for link in (tower, flower)
    )

    log_in(tab := open_tab(**PHONE))
    follow(tab, "Sources")
    follow(tab, "Delete walks")
    check(tab, "Delete the set")
    expect(tab.locator("main")).to_contain_text("This takes 1 approved link")
    press(tab, "Delete the set")
    saved(tab, "Deleted the set")
    tab.goto(f"/curate/illustrations/{site.tower.id}")
    tab.goto(tab.locator("a", has_text="Withdraw this photograph").get_attribute("href"))
    check(tab, "Withdraw")
    press(tab, "Withdraw the photograph")
    saved(tab, "Withdrew")
    assert urlsplit(tab.url).path == f"/curate/illustrations/{site.tower.id}"

    export = ("export", "--library", site.library.path, "--format")
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(enrich, *export, "site", "--out", tmp_path / "www").result().exit_code == 0
    files = [path for path in (tmp_path / "www").rglob("*") if path.is_file()]
    static = "".join(path.name + path.read_text(errors="ignore") for path in files)
    everything = all_that_readers_get(reader) + static + enrich(*export, "jsonl").stdout
    everything += "".join(path.name for path in site.library.path.rglob("*.jpg"))
    assert [trace for trace in traces if trace in everything] == []
    assert {curator.get(f"/images/{link.image.hash}.jpg").status_code for link in (tower, flower)} == {404}


def test_no_search_or_curator_brings_back_a_withdrawn_photograph_or_its_copy(site, curator, tmp_path):
    link = site.links(site.tower)[0]
    copy = smaller_copy(read_image(site.library, link.image.id))
    curator.open(f"/curate/links/{link.id}/withdrawal").press("Withdraw the photograph")
    curator.post("/curate/photographs", name="Walks", files=upload(copy, "tower.jpg"))
    site.library.execute("UPDATE illustrations SET deleted = id != ?", [site.tower.id])

    def titles_found():
        curator.open("/curate/books/sample").press("Search again")
        site.run_jobs()
        return {each.candidate.title for each in site.links(site.tower)} & {"tower", link.candidate.title}

    assert titles_found() == set()
    assert (
        "was withdrawn"
        in curator.post(f"/curate/illustrations/{site.tower.id}/links", picture=upload(copy)).text
    )
    curator.open("/curate/settings").press("Allow again")
    assert titles_found()


def test_approvals_that_were_not_shown_are_not_taken(site, curator, colleague):
    link = site.links(site.tower)[0]
    question = curator.open(f"/curate/links/{link.id}/withdrawal")
    colleague.post(f"/curate/links/{link.id}/verdict", verdict="approve")
    assert question.press("Withdraw the photograph").status == 409


def test_a_set_s_links_are_known_after_the_library_has_moved(site, tmp_path):
    link = site.links(site.tower)[0]
    site.credit(link, url=(site.library.path / "photographs/walks/tower.jpg").as_uri())
    with Library(shutil.copytree(site.library.path, tmp_path / "moved")) as moved:
        assert link.id in links_into_folder(moved, moved.path / "photographs" / "walks").values("id")
        assert not links_into_folder(moved, moved.path / "photographs" / "rides")


def test_no_undo_brings_back_a_deleted_set_or_is_offered_for_a_removed_book(site, curator, sample):
    photograph = upload((sample.photographs / "gravel.jpg").read_bytes())
    curator.post("/curate/photographs", name="Walks", files=photograph)
    curator.open("/curate/settings").press("Save the sources", sources=[])
    curator.post("/curate/photographs/walks/remove")
    curator.open("/curate/history").press("Undo")
    assert "walks" not in json.dumps(site.library.settings.sources) != "[]"

    curator.post(f"/curate/links/{site.links(site.tower)[0].id}/verdict", verdict="approve")
    curator.post("/curate/books/sample/removal", confirmed="on")
    assert curator.open("/curate/history").all("//button[contains(@aria-label, 'Undo: Approved')]") == []
