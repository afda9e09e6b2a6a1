"""The reader's paths in Chromium. Any error in the console fails a test."""

import re

import pytest
from playwright.sync_api import expect

from benchmarks.served import CURATOR
from enrich.core.geometry import Box
from enrich.core.regions import Word
from enrich.core.settings import save_setting
from enrich.core.subjects import Subject
from enrich.library.images import image_path
from enrich.library.page_text import store_page_text
from enrich.library.subjects import dump_subjects
from tests.web.browsing import DESKTOP, LAPTOP, PHONE, check, drag, follow, press, saved, touch

MARKUP = '<img src="x" id="ours"> &amp; Tower'


@pytest.fixture(autouse=True)
def _numbered_from_one(site):
    site.library.execute("UPDATE pages SET label = NULL")
    site.library.execute("DELETE FROM page_texts")


def test_the_reader_s_path(open_tab, site):
    first, second = site.arrange(site.tower, {"status": "approved"}, {})
    tab = open_tab(**DESKTOP, permissions=["clipboard-read", "clipboard-write"])
    tab.goto("/")
    check(tab, "as it is today")
    follow(tab, site.book.title)
    check(tab, site.book.title)
    follow(tab, "summer palace")
    press(tab, "See side by side")  # the slider leads
    press(tab, "Compare with a slider")
    tab.keyboard.press("ArrowRight")
    expect(tab.locator(".over")).to_have_css("clip-path", "inset(0px 0px 0px 51%)")
    check(tab, "summer palace")
    tab.locator(f"a[href$='/links/{second.id}']").click()
    expect(tab.locator(".pair")).to_contain_text("Machine suggestion")
    tab.go_back()
    expect(tab.get_by_role("slider")).to_have_value("50")
    expect(tab.locator(".over")).to_have_css("clip-path", "inset(0px 0px 0px 50%)")
    press(tab, "Share")
    expect(tab.get_by_role("status")).to_have_text("The link is copied")
    assert tab.evaluate("navigator.clipboard.readText()") == tab.url

    follow(tab, "Read page 1")
    check(tab, "Page 1")
    before = tab.locator(".leaf").bounding_box()
    for _ in range(3):
        press(tab, "Zoom in")
    zoomed = tab.locator(".leaf").bounding_box()
    drag(tab, (500, 500), (450, 400))
    tab.keyboard.press("ArrowDown")
    assert zoomed["width"] > 4 * before["width"]
    assert tab.locator(".leaf").bounding_box()["y"] == pytest.approx(zoomed["y"] - 100 - 80)
    tab.keyboard.press("0")
    upright = tab.locator(".marks a").bounding_box()
    press(tab, "Turn the page")
    turned = tab.locator(".marks a").bounding_box()
    assert turned["width"] / turned["height"] == pytest.approx(upright["height"] / upright["width"], rel=0.05)
    tab.keyboard.press("ArrowRight")
    expect(tab.locator("h1")).to_contain_text("Page 2")
    tab.locator(".marks a").click()
    follow(tab, "More like this")
    check(tab, "More like this")

    follow(tab, "Search by picture")
    tab.get_by_label("Your picture").set_input_files(image_path(site.library, first.image.hash))
    press(tab, "Find pictures")
    expect(tab.locator(".sheet li").first).to_contain_text("SUMMER PALACE")
    expect(tab.get_by_alt_text("The picture that you sent")).not_to_have_js_property("naturalWidth", 0)
    check(tab, "Search by picture")
    follow(tab, "summer palace")
    follow(tab, "Report a wrong link")
    check(tab, "Report a wrong link")
    press(tab, "Send the report")
    expect(tab.locator("h1")).to_have_text("Thank you")


