import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.caption_names import FIRST_QUERIES, TARGET, cases
from enrich.core.subjects import Category, PictureType, Subject
from enrich.subjects import BookFacts, identify, name_subject, queries_for, site_of
from enrich.subjects.identification import interpret_citation
from enrich.subjects.lexicon import LANGUAGES, lexicon_of
from enrich.subjects.slips import mend
from enrich.text.words import fold_text


def book(title="Odds and Ends", language="en", **vocabulary):
    return BookFacts(title, language, site_of(title, language), vocabulary)


CANTERBURY = book("The Cathedral Church of Canterbury: A Description of Its Fabric", becket=4, bell=9)
BIRDS, ART, ENGINES = book("British Birds"), book("A History of Art"), book("Gas and Oil Engines")
BUILDING, WORK = Category.BUILDING, Category.WORK

EXAMPLES = [
    (
        BIRDS,
        "Fig. 12.—The Golden Eagle (Aquila chrysaetos), one-eighth natural size",
        Subject("Golden Eagle", False, Category.SPECIES, latin="Aquila chrysaetos"),
        ("Golden Eagle", "Aquila chrysaetos"),
    ),
    (
        book("Enciclopedia Italiana, vol. 5", "it"),
        "ASSISI - Basilica di S. Francesco: chiesa superiore (fot. Alinari)",
        Subject("Basilica di S. Francesco", True, BUILDING, "chiesa superiore", qualifiers=("Assisi",)),
        ("Basilica di S. Francesco chiesa superiore Assisi",),
    ),
    (
        book("Wanderings in Spain"),
        "Court of the Lions",
        Subject("Court of the Lions", True, BUILDING),
        ("Court of the Lions",),
    ),
    (
        ART,
        "Fig. 201. Madonna della Sedia. Raphael. Pitti Palace, Florence",
        Subject("Madonna della Sedia", True, WORK, qualifiers=("Raphael", "Pitti Palace", "Florence")),
        ("Madonna della Sedia Raphael", "Madonna della Sedia"),
    ),
    (
        book("Meyers Konversations-Lexikon", "de"),
        "Fig. 3. Dom zu Cöln. Westfaçade",
        Subject("Dom zu Cöln", True, BUILDING, "Westfaçade", qualifiers=("Cöln",)),
        ("Dom zu Cöln Westfaçade", "Dom zu Cöln"),
    ),
    (
        book("Canterbury Cathedral"),
        "THE NORTH-WEST TRANSEPT, FROM THE CLOISTERS",
        Subject("Canterbury Cathedral", True, BUILDING, "north-west transept"),
        ("Canterbury Cathedral north-west transept", "Canterbury Cathedral transept"),
    ),
]


@pytest.mark.parametrize(("facts", "caption", "subject", "queries"), EXAMPLES)
def test_a_caption_asks_for_the_thing_by_its_name(facts, caption, subject, queries):
    found = identify(caption, facts)
    assert found.subjects == (subject,)
    assert found.queries[: len(queries)] == queries
    assert not found.guessed


@pytest.mark.parametrize(("facts", "caption", "subject", "queries"), EXAMPLES)
def test_a_caption_in_capitals_reads_the_same(facts, caption, subject, queries):
    found = identify(caption.upper(), facts)
    assert (found.subjects[0].name, found.subjects[0].category) == (subject.name, subject.category)
    assert fold_text(found.queries[0]) == fold_text(queries[0])


@pytest.mark.parametrize(
    ("language", "caption", "name", "part", "qualifiers"),
    [
        ("en", "518. Campanile, S. Andrea, Mantua. (From Street.)", "S. Andrea", "campanile", ("Mantua",)),
        ("en", "Apse of San Pellino. Scale 50 ft. to 1 in.", "San Pellino", "apse", ()),
        ("en", "Photo by York & Son, Leeds. AFRICAN LION.", "African Lion", None, ()),
        ("en", "Fic. 7.—Lake Como in 1850 (see p. 40)", "Lake Como", None, ()),
        ("en", "1818: The jack plane, used by Moxon, is known by its iron", "Jack plane", None, ()),
        ("en", "La Tour Eiffel.", "Tour Eiffel", None, ()),
        ("fr", "Façade de l'église Saint-Ouen, à Rouen", "Église Saint-Ouen", "façade", ("Rouen",)),
        ("fr", "La tour Eiffel vue du Trocadéro.—Dessin de M. Roux.", "Tour Eiffel", None, ()),
        ("de", "Grundriß des Münsters zu Straßburg", "Münster zu Straßburg", None, ("Straßburg",)),
        ("de", "Dürer: Die vier Apostel. München", "Die vier Apostel", None, ("Dürer", "München")),
        ("it", "Il Monte Rosa da Macugnaga", "Monte Rosa", None, ()),
        ("es", "TOLEDO.—PUERTA DEL SOL", "Puerta del Sol", None, ("Toledo",)),
        ("pt", "MOSTEIRO DOS JERÓNIMOS — CLAUSTRO", "Mosteiro dos Jerónimos", "claustro", ()),
        ("nl", "Fig. 1. Wervelkolom. (Heitzmann.) a. halswervels. b. heiligbeen.", "Wervelkolom", None, ()),
    ],
)
def test_numbers_credits_scales_legends_and_viewpoints_are_left_out(
    language, caption, name, part, qualifiers
):
    (subject,) = identify(caption, book(language=language)).subjects
    assert (subject.name, subject.part, subject.qualifiers) == (name, part, qualifiers)


