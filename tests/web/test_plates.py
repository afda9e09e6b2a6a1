"""Names from elsewhere in the book, doubtful names, and plates of many subjects."""

from dataclasses import replace

import numpy as np
import pytest

from enrich.core.geometry import Box, turn_clockwise
from enrich.core.subjects import Figure, Subject
from tests.web.visitors import review
from web.wording import frames, view_box


@pytest.fixture
def plate(site):
    return site.make_plate(site.dahlia)


def names(site, illustration):
    return [subject.name for subject in site.again(illustration).sure_subjects]


def test_each_subject_of_a_plate_has_its_photograph_its_figures_and_its_mention(site, plate, reader):
    page, same = (
        reader.open(f"/illustrations/{plate.id}"),
        [link for link in site.links(plate) if not link.weak],
    )
    for link in same:
        [entry] = page.all(f"//li[@data-subject='{link.subject}']")
        assert plate.subjects[link.subject].name in entry.text_content()
        assert link.image.hash in entry.xpath("img/@src")[0]
        assert entry.xpath(".//a[.='Named on the facing page']/@href") == [f"/pages/{site.tower.page_id}"]
    assert len(page.all("//g[@data-subject]/rect")) == 3
    [wren] = (link for link in same if link.subject == 1)
    assert reader.open(f"/illustrations/{plate.id}/links/{wren.id}").all("//h1/text()") == ["Wren"]
    assert wren.image.hash in reader.open("/subjects/wren").all("//figure[@class='today']//img/@src")[0]

    subjects = reader.get(f"/api/illustrations/{plate.id}").json["subjects"]
    assert (subjects[1]["named_by"]["how"], subjects[1]["figures"][0]["number"]) == ("facing", "2")
    assert {link["subject"] for link in reader.get(f"/api/illustrations/{plate.id}/links").json["items"]} == {
        0,
        1,
        2,
    }
    notes = reader.get("/books/sample/manifest.json").json["items"][1]["annotations"][0]["items"]
    [tag] = (note for note in notes if note["id"].endswith("/subjects/2"))
    assert tag["target"].endswith("#xywh={},{},{},{}".format(*plate.subjects[1].figures[0].box))


def test_readers_meet_no_doubtful_subject_and_no_bare_wikidata_id(site, plate, curator, reader):
    review(curator, site.tower).press("Save only", subject="Q999999999")
    assert "Readers do not see it" in review(curator, site.tower).text
    site.library.execute("UPDATE illustrations SET caption = NULL")
    paths = ["/", "/books/sample", "/browse", "/subjects?letter=E", "/subjects?letter=Q", "/sitemap.xml"]
    paths += [
        "/books/sample/manifest.json",
        "/api/books/sample/illustrations",
        "/search?q=owl",
        "/api/search?q=owl",
    ]
    paths += [
        url for each in (plate, site.tower) for url in (f"/illustrations/{each.id}", f"/pages/{each.page_id}")
    ]
    for path in paths:
        reply = reader.get(path)
        assert reply.status_code == 200 and "eagle" not in reply.text.lower() and "Q9999" not in reply.text, (
            path
        )
    assert {reader.get(f"/subjects/{key}").status_code for key in ("eagle-owl", "Q999999999")} == {404}


def test_the_address_of_a_mended_name_redirects(site, reader):
    site.name(site.tower, Subject("Ludlow Castte"))
    site.name(site.tower, Subject("Ludlow Castle"))
    moved = reader.get("/subjects/ludlow-castte")
    assert (moved.status_code, moved.location) == (301, "/subjects/ludlow-castle")
    assert reader.get("/api/subjects/ludlow-castte/illustrations", follow_redirects=True).json["items"]
    site.library.update("books", site.book.id, published=0)
    assert reader.get("/subjects/ludlow-castte").status_code == 404


@pytest.mark.parametrize("rotation", [0, 90, 180, 270])
def test_a_figure_is_marked_where_the_upright_plate_has_it(site, rotation):
    plate, figure = replace(site.tower, box=Box(10, 20, 70, 40), rotation=rotation), Box(15, 30, 20, 8)
    page = np.zeros((100, 100), np.uint8)
    page[figure.slices] = 1
    upright = turn_clockwise(page[plate.box.slices], rotation)
    [frame] = frames(Subject("Wren", figures=(Figure(None, figure),)), plate)
    assert upright[frame.slices].sum() == frame.area == figure.area
    assert view_box(plate) == "0 0 {1} {0}".format(*upright.shape)


def test_a_runner_up_takes_the_subject_s_place_and_a_false_subject_is_dropped(site, curator):
    site.name(site.tower, Subject("Sanjom Soup", confidence=0.6), Subject("Summer Palace", confidence=0.4))
    page = review(curator, site.tower).press("G Summer Palace")
    assert (names(site, site.tower), "G Sanjom Soup" in page.text) == (["Summer Palace"], True)
    page = page.press("Not this")
    assert names(site, site.tower) == []
    page.press("Undo").press("Undo")
    assert names(site, site.tower) == ["Sanjom Soup"]


def test_a_plate_waits_until_each_subject_is_settled(site, plate, curator):
    page = review(curator, plate).press("Approve")
    assert plate.id in site.library.values("SELECT id FROM standings WHERE waiting")
    assert review(curator, plate).all("//h1/text()") == page.all("//h1/text()") == ["Wren"]
    assert page.press("None fits").press("Approve").path != page.path
    assert plate.id in site.library.values("SELECT id FROM standings WHERE reviewed")


def test_two_curators_rename_and_mark_the_subjects_of_one_plate(site, plate, curator, colleague):
    owl, stale = review(curator, plate), review(colleague, plate)
    wren = colleague.open(stale.all("//*[@data-key='arrowdown']/@href")[0])
    owl.press("Save only", subject="")
    wren.press("Save only", subject="Goldcrest")
    assert names(site, plate) == ["Goldcrest", "Heron"]
    assert site.again(plate).subjects[0].figures == plate.subjects[1].figures
    assert stale.press("Save only", subject="Tawny owl").status == 409

    mine, theirs = (each.open(f"/curate/illustrations/{plate.id}/figures") for each in (curator, colleague))
    theirs.press("Save the figure", height=100)
    clash = mine.press("Save the figure", height=150)
    assert "colleague: Moved a figure" in clash.text
    page = clash.press("Use mine")
    assert [figure.box.height for figure in site.again(plate).subjects[0].figures] == [150]
    page.press("Save the figure", owner=page.all("//option[.='Heron']/@value")[0])
    assert [len(each.figures) for each in site.again(plate).sure_subjects] == [0, 2]
    assert mine.press("Add the figure", x=0, y=0, width=30, height=30).status == 400


def test_the_queue_lists_the_unnamed_first(site, curator):
    site.name(site.photographer, Subject("Camera", confidence=0.2))
    listing = curator.open("/curate/?filter=unnamed")
    addresses = listing.all("//ul[@class='sheet']//a/@href")
    assert (len(addresses), f"/{site.photographer.id}?" in addresses[0]) == (6, True)
    first = curator.open(listing.all("//a[.='Start reviewing']/@href")[0])
    assert first.press("G Camera").press("Approve").path.endswith(f"/{site.tower.id}")
