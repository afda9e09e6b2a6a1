import pytest

from enrich.core.subjects import Category, Subject
from enrich.matching.evidence import names_part
from enrich.matching.titles import NAMED, names_another, names_subject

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
        (Subject("Cologne Cathedral"), "Kölner Dom bei Nacht"),
        (Subject("Antwerp Cathedral"), "Cattedrale Anversa 10"),
        (Subject("Wells Cathedral"), "Wellscathedralorgan"),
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
        (Subject("Wells Cathedral"), "Wells JBU03"),
        (Subject("Pisa Cathedral"), "Chiesa di San Sisto, Pisa"),
        (NOTRE_DAME, "Montréal - Notre-Dame"),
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
    [
        ("North porch, 2009", True),
        ("Nordportal und Nordvorhalle", True),
        ("The porch", False),
        ("South porch", False),
        ("North transept", False),
    ],
)
def test_a_part_is_told_from_its_neighbours(title, named):
    assert names_part(title, Subject("Elm Abbey", part="north porch")) is named


MAGDALEN = Subject("Magdalen College", qualifiers=("Oxford",))
DARWIN = Subject("Charles Darwin", category=Category.PERSON)
MADONNA = Subject("Madonna of the Chair", category=Category.WORK, qualifiers=("Raphael",))


@pytest.mark.parametrize(
    ("subject", "title", "other"),
    [
        (CANTERBURY, "The nave, Salisbury Cathedral", "Salisbury Cathedral"),
        (CANTERBURY, "Wells Cathedral from the east", "Wells Cathedral"),
        (CANTERBURY, "Burgos - Catedral 017", "Burgos Catedral"),
        (CANTERBURY, "Canterbury Cathedral and York Minster", None),
        (CANTERBURY, "Christ Church Cathedral, Canterbury", None),
        (CANTERBURY, "Christ Church Gate", None),
        (CANTERBURY, "Cathedral of St Peter", None),
        (CANTERBURY, "Beautiful Cathedral", None),
        (CANTERBURY, "A day trip from London", None),
        (NOTRE_DAME, "Cathédrale Notre-Dame de Reims", "Cathédrale Notre Dame de Reims"),
        (MAGDALEN, "Balliol College, Oxford", "Balliol College"),
        (MAGDALEN, "High Street, Oxford", None),
        (Subject("Hagia Sophia", qualifiers=("Constantinople",)), "Ayasofya, Istanbul", None),
        (DARWIN, "Thomas Huxley in 1880", "Thomas Huxley"),
        (DARWIN, "Erasmus Darwin and Charles Darwin", None),
        (DARWIN, "The naturalist, by John Collier", None),
        (MADONNA, "Madonna of the Goldfinch", "Madonna of the Goldfinch"),
        (MADONNA, "Titian - Madonna and Child", "Titian"),
        (MADONNA, "Raffaello, Madonna della Seggiola", None),
    ],
)
def test_only_a_title_that_clearly_names_another_counts_against(subject, title, other):
    assert names_another(title, subject) == other
