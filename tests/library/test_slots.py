"""Links stay with their subject, whatever happens to the list of subjects."""

import pytest

from enrich.core.geometry import Box
from enrich.core.subjects import Subject
from enrich.library import Library
from enrich.library.illustrations import find_illustration
from enrich.library.images import store_image
from enrich.library.links import all_links
from enrich.library.searches import Find, store_link, store_search, subject_slots
from enrich.library.subjects import dump_subjects, mended_key
from enrich.sources.model import Candidate
from tests.library.test_records import add, find_at, flat


class Plate:
    def __init__(self, library):
        self.library = library
        _, (page,) = add(library, "book", "a")
        self.id = find_at(library, page, Box(0, 0, 9, 9))[0].id

    def name(self, *subjects):
        named = [Subject(it) if isinstance(it, str) else it for it in subjects]
        self.library.update("illustrations", self.id, subjects=dump_subjects(named))

    def find(self, title):
        image_id = store_image(self.library, flat(sum(title.encode()) % 250))
        return Find(Candidate(f"https://a.example/{title}", "commons", title), image_id)

    def search(self, place, *titles):
        slot = subject_slots(self.library, self.id)[place]
        store_search(self.library, self.id, "web", [*map(self.find, titles)], "recipe", slot=slot)

    def judge(self, title, status):
        self.library.execute(
            """UPDATE links SET status = ?, curated = 1
               WHERE candidate_id = (SELECT id FROM candidates WHERE title = ?)""",
            [status, title],
        )

    def links(self):
        subjects = find_illustration(self.library, self.id).subjects
        return {
            (link.candidate.title, None if link.subject is None else subjects[link.subject].name)
            for link in all_links(self.library, self.id)
        }


@pytest.fixture
def plate(tmp_path):
    with Library(tmp_path, create=True) as library:
        plate = Plate(library)
        plate.name("Lion", "Tigre", "Lynx")
        for place, title in enumerate(("lion", "tiger", "lynx")):
            plate.search(place, title)
        yield plate


def test_links_follow_subjects_that_are_reordered_and_renamed(plate):
    plate.name("Lynx", "Lion", "Tigre")
    assert plate.links() == {("lion", "Lion"), ("tiger", "Tigre"), ("lynx", "Lynx")}

    plate.name("Asiatic lion", "Tiger", "Lynx")
    assert plate.links() == {("lion", "Asiatic lion"), ("tiger", "Tiger"), ("lynx", "Lynx")}


def test_a_removed_subject_loses_its_suggestions_and_gets_its_verdicts_back(plate):
    plate.search(1, "tiger", "cub")
    plate.judge("cub", "approved")

    plate.name("Lion", "Lynx")
    assert plate.links() == {("lion", "Lion"), ("lynx", "Lynx"), ("cub", None)}

    plate.name("Lion", "Tigre", "Lynx")
    assert plate.links() == {("lion", "Lion"), ("lynx", "Lynx"), ("cub", "Tigre")}


def test_a_rejection_outlasts_its_subject(plate):
    plate.judge("tiger", "rejected")
    plate.name("Tiger")

    plate.search(0, "tiger", "cub")

    assert plate.links() == {("tiger", None), ("cub", "Tiger")}


def test_one_photograph_may_show_two_subjects(plate):
    plate.search(0, "zoo")
    store_link(plate.library, plate.id, plate.find("zoo"), None, subject=2)

    assert {name for title, name in plate.links() if title == "zoo"} == {"Lion", "Lynx"}


def test_a_picture_of_one_subject_keeps_its_links_while_it_has_no_name(plate):
    plate.name("Lion")
    plate.name()
    assert plate.links() == {("lion", None)}

    plate.name("Lioness", Subject("Cat", confidence=0.3))
    assert plate.links() == {("lion", "Lioness")}
    assert list(subject_slots(plate.library, plate.id)) == [0]
    assert plate.library.values("SELECT name FROM illustration_subjects") == ["Lioness"]


def test_only_a_mended_or_resolved_name_leads_on_to_its_new_key(plate):
    plate.name("Lion", "Tiger", "Wolf")
    plate.name(Subject("Lion", id="Q140"), Subject("Tiger", id="Q19939"))

    keys = [mended_key(plate.library, key) for key in ("lion", "tigre", "lynx", "unheard-of")]

    assert keys == ["Q140", "Q19939", None, None]
