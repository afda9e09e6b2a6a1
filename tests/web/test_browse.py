"""Browsing, the map's data, and what IIIF viewers are given."""

import json
import random
from collections import Counter

import pytest
from iiif_prezi3 import Collection, Manifest

from benchmarks.contact_sheet import fill_queue
from enrich.core.geometry import Box
from enrich.core.regions import Word
from enrich.core.subjects import Subject
from enrich.library.illustrations import find_illustration
from enrich.library.page_text import store_page_text
from tests.web.visitors import review

PALACE = Subject("Summer Palace", id="Q4132", coordinates=(39.9975, 116.2689))


def pictures(page):
    return [int(url.rpartition("/")[2]) for url in page.all("//ul[@class='sheet']//a/@href")]


def test_pictures_are_browsed_and_searches_narrowed_by_type_date_and_subject(site, reader):
    site.library.execute("UPDATE illustrations SET picture = iif(id = ?, 'view', 'object')", [site.tower.id])
    site.library.update("books", site.book.id, year="12 May 1898")
    site.name(site.tower, PALACE)
    page = reader.open("/browse")
    assert page.all("//ul[@class='chips']//a/text()") == [
        "All types",
        "Views",
        "Objects",
        "All dates",
        "1890s",
    ]
    assert pictures(reader.open("/browse?type=view&decade=1890")) == [site.tower.id]
    assert pictures(reader.open("/browse?decade=undated")) == []
    for narrowing, count in (
        ("", 5),
        ("type=view", 1),
        ("subject=Q4132", 1),
        ("decade=1890", 5),
        ("decade=1900", 0),
    ):
        found = reader.get(f"/api/search?q=fig&{narrowing}").json["items"]
        assert sum(hit["found_by"] == "caption" for hit in found) == count, narrowing
    assert {reader.get(f"/browse?{wrong}").status_code for wrong in ("type='", "decade=1e9")} == {400}
    site.library.update("books", site.book.id, published=0)
    assert pictures(reader.open("/browse")) == []


def test_subjects_are_listed_by_their_first_letter_whatever_its_accent(site, reader, monkeypatch):
    monkeypatch.setattr("web.browse.SUBJECTS_AT_ONCE", 2)
    site.library.execute("UPDATE illustrations SET subjects = '[]'")
    site.name(site.tower, *map(Subject, ("Eyam", "église", "Ely", "Zebra", "Ярославль", "頤和園", "Øresund")))
    site.name(site.dahlia, Subject("Ely"))
    page = reader.open("/subjects")
    assert page.all("//ul[@class='chips letters']//a/text()") == ["E", "O", "Z", "Я", "…"]
    assert "Église 1 illustration Ely 2 illustrations Next" in page.text
    assert "Eyam" in reader.open(page.all("//a[@rel='next']/@href")[0]).text
    assert "頤和園" in reader.open("/subjects?letter=…").text


def test_the_pins_hold_each_place_once_at_every_scale(site, reader):
    chance, ids = random.Random(0), fill_queue(site.library, 40)
    places = {
        each: (chance.choice((51.2, -33.9)) + chance.randrange(3) / 50, chance.choice((-0.1, 179)))
        for each in ids
    }
    with site.library.transaction():
        for each in [*ids, *ids[:9]]:  # some move
            site.name(find_illustration(site.library, each), Subject("Far", coordinates=(0.0, 0.0)))
            site.name(find_illustration(site.library, each), Subject("Near", coordinates=places[each]))
        site.library.update("illustrations", ids[0], deleted=1)
    del places[ids[0]]
    for area in ("-90,-180,90,180", "51,-1,52,1", "51.19,-0.11,51.25,-0.09"):
        south, west, north, east = map(float, area.split(","))
        inside = Counter(at for at in places.values() if south <= at[0] <= north and west <= at[1] <= east)
        pins = reader.get(f"/map/pins?area={area}").json["pins"]
        assert pins == reader.get(f"/map/pins?area={area}&book=sample").json["pins"]
        assert sum(pin["illustrations"] for pin in pins) == inside.total()
        listed = reader.open("/map?area=" + ",".join(map(str, pins[0]["area"])))
        assert len(listed.all("//*[@data-at]")) == pins[0]["illustrations"]
    assert all(pin["is_one_spot"] for pin in pins) and len(pins) == len(inside)
    assert {
        reader.get(f"/map/pins?area={wrong}").status_code for wrong in ("1,2", "nan,0,1,1", "0,0,99,1")
    } == {400}
    site.library.update("books", site.book.id, published=0)
    assert reader.get("/map/pins").json["pins"] == []


