import random
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from enrich.core.subjects import Subject
from enrich.library.links import all_links, reader_links
from enrich.library.removal import remove_book
from enrich.library.subjects import dump_subjects, store_entities
from tests.web.visitors import review, shown_links


def left(page):
    return int(page.all("//*[@id='left']/a/text()")[0].split()[0])


def best_of(site, illustration_id):
    return all_links(site.library, illustration_id)[0]


def queued(curator, name):
    addresses = curator.open(f"/curate/?filter={name}").all("//ul[@class='sheet']//a/@href")
    return [int(address.partition("?")[0].rpartition("/")[2]) for address in addresses]


def test_approving_goes_on_to_the_next_and_undoing_comes_back(site, curator):
    best, first = site.links(site.tower)[0], review(curator, site.tower)
    second = first.press("Approve")
    assert (site.status(best), second.path) == ("approved", f"/curate/illustrations/{site.dahlia.id}")
    assert left(second) == left(first) - 1
    back = second.press("Undo")
    assert (site.status(best), back.path, left(back)) == ("suggested", first.path, left(first))


def test_rejecting_stays_and_offers_the_one_that_stood_next(site, curator):
    best, second, *_ = site.links(site.tower)
    page = review(curator, site.tower).press("Reject")
    assert site.status(best) == "rejected"
    assert page.all("//*[@id='candidate']/text()") == [second.candidate.title]


def test_a_verdict_ranks_the_other_candidates_again_at_once(site, curator):
    def scores():
        return {link.id: link.score for link in site.links(site.tower) if link.status == "suggested"}

    before, last = scores(), site.links(site.tower)[-1]
    review(curator, site.tower, f"link={last.id}").press("Approve and stay")
    assert any(abs(score - before[link]) > 1e-3 for link, score in scores().items() if link in before)


def test_candidates_can_be_sorted_by_gold(site, curator):
    last = site.links(site.tower)[-1]
    site.library.update("links", last.id, gold_score=2.0)
    assert review(curator, site.tower, "sort=gold").all("//*[@id='candidate']/text()") == [
        last.candidate.title
    ]


def test_the_lead_photograph_comes_first_and_there_is_only_one(site, curator, reader):
    for link in site.links(site.tower)[-2:]:
        review(curator, site.tower, f"link={link.id}").press("Make it the lead")
    assert shown_links(reader.open(f"/illustrations/{site.tower.id}"))[0] == link.id
    assert [each.id for each in site.links(site.tower) if each.lead] == [link.id]


def test_none_fits_clears_the_reader_s_page_until_something_new_is_found(site, curator, reader):
    _, _, weak = site.arrange(site.tower, {}, {}, {"match": "weak"})
    review(curator, site.tower).press("None fits")
    assert "No good match yet" in reader.open(f"/illustrations/{site.tower.id}").text
    assert queued(curator, "reviewed") == [site.tower.id]
    site.library.update("links", weak.id, match="same")
    assert site.tower.id in queued(curator, "waiting")


def test_filters_part_the_queue(site, curator):
    site.library.execute("UPDATE links SET match = 'same'")
    site.arrange(site.tower, {"status": "approved"})
    site.arrange(site.dahlia)
    site.library.update("illustrations", site.photographer.id, caption=None)
    assert queued(curator, "reviewed") == [site.tower.id]
    assert queued(curator, "unmatched") == [site.dahlia.id]
    assert queued(curator, "uncaptioned") == [site.photographer.id]
    assert queued(curator, "waiting") == [site.dahlia.id, *queued(curator, "suggested")]
    assert review(curator, site.dahlia, "filter=unmatched").press("Approve").path == "/curate/"


def test_a_long_queue_is_counted_only_so_far(site, curator, monkeypatch):
    monkeypatch.setattr("web.curating.queue.MOST_COUNTED", 2)
    site.arrange(site.tower, {"status": "approved"})
    listing = curator.open("/curate/")
    assert "2+ left" in review(curator, site.dahlia).text
    assert "2+ illustrations left" in listing.text
    assert "Reviewed 1" in listing.text


def test_the_queue_goes_round_to_what_was_skipped(site, curator):
    assert review(curator, site.photographer).press("Approve").path.endswith(f"/{site.tower.id}")