@pytest.mark.parametrize(
    ("facts", "caption"),
    [
        (book(), "The House Sparrow"),
        (book(), "ZEBRAS"),
        (book(), "The Fox"),
        (book(), "Driving belt"),
        (book(), "Livistona chinensis"),
        (BIRDS, "Swift"),
        (BIRDS, "Nest of the Song Thrush"),
        (ENGINES, "THE CENTRIFUGAL GOVERNOR"),
        (book(language="de"), "Steinadler"),
        (book(language="fr"), "Aigle royal"),
    ],
)
def test_a_species_or_a_plain_thing_is_a_kind(facts, caption):
    assert not identify(caption, facts).subjects[0].individual


@pytest.mark.parametrize("seen", [None, PictureType.OBJECT, PictureType.SPECIMEN])
@pytest.mark.parametrize(
    ("facts", "caption"),
    [
        (book(), "The Nave"),
        (book(), "THE SPHINX"),
        (book(), "The Red Lion, Henley"),
        (book(), "The Liberty Bell"),
        (book(), "QUEEN MARY'S HARP"),
        (book(), "Bronze helmet found at Olympia"),
        (book(), "Porta Capuana"),
        (book(language="de"), "Der Braunschweiger Löwe"),
        (book(language="fr"), "LE LION DE BELFORT"),
        (BIRDS, "The Bass Rock"),
        (BIRDS, "Joseph Wolf"),
        (ENGINES, 'The "Rocket"'),
        (ART, "The Goldfinch"),
        (ART, "Venus Genetrix"),
        (CANTERBURY, "THE EAGLE"),
        (book("Astronomy for Amateurs"), "The Swan"),
    ],
)
def test_an_individual_is_never_called_a_kind(facts, caption, seen):
    found = identify(caption, facts, seen=seen)
    assert found.queries
    assert all(subject.individual for subject in found.subjects)


def test_the_pixels_decide_a_name_that_the_words_leave_open():
    assert identify("Coyotte", BIRDS).subjects[0].individual
    assert not identify("Coyotte", BIRDS, seen=PictureType.SPECIMEN).subjects[0].individual


@pytest.mark.parametrize(
    ("facts", "caption", "picture"),
    [
        (CANTERBURY, "GROUND PLAN OF THE CATHEDRAL", "plan"),
        (CANTERBURY, "THE NAVE", None),
        (book(), "Section of Wells Cathedral", "plan"),
        (ENGINES, "Cross Section of Cylinder", "diagram"),
        (ENGINES, "Bench planes", None),
        (book(language="de"), "Karte von Sachsen", "map"),
        (book(language="fr"), "Coupe en argent", None),
        (book(language="it"), "Ritratto di Dante", "portrait"),
        (book(), "Sir Walter Scott", "portrait"),
        (ART, "Portrait of a Man, by Titian", "artwork"),
        (book("Punch"), "The British Lion", "cartoon"),
    ],
)
def test_a_caption_may_state_the_type_of_its_picture(facts, caption, picture):
    assert identify(caption, facts).picture == picture


def test_things_side_by_side_are_each_a_subject():
    assert identify("1. Primrose. 2. Cowslip.", BIRDS).queries == ("Primrose", "Cowslip")
    assert identify("The Wood or Ring Pigeon", BIRDS).queries == ("Wood Pigeon", "Ring Pigeon")
    assert [it.part for it in identify("THE NAVE AND NORTH AISLE", CANTERBURY).subjects] == [
        "nave",
        "north aisle",
    ]


def test_a_famous_name_never_goes_without_a_small_thing_shown():
    queries = identify("Capitelli dell'atrio di San Marco a Venezia", book(language="it")).queries
    assert queries
    assert all("capitelli" in query for query in queries)


def test_another_building_in_a_book_on_one_site_is_sought_in_its_town():
    assert identify("ST. MARTIN'S CHURCH", CANTERBURY).queries[0] == "St. Martin's Church Canterbury"


@pytest.mark.parametrize(
    ("language", "title", "site"),
    [
        ("en", "Bell's Cathedrals: The Abbey Church of Tewkesbury [2nd ed.]", "Tewkesbury Abbey"),
        ("en", "A Short History of the Tower of London. Vol. II", "Tower of London"),
        ("en", "wells-cathedral", "Wells Cathedral"),
        ("en", "Oxford and its Story", "Oxford"),
        ("it", "Guida illustrata di Venezia", "Venezia"),
        ("fr", "Monographie de la cathédrale de Chartres", "Cathédrale de Chartres"),
        ("de", "Der Kölner Dom und seine Geschichte", "Kölner Dom"),
        ("en", "The Cathedrals of Great Britain", ""),
        ("en", "A History of the Church of England", ""),
        ("en", "Oxford and Cambridge", ""),
        ("en", "The Cambridge Natural History", ""),
        ("it", "Le chiese di Roma", ""),
        ("en", "scans_0012", ""),
    ],
)
def test_a_title_is_a_subject_only_when_it_names_one_site(language, title, site):
    assert site_of(title, language) == site


