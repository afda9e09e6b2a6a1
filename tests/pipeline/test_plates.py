"""Each sure subject of a plate is searched for, ranked and exported on its own."""

import csv
import io
import json
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

from enrich.core.geometry import Box
from enrich.core.jpeg import PAGE_SIDE, encode_jpeg
from enrich.core.subjects import Category, Figure, NamedBy, Place, Subject
from enrich.library.illustrations import book_illustrations
from enrich.library.images import image_path, store_image
from enrich.library.links import all_links
from enrich.library.subjects import dump_subjects
from enrich.pipeline import search_again
from enrich.pipeline.describing import Describer
from enrich.sources.folder import Folder

LEFT, RIGHT = Box(0, 0, 500, 400), Box(500, 0, 500, 400)
MENTION = NamedBy(Place.LEGEND, 1, "1. Dahlia. 2. Cat.")
DAHLIA = Subject(
    "Dahlia", False, Category.SPECIES, confidence=0.9, named_by=MENTION, figures=(Figure("1", LEFT),)
)
CAT = replace(DAHLIA, name="Cat", latin="Felis catus", figures=(Figure("2", RIGHT),))
RUNNER_UP = Subject("Coffee", confidence=0.2)


@pytest.fixture
def plate(library):
    """The sample's first illustration, made into a plate of its dahlia and its cat."""
    first, dahlia, _, cat, *_ = book_illustrations(library, 1)
    halves = [
        Image.open(image_path(library, it.image.hash)).convert("RGB").resize((500, 400))
        for it in (dahlia, cat)
    ]
    image_id = store_image(library, encode_jpeg(np.hstack(halves), PAGE_SIDE))
    library.update("pages", first.page_id, image_id=image_id, width=1000, height=400)
    subjects = dump_subjects([DAHLIA, CAT, RUNNER_UP])
    library.update("illustrations", first.id, image_id=image_id, subjects=subjects, subjects_curated=1)
    return first.id


def test_each_sure_subject_leads_with_its_own_photograph_in_every_export(library, plate, enrich, monkeypatch):
    listings, everything = [], Folder.everything
    monkeypatch.setattr(Folder, "everything", lambda folder: listings.append(folder) or everything(folder))

    assert search_again(library, plate).problems == ()

    def export(name):
        return enrich("export", "--library", library.path, "--format", name).stdout

    line = json.loads(export("jsonl").splitlines()[0])
    assert len(listings) == 1
    assert {link["subject"] for link in line["links"]} == {0, 1}
    for place, word in enumerate(("dahlia", "cat")):
        best = next(link for link in line["links"] if link["subject"] == place)
        assert word in best["title"].lower() and best["match"] == "same"
    assert line["subjects"][1] == {
        "name": "Cat",
        "latin": "Felis catus",
        "is": "kind",
        "id": None,
        "coordinates": None,
        "confidence": 0.9,
        "named_by": {"how": "legend", "page": 1, "text": "1. Dahlia. 2. Cat."},
        "figures": [{"number": "2", "bbox": [500, 0, 500, 400]}],
    }
    rows = [row for row in csv.DictReader(io.StringIO(export("csv").lstrip("\ufeff"))) if row["page"] == "1"]
    assert {
        (row["subject_name"], row["subject_confidence"], row["figures"], bool(row["url"])) for row in rows
    } == {
        ("Dahlia", "0.9", "1 at 0,0,500,400", True),
        ("Cat", "0.9", "2 at 500,0,500,400", True),
        ("Coffee", "0.2", "", False),
    }


def test_what_a_curator_changes_during_a_search_wins(library, plate, monkeypatch):
    async def rename_meanwhile(*_):
        library.update("illustrations", plate, subjects=dump_subjects([Subject("Coins"), Subject("Cups")]))

    monkeypatch.setattr(Describer, "describe_figure", rename_meanwhile)

    search_again(library, plate)

    assert [subject.name for subject in book_illustrations(library, 1)[0].subjects] == ["Coins", "Cups"]
    assert all_links(library, plate) == []