def test_bulk_review_offers_the_best_link_of_each_waiting_illustration_unticked(site, curator):
    site.library.execute("UPDATE links SET confidence = 0.1")
    sure, _ = site.arrange(site.tower, {"confidence": 0.95}, {"confidence": 0.9})
    site.arrange(site.dahlia, {"status": "approved"}, {"confidence": 0.99})
    page = curator.open("/curate/confident")
    best = [best_of(site, each) for each in queued(curator, "waiting")]
    assert page.all("//input[@name='link']/@value") == [str(link.id) for link in best]
    assert site.dahlia.id not in {link.illustration_id for link in best}
    assert not page.all("//input[@checked]")
    assert curator.open("/curate/confident?confidence=80").all("//input[@name='link']/@value") == [
        str(sure.id)
    ]


def test_bulk_verdicts_take_only_the_ticked_and_are_undone_as_one(site, curator, colleague):
    links = [site.arrange(each, {})[0] for each in (site.tower, site.dahlia, site.photographer)]
    page, ticked = curator.open("/curate/confident"), [links[0].id, links[2].id]
    colleague.post(f"/curate/links/{links[1].id}/verdict", verdict="approve")
    for label, status in (
        ("Approve the ticked", "approved"),
        ("Only alike", "approved"),
        ("None fits", "rejected"),
    ):
        done = page.press(label, link=ticked)
        assert list(map(site.status, links)) == [status, "approved", status]
        assert site.links(site.tower)[0].only_alike == (label == "Only alike")
        assert set(queued(curator, "reviewed")) == {link.illustration_id for link in links}
        done.press("Undo")
        assert queued(curator, "reviewed") == [site.dahlia.id]


def test_the_sheet_shows_nine_candidates_with_match_reasons_and_a_digit_each(site, curator):
    site.arrange(site.tower, {"reasons": '["Same view", "Its title names it"]'}, {"match": "similar"})
    page, links = review(curator, site.tower), site.links(site.tower)
    assert page.all("//ol[@class='candidates']/li/@data-link") == [str(link.id) for link in links[:9]]
    assert page.all("//ol//*[starts-with(@class, 'match')]/text()")[:3] == ["Same", "Similar", "Weak"]
    assert "Same view. Its title names it" in page.text
    assert curator.get(page.all("//img[@class='printed']/@src")[0]).mimetype == "image/jpeg"
    page.press("7")
    assert [link.id for link in links if site.status(link) == "approved"] == [links[6].id]


def test_a_link_approved_as_only_alike_is_never_the_same(site, curator, colleague, reader):
    [link], theirs = site.arrange(site.tower, {}), review(colleague, site.tower)
    page = review(curator, site.tower).press("Only alike")
    [shown] = reader.get(f"/api/illustrations/{site.tower.id}/links").json["items"]
    assert (shown["id"], shown["status"], shown["match"]) == (link.id, "approved", "similar")
    assert theirs.press("Approve").status == 409
    page.press("Undo")
    assert (site.links(site.tower)[0].match, site.links(site.tower)[0].only_alike) == ("same", False)


@pytest.mark.parametrize("label", ["Approve and stay", "Only alike", "Reject", "None fits"])
def test_a_verdict_publishes_no_other_link(site, curator, label):
    for judged in (site.links(site.tower)[0], site.links(site.tower)[-1]):
        before = site.matches()
        page = review(curator, site.tower, f"link={judged.id}").press(label)
        changed = dict(site.matches().items() - before.items())
        assert [link for link, (_, public) in changed.items() if public and link != judged.id] == []
        page.press("Undo")
        assert site.matches() == before


def test_a_changed_subject_leaves_the_links_of_other_illustrations_alone(site, curator):
    own, before = dict.fromkeys(link.id for link in site.links(site.photographer)), site.matches()
    page = review(curator, site.photographer).press("Save only", subject="Tabby cat", subject_is="kind")
    site.run_jobs()
    assert site.matches() | own == before | own
    page.press("Undo")
    site.run_jobs()
    assert site.matches() == before


