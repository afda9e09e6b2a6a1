"""Two curators at once in Chromium. The tests share a server and two tabs, and each has its own pictures."""

import shutil

import pytest
from playwright.sync_api import expect

from benchmarks.contact_sheet import fill_queue
from benchmarks.served import CURATOR
from enrich.core.subjects import Subject
from enrich.library import Library
from enrich.library.alignments import curated_alignment
from enrich.library.illustrations import find_illustration, page_illustrations
from enrich.library.queue import report_link
from tests.web.browsing import LAPTOP, check, drag, follow, press, saved, serving
from tests.web.conftest import COLLEAGUE
from tests.web.visitors import Site

CORNERS = [(10, 10), (90, 10), (90, 90), (10, 90)]


@pytest.fixture(scope="module")
def site(staffed, tmp_path_factory):
    folder, logins = staffed
    with Library(shutil.copytree(folder, tmp_path_factory.mktemp("team") / "library")) as library:
        site = Site(library, logins)
        best = "SELECT id FROM links AS own WHERE own.illustration_id = links.illustration_id"
        library.execute(f"DELETE FROM links WHERE id NOT IN ({best} ORDER BY score DESC LIMIT 6)")
        site.unused = fill_queue(library, 30)[:20]
        yield site


@pytest.fixture(scope="module")
def tabs(browser, site):
    with serving(browser, site) as open_tab:
        yield [open_tab(**LAPTOP, curator=name, expect_failed_requests=True) for name in (CURATOR, COLLEAGUE)]


@pytest.fixture
def picture(site):
    return find_illustration(site.library, site.unused.pop())


def open_on(tabs, path):
    for tab in tabs:
        tab.goto(f"/curate/{path}")
    return tabs


def type_into(tab, **fields):
    for label, text in fields.items():
        tab.get_by_label(label.replace("_", " "), exact=True).first.fill(text)
    tab.keyboard.press("Escape")


def settle(tab, what, choice):
    conflict = tab.locator(".conflict", has=tab.get_by_role("heading", name=what)).first
    expect(conflict).to_contain_text(CURATOR)
    before = tab.locator(".conflict").count()
    conflict.get_by_role("button", name=choice).click()
    expect(tab.locator(".conflict")).to_have_count(before - 1)


def mark_points(tab, shift):
    for number, point in enumerate(CORNERS, 1):
        for axis, value in zip("xy", point, strict=True):
            tab.locator(f"[name=then_{axis}{number}]").fill(str(value))
            tab.locator(f"[name=now_{axis}{number}]").fill(str(value + shift))


def test_each_starts_on_an_illustration_of_their_own_and_no_one_is_locked_out(tabs):
    a, b = open_on(tabs, "")
    seen = [set(), set()]
    for tab in tabs:
        follow(tab, "Start reviewing")
        expect(tab.locator("#sheet[data-loaded='2']")).to_be_visible()
    for _ in range(3):
        for tab, own in zip(tabs, seen, strict=True):
            own.add(here := tab.url)
            tab.keyboard.press("n")
            expect(tab).not_to_have_url(here)
            expect(tab.locator("#sheet[data-loaded='2']")).to_be_visible()
    assert len(seen[0] | seen[1]) == 6
    b.goto(a.url)
    expect(b.locator(".heading")).to_contain_text(f"{CURATOR} has it open too")


def test_a_caption_is_kept_though_the_verdict_is_left(tabs, site, picture):
    best = site.links(picture)[0]
    a, b = open_on(tabs, f"illustrations/{picture.id}")
    a.keyboard.press("r")
    saved(a, "Rejected")
    type_into(b, Caption="Mine")
    b.keyboard.press("1")
    check(b, "Changed in the meantime")
    expect(b.locator(".conflict .couple img")).to_have_count(2)
    settle(b, "The verdict", "Leave it")
    assert (site.again(picture).caption, site.status(best)) == ("Mine", "rejected")


def test_a_conflict_behind_quick_keys_waits_in_the_bar(tabs, site):
    first = find_illustration(site.library, site.unused.pop(0))
    best, (a, b) = site.links(first)[0], open_on(tabs, f"illustrations/{first.id}")
    a.keyboard.press("r")
    saved(a, "Rejected")
    expect(b.locator("#sheet[data-loaded]")).to_be_visible()
    with site.library.transaction():  # so the second key comes before the first is answered
        b.keyboard.type("1n")
        expect(b.locator("#last")).to_have_text("Saving…")
    expect(b.locator("#last")).not_to_have_text("Saving…")
    follow(b, "Settle it")
    settle(b, "The verdict", "Use mine")
    assert site.status(best) == "approved"


