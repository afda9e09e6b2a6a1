import sqlite3
from concurrent.futures import ThreadPoolExecutor

import pytest

from enrich.library.images import read_image
from enrich.library.removal import remove_book
from tests.web.visitors import shown_links, upload


def review(visitor, illustration, arguments=""):
    return visitor.open(f"/curate/illustrations/{illustration.id}?{arguments}")


def left(page):
    return int(page.all("//*[@id='left']/a/text()")[0].split()[0])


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


def test_rejecting_stays_and_offers_the_best_of_the_rest(site, curator):
    best = site.links(site.tower)[0]
    page = review(curator, site.tower).press("Reject")
    assert site.status(best) == "rejected"
    assert page.all("//*[@id='candidate']/text()") == [site.links(site.tower)[0].candidate.title]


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
    _, _, weak = site.arrange(site.tower, {}, {}, {"weak": 1})
    review(curator, site.tower).press("None fits")
    assert "No good match yet" in reader.open(f"/illustrations/{site.tower.id}").text
    assert queued(curator, "reviewed") == [site.tower.id]
    site.library.update("links", weak.id, weak=0)
    assert site.tower.id in queued(curator, "waiting")


def test_filters_part_the_queue(site, curator):
    site.library.execute("UPDATE links SET weak = 0")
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


def test_approving_by_confidence_takes_only_what_the_preview_showed(site, curator, colleague):
    site.library.execute("UPDATE links SET confidence = 0.1")
    sure, disputed, late = site.arrange(
        site.tower, {"confidence": 0.95}, {"confidence": 0.8}, {"confidence": 0.79}
    )
    [other] = site.arrange(site.dahlia, {"confidence": 0.9})
    preview = curator.open("/curate/confident?confidence=80")
    assert "3 suggestions" in preview.text
    colleague.post(f"/curate/links/{disputed.id}/verdict", verdict="reject")
    site.library.update("links", late.id, confidence=0.99)
    done = preview.press("Approve the ticked")
    links = (sure, other, disputed, late)
    assert list(map(site.status, links)) == ["approved", "approved", "rejected", "suggested"]
    site.run_jobs()
    done.press("Undo")
    assert list(map(site.status, links)) == ["suggested", "suggested", "rejected", "suggested"]


def test_a_corrected_caption_makes_new_queries_for_the_search(site, curator):
    page = review(curator, site.tower).press("Save and search again", caption="A brick wall")
    assert "Searching" in page.text
    site.run_jobs()
    assert site.again(site.tower).queries[0] == "brick wall"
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


def test_an_uploaded_link_is_approved_and_credited_and_undoing_withdraws_it(site, curator, reader):
    picture = upload(read_image(site.library, site.dahlia.image.id), "From the lake.jpg")
    page = review(curator, site.tower).press(
        "Add and approve", picture=picture, author="The library", licence="CC0"
    )
    assert (
        "From the lake The library CC0 Added by a curator"
        in reader.open(f"/illustrations/{site.tower.id}").text
    )
    page.press("Undo")
    assert "From the lake" not in reader.open(f"/illustrations/{site.tower.id}").text


def test_a_link_by_url_is_fetched_from_trusted_hosts_only(site, curator, picture_url):
    refused = review(curator, site.tower).press("Add and approve", url=picture_url, licence="CC0")
    assert (refused.status, "trusted_hosts" in refused.text) == (400, True)
    site.set(trusted_hosts=("127.0.0.1",))
    review(curator, site.tower).press("Add and approve", url=picture_url, licence="CC0")
    assert (site.links(site.tower)[0].candidate.url, site.links(site.tower)[0].status) == (
        picture_url,
        "approved",
    )


def test_a_link_needs_one_picture(site, curator):
    page, before = review(curator, site.tower), site.contents()
    for fields in ({}, {"url": f"file://{site.library.database_path}"}, {"picture": upload(b"text")}):
        assert page.press("Add and approve", **fields).status == 400
    assert site.contents() == before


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
    assert "It is nowTheirs YoursMine" in caption.text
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
    assert history.press("Undo").status == 409
