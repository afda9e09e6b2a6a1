"""Steps and checks for a tab of Chromium."""

import threading
from contextlib import contextmanager

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect
from werkzeug.serving import make_server

from benchmarks.served import CURATOR, PASSWORD

PATIENCE = 120_000  # milliseconds: a busy machine is no failure
DESKTOP = {"viewport": {"width": 1440, "height": 900}}
LAPTOP = {"viewport": {"width": 1366, "height": 650}}
PHONE = {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True}

expect.set_options(timeout=PATIENCE)


@contextmanager
def serving(browser, site):
    """Serve the site, and give a function that opens a tab on it. Any error in its console fails the test."""
    server = make_server("127.0.0.1", 0, site.app, threaded=True)
    threading.Thread(target=server.serve_forever, args=[0.05]).start()
    origin, errors, contexts = f"http://127.0.0.1:{server.port}", [], []

    def open_one(expect_failed_requests=False, curator=None, **options):
        contexts.append(browser.new_context(base_url=origin, **options))
        if curator:
            cookie = site.visitor(curator).client.get_cookie("enrich")
            contexts[-1].add_cookies([{"name": cookie.key, "value": cookie.value, "url": origin}])
        tab = contexts[-1].new_page()
        tab.set_default_timeout(PATIENCE)
        if not expect_failed_requests:
            tab.on("console", lambda message: message.type == "error" and errors.append(message.text))
        tab.on("pageerror", lambda error: errors.append(error))
        return tab

    try:
        yield open_one
    finally:
        for context in contexts:
            context.close()
        server.shutdown()
    assert not errors, errors


def check(tab, heading):
    """The screen has this heading, fits the window, and axe-core finds nothing in it."""
    expect(tab.locator("h1")).to_contain_text(heading, ignore_case=True)
    tab.wait_for_load_state()
    assert tab.evaluate("document.documentElement.scrollWidth") <= tab.viewport_size["width"]
    violations = Axe().run(tab).response["violations"]
    assert [(each["id"], each["nodes"][0]["html"]) for each in violations] == [], tab.url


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