def test_each_conflict_of_the_sheet_is_settled_by_itself(tabs, site, picture):
    best = site.links(picture)[0]
    a, b = open_on(tabs, f"illustrations/{picture.id}")
    type_into(a, Caption="Theirs", Subject="Their tower")
    a.keyboard.press("r")
    saved(a, "Rejected")
    type_into(b, Caption="Mine", Subject="My tower")
    b.keyboard.press("1")
    expect(b.locator(".conflict")).to_have_count(3)
    settle(b, "The caption", "Use mine")
    settle(b, "The subject", "Leave it")
    settle(b, "The verdict", "Use mine")
    now = site.again(picture)
    assert (now.caption, now.subjects[0].name, site.status(best)) == ("Mine", "Their tower", "approved")


def test_so_is_each_of_the_credit_and_of_a_box(tabs, site, picture):
    a, b = open_on(tabs, f"illustrations/{picture.id}")
    type_into(a, Its_author="Theirs", Its_licence="CC0")
    press(a, "Save the credit")
    saved(a, "Changed the author")
    type_into(b, Its_title="My title", Its_author="Mine", Its_licence="CC BY 4.0")
    press(b, "Save the credit")
    settle(b, "The author", "Leave it")
    settle(b, "The licence", "Use mine")
    credit = site.links(picture)[0].candidate
    assert (credit.title, credit.author, credit.licence) == ("My title", "Theirs", "CC BY 4.0")

    open_on(tabs, f"pages/{picture.page_id}")
    for tab, left, turn in ((a, "20", "90"), (b, "40", "180")):
        type_into(tab, Left=left)
        tab.get_by_label("Turn").first.select_option(turn)
        press(tab, "Save the box")
        saved(a, "Moved")
    settle(b, "The place", "Use mine")
    settle(b, "The turn", "Leave it")
    assert (site.again(picture).box.x, site.again(picture).rotation) == (40, 90)
    type_into(b, Left="99")
    press(b, "Cancel")
    expect(b.locator(".unsaved")).to_have_count(0)
    expect(b.locator("#boxes rect").first).to_have_attribute("x", "40")


def test_none_fits_rejects_no_link_unseen(tabs, site, picture):
    seen, *found = site.arrange(picture, {}, *[{"match": "weak"}] * 3)
    a, b = open_on(tabs, f"illustrations/{picture.id}")
    press(a, "Save and search again")
    expect(a.locator("#search")).to_contain_text("Searching")
    for link in found:
        site.library.update("links", link.id, match="same")
    b.keyboard.press("x")
    expect(b.locator(".conflict")).to_have_count(3)
    for choice in ("Leave it", "Use mine", "Leave it"):
        settle(b, "The verdict", choice)
    assert list(map(site.status, [seen, *found])) == ["rejected", "suggested", "rejected", "suggested"]


def test_bulk_review_says_why_it_passes_over_a_ticked_link(tabs, site):
    pictures = [find_illustration(site.library, site.unused.pop()) for _ in range(3)]
    links = [
        site.arrange(each, {"match": match})[0]
        for each, match in zip(pictures, ("weak", "same", "same"), strict=True)
    ]
    a, b = tabs
    b.goto("/curate/confident")
    for each in pictures[:2]:
        a.goto(f"/curate/illustrations/{each.id}")
        with a.expect_response("**/none*"):
            a.keyboard.press("x")
        saved(a, "Found that no")
    for link in links:
        b.locator(f"[name=link][value='{link.id}']").check()
    press(b, "Approve the ticked")
    expect(b.locator(".conflict")).to_have_count(2)
    expect(b.locator("main")).to_contain_text("passed over, since none fits")
    assert list(map(site.status, links)) == ["suggested", "rejected", "approved"]
    follow(b, "History")
    expect(b.locator(".history > li").first).to_contain_text(pictures[2].caption)


def test_an_alignment_is_not_replaced_unseen_nor_put_on_another_crop(tabs, site, picture):
    link = site.links(picture)[0]
    a, b = open_on(tabs, f"links/{link.id}/alignment")
    for tab, shift in ((a, 0), (b, 5)):
        mark_points(tab, shift)
        press(tab, "Save the alignment")
        saved(a, "Aligned")
    settle(b, "The alignment", "Leave it")
    assert curated_alignment(site.library, link.id).on_photograph[0] == (0.1, 0.1)

    b.locator("[name=then_x1]").fill("33")
    a.goto(f"/curate/pages/{picture.page_id}")
    type_into(a, Width="300")
    press(a, "Save the box")
    saved(a, "Moved")
    b.reload()
    expect(b.locator("[name=then_x1]")).to_have_value("")

    mark_points(b, 0)
    press(b, "Save the alignment")
    saved(b, "Aligned")
    a.keyboard.press("u")
    expect(a.get_by_role("alert")).to_contain_text(f"A later decision by {COLLEAGUE} rests on it")