@pytest.mark.parametrize(
    ("language", "sentence", "name"),
    [
        (
            "en",
            "Fig. 12 is a lamp, and Fig. 13 shows the Tara Brooch, which is now in Dublin.",
            "Tara Brooch",
        ),
        ("en", "The centrifugal governor (Fig. 13) is driven from the side shaft.", "Centrifugal governor"),
        ("en", "An exhaust valve is shown in Fig. 13.", "Exhaust valve"),
        ("de", "In Abb. 13 sehen wir das Rathaus zu Bremen.", "Rathaus zu Bremen"),
        ("fr", "On remarque la cathédrale d'Amiens (fig. 13), bâtie en 1220.", "Cathédrale d'Amiens"),
        ("en", "This is well seen in Fig. 13.", None),
        ("en", "Fig. 13 is made of cast iron.", None),
    ],
)
def test_a_bare_number_takes_its_subject_from_the_citing_sentence(language, sentence, name):
    readings, _ = interpret_citation(sentence, "Fig. 13", book(language=language))
    assert [reading.queries[0] for reading in readings[:1]] == ([name] if name else [])


@pytest.mark.parametrize(
    ("read", "mended"),
    [
        ("Ludlow Castte", "Ludlow Castle"),
        ("SHRINE OF BFCKET", "SHRINE OF BECKET"),
        ("The Tuſcan Order", "The Tuscan Order"),
        ("Moffy Saxifrage", "Mossy Saxifrage"),
        ("SHYE TERRIER", "SKYE TERRIER"),
        ("FOU RTH TA BLE.", "FOURTH TABLE."),
        ("The IIyena", "The Hyena"),
        ("HALL AND CHAPELTOWER", "HALL AND CHAPEL TOWER"),
        ("Zaandam, by Qvist", "Zaandam, by Quist"),
        ("Driving belt at Membo", "Driving belt at Membo"),
    ],
)
def test_a_slip_is_mended_towards_the_book_s_words_and_the_dictionary_s(read, mended):
    assert mend(read, {"becket": 4, "bell": 9, "quist": 2}, lexicon_of("en")) == mended


def test_a_part_keeps_the_name_that_sets_it_apart():
    assert (
        identify("THE TRANSEPT OF THE MARTYRDOM", CANTERBURY).subjects[0].part == "Transept of the Martyrdom"
    )


def test_a_stop_that_was_read_as_a_comma_parts_no_name():
    assert identify("DETAIL OF ST, ANSELM’S TOWER", CANTERBURY).subjects[0].part == "St. Anselm's Tower"


def test_a_bare_name_near_the_site_is_also_sought_in_its_town():
    assert "Stour Canterbury" in identify("VIEW ON THE STOUR", CANTERBURY).queries


def test_a_curator_may_type_a_name_or_an_entity():
    assert name_subject("golden eagle", CANTERBURY) == Subject("golden eagle", False, Category.SPECIES)
    assert (
        queries_for([name_subject("Porch of St. Mary's Church, Oxford", BIRDS)])[0]
        == "St. Mary's Church porch Oxford"
    )
    entity = name_subject("https://www.wikidata.org/wiki/Q4176", BIRDS)
    assert (entity.id, queries_for([entity])) == ("Q4176", ())


KNOWN_WORDS = sorted({key for language in LANGUAGES for key in lexicon_of(language).listed})
FREQUENT = 'the of and from in by de view plan detail St. Fig. 3 II Raphael Rome lion tower ( ) , . " - * OR'
word = st.sampled_from(FREQUENT.split()) | st.sampled_from(KNOWN_WORDS)
texts = st.text(max_size=60) | st.lists(word | word.map(str.title), max_size=10).map(" ".join)


@given(texts, texts, st.sampled_from([*LANGUAGES, "ru"]))
def test_any_text_gives_plain_queries_and_subjects_with_names(text, title, language):
    for facts in (book(title, language), CANTERBURY, ART):
        cited, _ = interpret_citation(f"{text} Fig. 3 {title}", "Fig. 3", facts)
        found = identify(text, facts)
        assert all(it.name.strip() for it in (*found.subjects, *(it.subject for it in cited if it.subject)))
        assert not any(re.search(r'["*:~\\()|]|(^| )-|\bOR\b', query) for query in found.queries)


def test_nine_in_ten_captions_of_unseen_books_are_asked_for_by_name(data):
    held_out = [case for case in cases(data) if case.held_out]
    hits = [case for case in held_out if any(map(case.is_asked_by, case.identify().queries[:FIRST_QUERIES]))]
    assert len(hits) >= TARGET * len(held_out) > 0
