"""The manifest in real releases of Mirador, with their default settings, served from another origin."""

import json
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest
from playwright.sync_api import expect

from benchmarks.loopback import Answer, LoopbackServer
from enrich.core.geometry import Box
from enrich.core.regions import Word
from enrich.core.subjects import Subject
from enrich.library.page_text import store_page_text

BUNDLES = Path(sys.prefix, "share", "mirador")
MARKUP = '<b id="ours">Tower</b> &amp; <img src="x">'
SOURCE = "https://example.org/wiki/File:Tower.jpg?a=1&b=2"
PAGE = """<!doctype html><meta charset="utf-8"><div id="viewer"></div>
<script src="/mirador.js"></script><script>Mirador.viewer({settings})</script>"""


@contextmanager
def mirador(tab, version, window):
    """Open Mirador with one window, from an origin of its own."""
    if not (bundle := BUNDLES / f"{version}.js").exists():
        pytest.skip(f"Mirador {version} is absent; run scripts/fetch-mirador {sys.prefix}")
    page = PAGE.format(settings=json.dumps({"id": "viewer", "windows": [window]})).encode()

    def answer(request):
        if request.path == "/mirador.js":
            return Answer(bundle.read_bytes(), headers={"Content-Type": "text/javascript; charset=utf-8"})
        return Answer(page, headers={"Content-Type": "text/html"})

    with LoopbackServer(answer) as viewer:
        tab.goto(viewer.origin)
        yield


def test_mirador_opens_the_collection_and_finds_a_word(open_tab, site):
    words = [Word(text, Box(100, 90 * n, 200, 40)) for n, text in enumerate(["Pilgrims", MARKUP])]
    store_page_text(site.library, site.dahlia.page_id, words, [], by_ocr=True)
    tab = open_tab(expect_failed_requests=True, viewport={"width": 1366, "height": 900})
    collection = tab.request.get("/collection.json").json()["id"]
    with mirador(tab, "4.0.0", {"manifestId": collection, "sideBarOpen": True}):
        tab.get_by_role("button", name="Show collection").click()
        tab.get_by_role("menuitem", name=site.book.title).click()
        tab.get_by_role("tab", name="Search").click()
        tab.get_by_label("search terms").fill("pilgrim")
        tab.keyboard.press("Enter")
        expect(tab.locator("li", has_text="Pilgrims")).to_contain_text('<b id="ours">')
        assert tab.locator("#ours").count() == 0


@pytest.mark.parametrize("version", ["3.3.0", "3.4.3", "4.0.0"])
def test_mirador_shows_photograph_link_credit_and_subject_and_keeps_markup_as_text(open_tab, site, version):
    same, _ = site.arrange(site.tower, {}, {"match": "similar"})
    site.credit(same, title=f"Of {MARKUP}", author="A studio", licence="CC BY 4.0", page_url=SOURCE)
    site.library.update("illustrations", site.tower.id, caption=MARKUP)
    palace = Subject("Summer Palace", id="Q4132")
    site.name(site.name(site.tower, palace), palace, Subject(MARKUP))
    tab = open_tab(expect_failed_requests=True, viewport={"width": 1366, "height": 900})
    manifest = tab.request.get("/books/sample/manifest.json").json()["id"]
    with mirador(tab, version, {"manifestId": manifest, "sideBarOpen": True, "sideBarPanel": "annotations"}):
        notes = tab.locator("[annotationid]")
        gallery = tab.locator("[annotationid$='/photographs']")
        expect(gallery.locator("b")).to_have_text(["Summer Palace: Today", "Summer Palace: Looks similar"])
        expect(gallery.locator("img").first).not_to_have_js_property("naturalWidth", 0)
        expect(gallery).to_contain_text(f"Of {MARKUP}, by A studio, CC BY 4.0")
        expect(gallery.get_by_role("link", name="Source").first).to_have_attribute("href", SOURCE)
        expect(notes.first).to_have_text(MARKUP)
        expect(tab.locator("[annotationid$='/subjects/1']")).to_contain_text("Summer Palace")
        expect(tab.locator("[annotationid$='/subjects/2']")).to_have_text(MARKUP)
        assert notes.locator("img").count() == 2