def test_a_box_that_a_colleague_has_worked_on_is_not_undone_and_an_undo_can_be(tabs, site, picture):
    a, b = tabs
    a.goto(f"/curate/pages/{picture.page_id}")
    for name, value in zip(("x", "y", "width", "height"), ("10", "10", "200", "100"), strict=True):
        a.locator(f"#new-box [name={name}]").fill(value)
    press(a, "Add the box")
    saved(a, "Drew")
    drawn = page_illustrations(site.library, picture.page_id)[0]
    b.goto(f"/curate/illustrations/{drawn.id}")
    type_into(b, Caption="A rule")
    press(b, "Save only")
    saved(b, "Changed the caption")
    a.keyboard.press("u")
    expect(a.get_by_role("alert")).to_contain_text("must be undone first: Changed the caption to “A rule”")
    b.keyboard.press("u")
    expect(b.get_by_label("Caption", exact=True)).to_have_value("")
    b.keyboard.press("y")
    saved(b, "Redid: Changed the caption")
    assert site.again(drawn).caption == "A rule"


def test_agreeing_with_a_colleague_is_a_decision_too(tabs, site, picture):
    best = site.links(picture)[0]
    _, b = open_on(tabs, f"illustrations/{picture.id}")
    for tab in tabs:
        tab.keyboard.press("1")
        saved(tab, f"Approved “{best.candidate.title}”")
    b.keyboard.press("u")
    expect(b.get_by_role("button", name="Redo")).to_have_attribute(
        "title", f"Undid: Approved “{best.candidate.title}”"
    )
    assert (site.status(best), f"/illustrations/{picture.id}?" in b.url) == ("approved", True)


def test_a_subject_that_nobody_typed_follows_the_caption(tabs, site, picture):
    site.library.update("illustrations", picture.id, caption="York Minster")
    site.name(picture, Subject("York Minster"))
    _, wrong = site.arrange(picture, {}, {})
    [a] = open_on(tabs[:1], f"illustrations/{picture.id}")
    type_into(a, Caption="Notre Dame")
    a.keyboard.press("1")
    saved(a, "Approved")
    shown = site.visitor().open(f"/illustrations/{picture.id}").text
    assert "York" not in shown and wrong.candidate.title not in shown
    site.library.execute("DELETE FROM jobs WHERE illustration_id != ?", [picture.id])
    site.run_jobs()
    assert site.again(picture).subjects[0].name == "Notre Dame"
    assert site.matches().get(wrong.id, ("gone",))[0] != "same"


def test_x_on_a_reported_link_rejects_that_link_alone(tabs, site, picture):
    reported, right = site.arrange(picture, {"status": "approved"}, {})
    note = "This is the west front of another church. It was rebuilt after a fire, and has two towers."
    report_link(site.library, reported.id, note)
    [a] = open_on(tabs[:1], f"illustrations/{picture.id}")
    expect(a.locator(".reported")).to_contain_text(note)
    assert a.locator(".reported").evaluate("box => box.scrollHeight <= box.clientHeight")
    a.keyboard.press("x")
    saved(a, "Rejected")
    assert (site.status(reported), site.status(right)) == ("rejected", "suggested")


def test_a_second_r_rejects_the_next_candidate_and_not_the_best(tabs, site, picture):
    links = site.links(picture)[:4]
    [a] = open_on(tabs[:1], f"illustrations/{picture.id}")
    for key in ("ArrowRight", "r", "r"):
        a.keyboard.press(key)
    expect(a.locator(".candidates > .rejected")).to_have_count(2)
    assert [site.status(link) == "rejected" for link in links[:2]] == [False, True]


def test_a_plate_is_judged_subject_by_subject_and_its_figures_are_edited(tabs, site, picture):
    site.library.update("illustrations", picture.id, rotation=0)
    plate = site.make_plate(picture)
    [a] = open_on(tabs[:1], f"illustrations/{plate.id}")
    check(a, "Barn owl")
    for part in a.locator(".original, .printed, .runners-up, .stepper, [data-link], .verdicts").all():
        expect(part).to_be_in_viewport(ratio=0.99)
    expect(a.locator(".printed")).to_have_js_property("complete", True)
    expect(a.locator(".printed")).not_to_have_js_property("naturalWidth", 0)
    a.keyboard.type("1x")
    expect(a.locator("h1")).to_have_text("Heron")
    saved(a, "Found that no suggestion fits “Wren”")
    verdicts = {(link.subject, link.status) for link in site.links(plate) if link.status != "suggested"}
    assert verdicts == {(0, "approved"), (1, "rejected")}
    a.keyboard.press("g")
    saved(a, "Chose “Eagle owl” as a subject")

    a.keyboard.press("ArrowUp")
    a.keyboard.press("i")
    check(a, "Figures of Wren")
    box = a.locator("#boxes rect").first.bounding_box()
    drag(a, (box["x"] + 20, box["y"] + 20), (box["x"] + 20, box["y"] + 50))
    press(a, "Save the figure")
    saved(a, "Moved a figure of “Wren”")
    assert site.again(plate).subjects[1].figures[0].box.y > plate.subjects[1].figures[0].box.y
    drag(a, (box["x"] - 50, box["y"] + 5), (box["x"] - 10, box["y"] + 45))
    press(a, "Add the figure")
    saved(a, "Added a figure")
    press(a, "Remove the figure")
    saved(a, "Removed a figure")
    assert [figure.number for figure in site.again(plate).subjects[1].figures] == [None]