def test_the_forms_of_the_first_release_work_as_they_were_sent(site, curator):
    first, second, third, *_ = site.links(site.tower)
    sheet, words = f"/curate/illustrations/{site.tower.id}", {"caption": "A pagoda", "queries": "pagoda"}
    started_from = {"was_caption": site.tower.caption, "was_queries": "\r\n".join(site.tower.queries)}
    for url, form in (
        (f"/curate/links/{first.id}/verdict", {"verdict": "approve-and-stay", "was_status": "suggested"}),
        (f"/curate/links/{second.id}/verdict", {"verdict": "reject", "was_status": "suggested"}),
        ("/curate/confident", {"link": [third.id]}),
        (f"{sheet}/words", words | started_from),
        (f"/curate/illustrations/{site.dahlia.id}/none", {}),
        ("/curate/books/sample", {"author": "Anon", "was_author": ""}),
    ):
        assert curator.post(url, **form).status_code == 303, url
    assert [site.status(link) for link in (first, second, third)] == ["approved", "rejected", "approved"]
    saved = site.again(site.tower)
    assert (saved.caption, saved.queries, saved.subjects_curated) == ("A pagoda", ("pagoda",), False)
    assert reader_links(site.library, site.dahlia.id) == []
    stale = curator.post(f"/curate/links/{second.id}/verdict", verdict="approve", was_status="suggested")
    assert stale.status_code == 409


@pytest.mark.parametrize("label", ["3", "Reject", "None fits", "Skip"])
def test_every_button_of_the_sheet_saves_what_was_typed(site, curator, label):
    review(curator, site.tower).press(label, caption="A pagoda", subject="Longevity Hill", queries="hill")
    saved = site.again(site.tower)
    assert (saved.caption, saved.subjects[0].name, saved.queries) == ("A pagoda", "Longevity Hill", ("hill",))


def test_a_verdict_is_saved_though_the_caption_clashes(site, curator, colleague):
    best, mine = site.links(site.tower)[0], review(curator, site.tower)
    review(colleague, site.tower).press("Save only", caption="Theirs")
    clash = mine.press("Approve", caption="Mine")
    assert (clash.status, site.status(best)) == (409, "approved")
    clash.press("Use mine")
    assert (site.again(site.tower).caption, site.status(best)) == ("Mine", "approved")


def test_a_changed_subject_is_searched_for_and_can_be_undone_once_it_has_an_entity(site, curator, colleague):
    theirs = review(colleague, site.tower)
    page = review(curator, site.tower).press("Save only", subject="Brick wall", subject_is="kind")
    site.run_jobs()
    changed = site.again(site.tower)
    [subject] = changed.subjects
    assert (subject.individual, changed.queries[0].lower()) == (False, "brick wall")
    assert theirs.press("Save only", subject="Pagoda").status == 409
    store_entities(site.library, site.tower.id, [subject], [replace(subject, id="Q1", label="wall")])
    page.press("Undo")
    site.run_jobs()
    assert site.again(site.tower) == site.tower


def test_the_stored_queue_follows_every_kind_of_change(site):
    chance, library = random.Random(0), site.library
    birds = dump_subjects([Subject("Owl"), Subject("Wren")])
    changes = [
        "UPDATE links SET status = 'approved' WHERE id % 23 = ?",
        "UPDATE links SET status = 'suggested' WHERE id % 3 = ? % 3",
        "UPDATE links SET match = 'weak' WHERE illustration_id = ?",
        "UPDATE links SET match = 'similar' WHERE id = 9 * ?",
        "UPDATE links SET is_copy = NOT is_copy WHERE illustration_id = ?",
        "UPDATE candidates SET source = iif(? % 2, 'commons', 'folder'), licence = NULL",
        "DELETE FROM links WHERE id % 29 = ?",
        """INSERT OR IGNORE INTO links (illustration_id, image_id, candidate_id)
           SELECT id, image_id, 1 FROM illustrations WHERE id = ?""",
        "INSERT INTO reports (link_id, note) SELECT id, '' FROM links WHERE illustration_id = ? LIMIT 1",
        "UPDATE reports SET answered = 1 WHERE id % 2 = ? % 2",
        "UPDATE illustrations SET none_fits = NOT none_fits WHERE id = ?",
        "UPDATE illustrations SET deleted = NOT deleted WHERE id = ?",
        "UPDATE illustrations SET caption = NULL WHERE id = ?",
        "UPDATE illustrations SET subjects = '[]' WHERE id = ?",
        f"UPDATE illustrations SET subjects = '{birds}' WHERE id = ?",
        "UPDATE pages SET number = number + 7 WHERE id = ?",
    ]
    with library.transaction():
        for change in [*chance.choices(changes, k=400), "DELETE FROM books WHERE ?"]:
            library.execute(change, [chance.randint(1, 6)])
            stored, current = (
                library.rows(f"SELECT * FROM {name} ORDER BY id")
                for name in ("standings", "current_standings")
            )
            assert list(map(tuple, stored)) == list(map(tuple, current)), change