@pytest.mark.parametrize("screen", [LAPTOP, PHONE], ids=["laptop", "phone"])
def test_from_a_search_to_the_text_and_to_then_and_today_on_one_screen(open_tab, site, screen):
    _, unaligned, _ = site.arrange(site.tower, {}, {}, {"match": "similar"})
    palace = Subject("Summer Palace", id="Q4132", description="imperial garden", coordinates=(40.0, 116.3))
    site.library.update("illustrations", site.tower.id, subjects=dump_subjects([palace]))
    store_page_text(site.library, site.tower.page_id, [Word("Palaces", Box(100, 90, 200, 40))], [])
    tab = open_tab(**screen)
    tab.goto("/")
    tab.get_by_role("searchbox").fill("palace")
    tab.keyboard.press("Enter")
    check(tab, "Search the books")
    follow(tab, "Palaces")
    check(tab, "Page 1")
    expect(tab.locator(".found rect")).to_be_in_viewport()
    follow(tab, "Back to the results")
    tab.get_by_role("list", name="Subjects").get_by_role("link").click()
    check(tab, "Summer Palace")

    tab.locator(".sheet a").first.click()
    for shown in ("#slider", ".pair figcaption >> nth=1"):
        expect(tab.locator(shown)).to_be_in_viewport(ratio=0.99)
    tab.goto(f"/illustrations/{site.tower.id}/links/{unaligned.id}")
    check(tab, "summer palace")
    for width, height in [tab.viewport_size.values(), *([(375, 553), (844, 340)] if screen is PHONE else [])]:
        tab.set_viewport_size({"width": width, "height": height})
        for figure in tab.locator(".pair figure").all():
            expect(figure).to_be_in_viewport(ratio=0.99)


def test_pointing_at_a_subject_or_tapping_it_marks_its_figures(open_tab, site):
    plate = site.make_plate(site.dahlia)
    for screen, point in ((LAPTOP, "hover"), (PHONE, "tap")):
        tab = open_tab(**screen)
        tab.goto(f"/illustrations/{plate.id}")
        check(tab, "dahlia")
        getattr(tab.locator("li[data-subject='2'] img"), point)()
        expect(tab.locator("g.marked")).to_have_attribute("data-subject", "2")
        expect(tab.locator("g.marked rect")).to_be_in_viewport(ratio=0.99)
        getattr(tab.locator("g[data-subject='0'] rect"), point)()
        expect(tab.locator("li.marked")).to_contain_text("Barn owl")
    follow(tab, "See it then and now")
    check(tab, "Barn owl")


def test_the_map_loads_only_when_opened_and_its_pins_open_then_and_today(open_tab, site, tiles):
    site.name(site.tower, Subject(MARKUP, coordinates=(40.0, 116.3)))
    site.name(site.dahlia, Subject("Garden", coordinates=(40.01, 116.31)))
    site.name(site.photographer, Subject("Studio", coordinates=(42.4, -71.1)))
    site.arrange(site.tower, {})
    tab = open_tab(**LAPTOP)
    tab.goto(f"/illustrations/{site.tower.id}")
    expect(tab.get_by_role("button", name="Show the map")).to_be_visible()
    assert tiles.requests == []
    press(tab, "Show the map")
    tab.get_by_role("button", name=MARKUP).click()
    expect(tab.locator(".leaflet-popup .name")).to_have_text(MARKUP)
    expect(tab.locator(".leaflet-tile-loaded").first).to_be_attached()
    assert tiles.requests[0].headers["Referer"] == tab.evaluate("location.origin") + "/"

    follow(tab, "Map")
    expect(tab.locator(".pin")).to_have_count(2)
    check(tab, "Browse")
    while (both := tab.get_by_role("button", name="2 illustrations")).count():
        with tab.expect_response("**/map/pins*"):
            both.click()
        expect(tab.locator(".pin")).not_to_have_count(0)
        tab.wait_for_timeout(100)
    tab.locator(".pin").first.press("Enter")
    expect(tab.locator(".leaflet-popup .name")).to_have_text(MARKUP)
    expect(tab.locator(".leaflet-popup .couple img")).to_have_count(2)
    assert tab.locator("#ours").count() == 0
    for path, heading in (
        ("/books/sample/map", site.book.title),
        ("/browse", "Browse"),
        ("/subjects", "Browse"),
    ):
        tab.goto(path)
        check(tab, heading)

    tab = open_tab(**LAPTOP, curator=CURATOR)
    tab.goto(f"/curate/illustrations/{site.tower.id}")
    press(tab, "Choose on the map")
    tab.locator(".map").click(position={"x": 200, "y": 80})
    press(tab, "Save the pin")
    saved(tab, "Pinned it to the map at 40.00")


