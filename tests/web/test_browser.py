"""The reader's and the curator's paths in Chromium. Any error in the console fails a test."""

import re
import shutil
import threading

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright
from werkzeug.serving import make_server

from benchmarks.served import CURATOR, PASSWORD
from enrich.library.illustrations import page_illustrations
from enrich.library.images import image_path

PATIENCE = 120_000  # milliseconds: a busy machine is no failure
DESKTOP = {"viewport": {"width": 1440, "height": 900}}
PHONE = {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True}

expect.set_options(timeout=PATIENCE)


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def open_tab(browser, site):
    server = make_server("127.0.0.1", 0, site.app, threaded=True)
    threading.Thread(target=server.serve_forever, args=[0.05]).start()
    errors, contexts = [], []

    def open_one(expect_failed_requests=False, **options):
        contexts.append(browser.new_context(base_url=f"http://127.0.0.1:{server.port}", **options))
        tab = contexts[-1].new_page()
        tab.set_default_timeout(PATIENCE)
        if not expect_failed_requests:
            tab.on("console", lambda message: message.type == "error" and errors.append(message.text))
        tab.on("pageerror", lambda error: errors.append(error))
        return tab

    yield open_one
    for context in contexts:
        context.close()
    server.shutdown()
    assert errors == []


def check(tab, heading):
    """The screen has this heading, fits the window, and axe-core finds nothing serious in it."""
    expect(tab.locator("h1")).to_contain_text(heading, ignore_case=True)
    tab.wait_for_load_state()
    assert tab.evaluate("document.documentElement.scrollWidth") <= tab.viewport_size["width"]
    violations = Axe().run(tab).response["violations"]
    serious = [each for each in violations if each["impact"] in ("serious", "critical")]
    assert [(each["id"], each["nodes"][0]["html"]) for each in serious] == [], tab.url


def follow(tab, name):
    tab.get_by_role("link", name=name).first.click()


def press(tab, name):
    tab.get_by_role("button", name=name).first.click()


def saved(tab, summary):
    expect(tab.locator("#last")).to_contain_text(f"Last saved: {summary}")


def drag(tab, start, end):
    tab.mouse.move(*start)
    tab.mouse.down()
    tab.mouse.move(*end, steps=3)
    tab.mouse.up()


def touch(tab, *fingers):
    """Each finger is where it comes down and where it is lifted."""
    session = tab.context.new_cdp_session(tab)
    for kind, share in (("touchStart", 0), ("touchMove", 0.5), ("touchMove", 1)):
        points = [{"x": start + share * (end - start), "y": 400} for start, end in fingers]
        session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


def log_in(tab):
    tab.goto("/curate/")
    tab.get_by_label("Name").fill(CURATOR)
    tab.get_by_label("Password").fill(PASSWORD)
    press(tab, "Log in")
    expect(tab.locator("h1")).to_have_text("Review queue")


def test_the_reader_s_path(open_tab, site):
    first, second = site.arrange(site.tower, {"status": "approved"}, {})
    tab = open_tab(**DESKTOP)
    tab.goto("/")
    check(tab, "as it is today")
    follow(tab, site.book.title)
    check(tab, site.book.title)
    follow(tab, "summer palace")
    press(tab, "Compare with a slider")
    tab.keyboard.press("ArrowRight")
    expect(tab.locator(".over")).to_have_css("clip-path", "inset(0px 0px 0px 51%)")
    check(tab, "summer palace")
    tab.locator(f"a[href$='/links/{second.id}']").click()
    expect(tab.locator(".pair")).to_contain_text("Machine suggestion")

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
    tab.keyboard.press("ArrowRight")
    expect(tab.locator("h1")).to_contain_text("Page 2")
    tab.locator(".marks a").click()
    follow(tab, "More like this")
    check(tab, "More like this")

    tab.get_by_role("searchbox").fill("palace")
    tab.keyboard.press("Enter")
    check(tab, "Search the captions")
    follow(tab, "Search by picture")
    tab.get_by_label("Your picture").set_input_files(image_path(site.library, first.image.hash))
    press(tab, "Find pictures")
    expect(tab.locator(".sheet li").first).to_contain_text("SUMMER PALACE")
    check(tab, "Search by picture")
    follow(tab, "summer palace")
    follow(tab, "Report a wrong link")
    check(tab, "Report a wrong link")
    press(tab, "Send the report")
    expect(tab.locator("h1")).to_have_text("Thank you")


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