def test_a_corrected_caption_makes_new_queries_for_the_search(site, curator):
    page = review(curator, site.tower).press("Save and search again", caption="A brick wall")
    assert "Searching" in page.text
    site.run_jobs()
    assert site.again(site.tower).queries[0].lower().endswith("brick wall")
    assert "The search is done" in review(curator, site.tower).text
    page.press("Undo")
    site.run_jobs()
    assert site.again(site.tower) == site.tower


def test_corrected_queries_are_used_as_typed_until_they_are_emptied(site, curator):
    review(curator, site.tower).press("Save and search again", queries=" gravel \r\n\r\nHubble\r\n")
    site.run_jobs()
    assert site.again(site.tower).queries == ("gravel", "Hubble")
    review(curator, site.tower).press("Save and search again", queries="")
    site.run_jobs()
    assert site.again(site.tower).queries == site.tower.queries


def test_two_curators_on_one_illustration_keep_both_their_work(site, curator, colleague):
    first, second = site.links(site.tower)[:2]
    mine, theirs = review(curator, site.tower), review(colleague, site.tower, f"link={second.id}")
    mine.press("Approve")
    theirs.press("Reject")
    mine.press("Save only", caption="A pagoda")
    theirs.press("Save only", queries="summer palace")
    assert (site.status(first), site.status(second)) == ("approved", "rejected")
    assert (site.again(site.tower).caption, site.again(site.tower).queries) == (
        "A pagoda",
        ("summer palace",),
    )


def test_a_curator_sees_another_s_value_before_replacing_it(site, curator, colleague):
    link, mine, theirs = site.links(site.tower)[0], review(curator, site.tower), review(colleague, site.tower)
    theirs.press("Save only", caption="Theirs")
    theirs.press("Reject")
    caption, verdict = mine.press("Save only", caption="Mine"), mine.press("Approve")
    assert (caption.status, verdict.status) == (409, 409)
    assert "It is now Theirs Yours Mine" in caption.text
    assert (site.again(site.tower).caption, site.status(link)) == ("Theirs", "rejected")
    caption.press("Use mine")
    verdict.press("Use mine")
    assert (site.again(site.tower).caption, site.status(link)) == ("Mine", "approved")


def test_a_verdict_holds_for_a_link_that_has_become_a_copy_meanwhile(site, curator):
    link, page = site.links(site.tower)[0], review(curator, site.tower)
    site.library.update("links", link.id, is_copy=1)
    page.press("Approve")
    assert site.status(link) == "approved"


def test_undoing_never_takes_back_another_s_later_work(site, curator, colleague):
    mine = review(curator, site.tower).press("Save only", caption="Mine")
    review(colleague, site.tower).press("Save only", caption="Theirs")
    assert mine.press("Undo").status == 409
    assert site.again(site.tower).caption == "Theirs"
    mine = review(curator, site.tower).press("Approve")
    review(colleague, site.tower).press("Make it the lead")
    assert mine.press("Undo").status == 409


def test_verdicts_at_the_same_moment_are_all_kept(site, curator, colleague):
    links = site.links(site.tower)[:8]

    def approve(visitor, share):
        return [
            visitor.post(f"/curate/links/{link.id}/verdict", verdict="approve").status_code for link in share
        ]

    with ThreadPoolExecutor() as pool:
        assert list(pool.map(approve, (curator, colleague), (links[::2], links[1::2]))) == [[303] * 4] * 2
    assert {site.status(link) for link in links} == {"approved"}


def test_the_history_says_who_did_what_and_cannot_be_rewritten(site, curator, colleague):
    title = site.links(site.tower)[0].candidate.title
    review(curator, site.tower).press("Approve")
    review(colleague, site.dahlia).press("Save only", caption="A flower")
    assert "A flower" not in curator.open("/curate/history?curator=keeper").text
    for statement in ("UPDATE decisions SET curator = 'another'", "DELETE FROM decisions"):
        with pytest.raises(sqlite3.IntegrityError, match="append-only"):
            site.library.execute(statement)
    remove_book(site.library, site.book.id)
    history = curator.open("/curate/history")
    assert f"Approved “{title}” keeper" in history.text
    assert "Changed the caption to “A flower” colleague" in history.text
    assert "What this decision changed is gone" in history.text
    assert not history.all("//button[starts-with(., 'Undo')]")
