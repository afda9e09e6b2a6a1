import pytest

from enrich.core.subjects import Subject
from enrich.matching.evidence import NAMED
from enrich.matching.titles import names_part, names_subject

CANTERBURY = Subject("Canterbury Cathedral")
NOTRE_DAME = Subject("Notre Dame", qualifiers=("Paris",))
ARCH = Subject("Triumphal Arch", qualifiers=("Orange",))
VENUS = Subject("The Birth of Venus", qualifiers=("Botticelli",))
EAGLE = Subject("Golden Eagle", individual=False, latin="Aquila chrysaetos")


@pytest.mark.parametrize(
    ("subject", "title"),
    [
        (CANTERBURY, "The nave of Canterbury Cathedral, 2014"),
        (CANTERBURY, "CanterburyCathedral03"),
        (CANTERBURY, "Cathédrale de Canterbury"),
        (Subject("Pisa Cathedral"), "Il Duomo di Pisa"),
        (Subject("Dom zu Cöln", label="Cologne Cathedral"), "Cologne cathedral at night"),
        (Subject("S. Paul's Cathedral", qualifiers=("London",)), "St Pauls from the river"),
        (Subject("Doge's Palace", qualifiers=("Venice",)), "Palais des Doges, Venise"),
        (Subject("Papal Palace", qualifiers=("Avignon",)), "Palais des Papes, Avignon"),
        (Subject("Magdalen Tower"), "Magdalen College, Oxford"),
        (Subject("The Alhambra"), "Alhambra, Granada"),
        (Subject("Monna Lisa"), "Mona Lisa"),
        (NOTRE_DAME, "Notre-Dame de Paris"),
        (ARCH, "Arc de triomphe d'Orange"),
        (VENUS, "Sandro Botticelli - Birth of Venus"),
        (EAGLE, "golden_eagles"),
        (EAGLE, "Aquila chrysaetos Flickr"),
        (Subject("Blue-bell", individual=False), "Bluebell wood"),
    ],
)
def test_a_title_names_its_subject(subject, title):
    assert names_subject(title, subject) >= NAMED


@pytest.mark.parametrize(
    ("subject", "title"),
    [
        (CANTERBURY, "Salisbury Cathedral"),
        (CANTERBURY, "Canterbury West station"),
        (CANTERBURY, "Canterbury in spring"),
        (CANTERBURY, "IMG_0001"),
        (CANTERBURY, ""),
        (Subject("Winchester Cathedral"), "Chichester Cathedral"),
        (Subject("Oxford Cathedral"), "Balliol College, Oxford"),
        (Subject("The Tower"), "A tower"),
        (Subject("The Nave"), "Nave"),
        (NOTRE_DAME, "Notre-Dame de Reims"),
        (ARCH, "Triumphal arch, Paris"),
        (VENUS, "Titian, The Birth of Venus"),
        (EAGLE, "Bald eagle"),
        (Subject("Lion", individual=False), "Dandelion"),
    ],
)
def test_a_title_that_only_shares_words_does_not(subject, title):
    assert names_subject(title, subject) < NAMED


@pytest.mark.parametrize(
    ("title", "named"),
    [("North porch, 2009", True), ("The porches", True), ("South porch", False), ("North transept", False)],
)
def test_a_part_is_told_from_its_neighbours(title, named):
    assert names_part(title, "north porch") is named