def test_the_curator_s_path_through_the_queue(open_tab, site):
    tab, best = open_tab(**DESKTOP), site.links(site.tower)[0]
    tab.goto("/login")
    check(tab, "Log in")
    log_in(tab)
    check(tab, "Review queue")
    follow(tab, "Start reviewing")
    check(tab, "summer palace")

    expect(tab.locator("#following[data-loaded]")).to_be_visible()
    with site.library.transaction():  # no verdict can be saved meanwhile, so the next one was there already
        tab.keyboard.press("a")
        expect(tab.locator("h1")).to_contain_text("DAHLIA")
        expect(tab.locator("#last")).to_have_text("Saving…")
    saved(tab, "Approved")
    assert site.status(best) == "approved"
    tab.keyboard.press("r")
    saved(tab, "Rejected")
    tab.keyboard.press("u")
    saved(tab, "Approved")
    tab.keyboard.press("u")
    expect(tab.locator("h1")).to_contain_text("SUMMER PALACE")
    assert site.status(best) == "suggested"

    tab.keyboard.press("ArrowRight")
    expect(tab.locator(".tabs")).to_contain_text("2 of")
    tab.keyboard.press("l")
    saved(tab, "Chose")
    tab.get_by_label("Caption", exact=True).press_sequentially("A rare ")  # typing is no verdict
    press(tab, "Save and search again")
    saved(tab, "Changed the caption to “A rare THE TOWER")
    site.run_jobs()
    expect(tab.locator("#search")).to_contain_text("The search is done")
    tab.get_by_label("Or a file").set_input_files(image_path(site.library, site.dahlia.image.hash))
    press(tab, "Add and approve")
    saved(tab, "Added")

    site.library.execute("UPDATE links SET confidence = 0")
    site.arrange(site.dahlia, {"confidence": 0.99}, {"confidence": 0.95})
    follow(tab, "Queue")
    follow(tab, "Approve by confidence")
    check(tab, "Approve by confidence")
    tab.get_by_role("checkbox").last.uncheck()
    press(tab, "Approve the ticked")
    saved(tab, "Approved 1 link")
    follow(tab, "History")
    check(tab, "History")
    press(tab, "Log out")
    expect(tab.locator("h1")).to_contain_text("as it is today")


def test_a_verdict_that_is_not_saved_is_never_passed_over(open_tab, site, colleague):
    tab, best = open_tab(**DESKTOP, expect_failed_requests=True), site.links(site.tower)[0]
    log_in(tab)
    follow(tab, "Start reviewing")
    expect(tab.locator("#following[data-loaded]")).to_be_visible()
    colleague.post(f"/curate/links/{best.id}/verdict", verdict="reject")
    tab.keyboard.press("a")
    check(tab, "Changed in the meantime")
    press(tab, "Use mine")
    saved(tab, "Approved")
    expect(tab.locator("#following[data-loaded]")).to_be_visible()
    tab.context.set_offline(True)
    tab.keyboard.press("a")
    expect(tab.get_by_role("alert")).to_contain_text("Not saved: your decision on “A DAHLIA")


def test_the_curator_s_path_through_boxes_and_books(open_tab, site, sample):
    tab = open_tab(**DESKTOP)
    log_in(tab)
    follow(tab, "Books")
    check(tab, "Books")
    follow(tab, site.book.title)
    tab.get_by_label("Shelfmark").fill("Top. 41")
    press(tab, "Save the details")
    saved(tab, "Changed the shelfmark")
    check(tab, site.book.title)

    follow(tab, "Page 1")
    check(tab, "Page 1")
    box = tab.locator("#boxes rect").first.evaluate("rect => rect.getBoundingClientRect().toJSON()")
    scale = site.tower.box.width / box["width"]
    drag(tab, (box["x"] + 50, box["y"] + 50), (box["x"] + 50, box["y"] + 20))
    drag(tab, (box["right"], box["bottom"] - 30), (box["right"] - 100, box["bottom"] - 30))
    tab.get_by_label("Turn").first.select_option("180")
    press(tab, "Save the box")
    saved(tab, "Moved")
    x, y, width, height = site.tower.box
    assert site.again(site.tower).box == pytest.approx(
        (x, y - 30 * scale, width - 100 * scale, height), abs=12
    )
    tab.evaluate("scrollTo(0, 0)")
    drag(tab, (box["x"], box["bottom"] + 60), (box["x"] + 200, box["bottom"] + 160))
    tab.keyboard.press("Enter")
    saved(tab, "Drew")
    press(tab, "Delete the box")
    saved(tab, "Deleted")
    [drawn] = page_illustrations(site.library, site.tower.page_id)
    assert drawn.box[2:] == pytest.approx((200 * scale, 100 * scale), abs=12)

    follow(tab, "Add a book")
    tab.get_by_label("Title", exact=True).fill("Rambles")
    tab.get_by_label("Language").fill("en")
    tab.get_by_label("Files").set_input_files(sample.pages / "page-2.jpg")
    press(tab, "Upload")
    expect(tab.locator("#jobs")).to_contain_text("Waiting its turn")
    check(tab, "Add a book")
    site.run_jobs()
    follow(tab, "Open the book")
    press(tab, "Publish")
    saved(tab, "Published")
    assert site.visitor().get("/books/rambles").status_code == 200


def test_the_static_copy_works_from_a_folder_with_no_server(open_tab, site, enrich, tmp_path):
    site.library.execute("UPDATE links SET weak = 1 WHERE illustration_id != ?", [site.tower.id])
    site.arrange(site.tower, {})
    enrich("export", "--library", site.library.path, "--format", "site", "--out", tmp_path / "made")
    tab = open_tab(**DESKTOP)
    tab.goto(((tmp_path / "made").rename(tmp_path / "moved élsewhere") / "index.html").as_uri())
    tab.get_by_role("searchbox").fill("Pälace")
    tab.keyboard.press("Enter")
    expect(tab.locator(".sheet li:visible")).to_have_count(1)
    follow(tab, "summer palace")
    press(tab, "Compare with a slider")
    follow(tab, "Read page 1")
    press(tab, "Zoom in")
    tab.wait_for_function("[...document.images].every(image => image.naturalWidth > 0)")
    tab.keyboard.press("0")
    tab.keyboard.press("ArrowRight")
    expect(tab.locator("h1")).to_contain_text("Page 2")