@pytest.mark.parametrize("typed", ["51.25, -1.5", "51,25; −1,5", "51.25 -1.5", "51.25,-1.5"])
def test_a_curator_s_pin_comes_before_the_subject_s_place(site, curator, reader, typed):
    site.name(site.tower, PALACE)
    page = review(curator, site.tower).press("Save the pin", pin=typed)
    assert reader.get(f"/api/illustrations/{site.tower.id}").json["coordinates"] == [51.25, -1.5]
    assert page.press("Save the pin", pin="91, 0").status == 400
    page.press("Undo")
    assert "39.9975° N, 116.2689° E" in reader.open("/books/sample/map").text


def test_only_a_public_source_says_where_a_photograph_was_taken(site, reader):
    [link] = site.arrange(site.tower, {})
    for spec, is_shown in (("folder:/photographs", False), ("commons", True)):
        said = json.dumps({"camera": [40.0, 116.25]})
        site.library.execute("INSERT OR REPLACE INTO claims VALUES (?, ?, '', ?)", [link.id, spec, said])
        assert ("40.0000° N, 116.2500° E" in reader.open(f"/illustrations/{site.tower.id}").text) == is_shown


def test_places_are_exported_with_the_longitude_first(site, reader):
    site.name(site.tower, PALACE)
    [point] = reader.get("/books/sample/places.geojson").json["features"]
    manifest = reader.get("/books/sample/manifest.json").json
    assert manifest["@context"][0] == "http://iiif.io/api/extension/navplace/context.json"
    for feature in (
        point,
        manifest["navPlace"]["features"][0],
        manifest["items"][0]["navPlace"]["features"][0],
    ):
        assert feature["geometry"] == {"type": "Point", "coordinates": [116.2689, 39.9975]}
    assert "navPlace" not in manifest["items"][1]


def test_viewers_get_the_collection_the_text_its_search_and_who_made_each_note(site, curator, reader):
    store_page_text(
        site.library, site.tower.page_id, [Word("Pilgrims", Box(10, 20, 30, 40))], [], by_ocr=True
    )
    review(curator, site.tower).press("Approve")
    collection = reader.get("/collection.json").json
    manifest = reader.get(collection["items"][0]["id"]).json
    Collection(**collection), Manifest(**manifest)
    canvas = manifest["items"][0]
    makers = {
        note["motivation"]: note["creator"]["type"]
        for page in canvas["annotations"]
        for note in reversed(page["items"])
    }
    assert makers == {
        "commenting": "Software",
        "linking": "Person",
        "tagging": "Software",
        "supplementing": "Software",
    }
    assert reader.get(manifest["rendering"][0]["id"]).text.startswith("Pilgrims\n\f")
    found = reader.get(f"{manifest['service'][0]['@id']}?q=pilgrim&user=any")
    assert found.json["resources"][0]["on"] == f"{canvas['id']}#xywh=10,20,30,40"
    assert (found.json["within"]["ignored"], found.headers["Access-Control-Allow-Origin"]) == (["user"], "*")
    site.library.update("books", site.book.id, published=0)
    assert reader.get("/collection.json").json["items"] == []
    assert {
        curator.get(f"/books/sample/{end}").status_code for end in ("search", "text.txt", "places.geojson")
    } == {404}