def test_on_a_phone_a_swipe_turns_the_page_and_a_pinch_zooms(open_tab):
    tab = open_tab(**PHONE)
    tab.goto("/books/sample/pages")
    check(tab, "Picturesque")
    follow(tab, "Page 1")
    check(tab, "Page 1")
    touch(tab, (320, 80))
    tab.wait_for_url(re.compile(r"/pages/2$"))
    touch(tab, (170, 70), (220, 320))
    assert tab.locator(".leaf").bounding_box()["width"] > 2 * 390


def test_reading_needs_neither_scripts_nor_a_pointer(open_tab):
    tab = open_tab(**DESKTOP, java_script_enabled=False)
    tab.goto("/")
    for wanted in ("/books/sample", "/illustrations/", "/pages/"):
        for _ in range(20):
            tab.keyboard.press("Tab")
            if tab.locator(f"a:focus[href^='{wanted}']").count():
                break
        with tab.expect_navigation():
            tab.keyboard.press("Enter")
    expect(tab.get_by_alt_text("The scan of page 1")).to_be_visible()
    expect(tab.get_by_role("button", name="Zoom in")).to_be_hidden()


def test_the_static_copy_works_from_a_folder_with_no_server(open_tab, site, enrich, tiles, tmp_path):
    def search(words):
        tab.get_by_role("searchbox").fill(words)
        tab.keyboard.press("Enter")
        expect(tab).to_have_title(re.compile(re.escape(words)))

    site.library.execute("UPDATE links SET match = 'weak' WHERE illustration_id != ?", [site.tower.id])
    site.library.update("illustrations", site.dahlia.id, caption=None, subjects="[]")
    site.name(site.tower, Subject("Summer Palace", coordinates=(40.0, 116.3)))
    site.arrange(site.tower, {})
    words = [
        Word(text, Box(100 * n, 90, 90, 40))
        for n, text in enumerate([MARKUP, "Arch-", "bishops", "galleries"])
    ]
    store_page_text(site.library, site.dahlia.page_id, words, [])
    save_setting(site.library.path, "map_tiles", site.library.settings.map_tiles)
    enrich("export", "--library", site.library.path, "--format", "site", "--out", tmp_path / "made")
    tab = open_tab(**DESKTOP)
    tab.goto(((tmp_path / "made").rename(tmp_path / "moved élsewhere") / "index.html").as_uri())
    follow(tab, "Map")
    tab.get_by_role("button", name="Summer Palace").click()
    expect(tab.locator(".leaflet-popup .couple img")).to_have_count(2)
    for words, section, text in (
        ("the cat", "captions", "TABBY CAT"),
        ("figure 4", "captions", "COFFEE"),
        ("flowers", "showing", "Fig. 2"),
        (site.book.title, "books", site.book.title),
        ("archbishop's gallery", "passages", MARKUP),
    ):
        search(words)
        expect(tab.locator(f"#{section} li:visible")).to_contain_text([text])
    tab.locator("#passages a").click()
    expect(tab.locator(".found rect")).to_have_count(3)
    follow(tab, "Back to the results")
    search("zeppelin")
    expect(tab.get_by_role("status")).to_contain_text("Nothing was found")
    tab.go_back()
    expect(tab.get_by_role("searchbox")).to_have_value("archbishop's gallery")
    expect(tab.locator("#passages mark")).to_have_count(3)
    search("Pälace towers")
    expect(tab.locator("#captions li")).to_have_count(1)
    follow(tab, "summer palace")
    expect(tab.get_by_role("slider")).to_be_attached()
    follow(tab, "Read page 1")
    press(tab, "Zoom in")
    tab.wait_for_function("[...document.images].every(image => image.naturalWidth > 0)")
    tab.keyboard.press("0")
    tab.keyboard.press("ArrowRight")
    expect(tab.locator("h1")).to_contain_text("Page 2")
