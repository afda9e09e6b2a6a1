"""The shipped model, on small books that name their pictures in each place."""

import pytest

from enrich.core.geometry import Box
from enrich.core.lettering import Depth
from enrich.core.subjects import Category, PictureType
from tests.naming.books import line, names_in, plate, prose, sure, text_page

SPECIMEN = {PictureType.SPECIMEN: 0.9, PictureType.ARTWORK: 0.1}
PAINTING = {PictureType.ARTWORK: 0.7, PictureType.PORTRAIT: 0.3}
BIRDS = ("Golden Eagle", "Barn Owl", "Grey Heron", "Song Thrush")
TOWNS = ("Dover", "Whitby", "Plymouth", "Falmouth")


def by_caption(text, seen=None, **book):
    (found,) = names_in(plate(1, caption=line(text, 1700), seen=seen), **book)
    return found


def firsts(found):
    return [(sure(it)[0].name, sure(it)[0].named_by.how, sure(it)[0].named_by.page) for it in found]


@pytest.mark.parametrize("seen", [SPECIMEN, None])
def test_a_tiger_is_a_kind_whatever_the_book_is_called(seen):
    (subject,) = sure(by_caption("TIGER.", seen))
    assert (subject.name, subject.individual, subject.category) == ("Tiger", False, Category.SPECIES)


def test_a_latin_name_may_be_made_of_ordinary_words():
    (subject,) = sure(by_caption("Narcissus major. Great Daffodil.", SPECIMEN))
    assert (subject.name, subject.latin, subject.individual) == ("Great Daffodil", "Narcissus major", False)


def test_a_person_at_a_place_is_no_building():
    subject = sure(by_caption("Napoleon at St. Helena", PAINTING))[0]
    assert subject.name.startswith("Napoleon")
    assert subject.individual and subject.category not in (Category.BUILDING, Category.PLACE)


@pytest.mark.parametrize("language", ["pl", "en"])
def test_a_caption_in_a_language_with_no_word_lists_is_asked_as_printed(language):
    assert by_caption("Ryc. 5. Zamek w Malborku", language=language).queries[0] == "Zamek w Malborku"


def test_a_misread_name_is_mended_and_its_mention_is_kept_as_read():
    (subject,) = sure(by_caption("Ludlow Castte"))
    assert (subject.name, subject.named_by.text) == ("Ludlow Castle", "Ludlow Castte")


def test_a_title_above_is_the_name_and_what_recurs_beside_it_is_not():
    plates = [
        plate(n, line("BIRDS OF KENT", 150), line(name.upper(), 280, 22)) for n, name in enumerate(BIRDS, 1)
    ]
    assert firsts(names_in(*plates)) == [(name, "lettering", n) for n, name in enumerate(BIRDS, 1)]


@pytest.mark.parametrize("plate_first", [True, False])
def test_each_plate_takes_the_heading_that_faces_it_and_never_its_engraver(plate_first):
    pages, signatures = [], ("Sanjom Soup", "Sanfom Sculp", "Sarfom Soul", "Sanjom Scup")
    for place, (name, signature) in enumerate(zip(BIRDS, signatures, strict=True)):
        own, facing = (2 * place + 1 + step for step in ((0, 1) if plate_first else (1, 0)))
        pages += [
            plate(own, caption=line(signature, 1660, 11, left=1050, confidence=0.6), seen=SPECIMEN),
            text_page(facing, line(f"THE {name.upper()}.", 300, 24), *prose(400), depth=Depth.HEADINGS),
        ]
    found = names_in(*pages)
    assert firsts(found) == [(name, "facing", 2 * n + 1 + plate_first) for n, name in enumerate(BIRDS)]
    assert [it.queries for it in found] == [(name,) for name in BIRDS]


@pytest.mark.parametrize("joined_by", ["plate", "page", "order"])
def test_a_list_names_the_plates_by_their_numbers_their_pages_or_their_order(joined_by):
    rows, pages = [line("LIST OF ILLUSTRATIONS", 150, 22)], []
    for place, town in enumerate(TOWNS):
        top, folio = 300 + 50 * place, 10 * place + 12
        rows += [line(f"{place + 1}. " * (joined_by == "plate") + f"{town} Harbour", top, left=140)]
        rows += [line(str(folio), top, left=1250)] * (joined_by == "page")
        if place != 1 or joined_by == "order":  # a plate is lost, so that counting alone would go wrong
            number = [line(f"Plate {place + 1}", 280, left=1080)] * (joined_by == "plate")
            pages += [text_page(2 * len(pages) // 2 + 2, *prose(200), folio=folio, depth=Depth.HEADINGS)]
            pages += [plate(len(pages) + 2, *number)]
    towns = [town for town in TOWNS if town != TOWNS[1] or joined_by == "order"]
    found = firsts(names_in(text_page(1, *rows), *pages))
    assert [(name.split()[0], how, page) for name, how, page in found] == [(it, "list", 1) for it in towns]


def test_a_legend_gives_a_subject_for_each_entry_with_the_figures_that_bear_its_numbers():
    blots = [Box(250, 400, 400, 500), Box(750, 400, 400, 500), Box(450, 1050, 500, 500)]
    numbers = [
        line(key, blot.bottom + 10, left=blot.x + 200)
        for key, blot in zip(("87", "85", "88"), blots, strict=True)
    ]
    legend = line("P. KORAIENSIS (85, 86), CEMBRA (87-89)", 1720)
    (found,) = names_in(
        plate(1, *numbers, caption=legend, blots=blots, seen=SPECIMEN), title="The Genus Pinus"
    )
    assert {it.name: {figure.number: figure.box for figure in it.figures} for it in sure(found)} == {
        "Pinus koraiensis": {"85": blots[1]},
        "Pinus cembra": {"87": blots[0], "88": blots[2]},
    }
    assert {it.named_by.how for it in sure(found)} == {"legend"}


@pytest.mark.parametrize("legend", ["Upper: Barn Owl. Lower: Grey Heron.", "1. Barn Owl. 2. Grey Heron."])
def test_figures_with_no_numbers_are_joined_by_the_legend_s_words_or_order(legend):
    blots = [Box(300, 1050, 800, 550), Box(300, 400, 800, 550)]
    (found,) = names_in(plate(1, caption=line(legend, 1720), blots=blots, seen=SPECIMEN))
    assert {it.name: it.figures[0].box for it in sure(found)} == {
        "Barn Owl": blots[1],
        "Grey Heron": blots[0],
    }


def test_figures_that_nothing_tells_apart_are_left_unjoined():
    blots = [Box(250, 400, 400, 500), Box(750, 400, 400, 500), Box(450, 1050, 500, 500)]
    (found,) = names_in(
        plate(1, caption=line("1. Barn Owl. 2. Grey Heron.", 1720), blots=blots, seen=SPECIMEN)
    )
    assert [it.figures for it in sure(found)] == [(), ()]


def test_labels_in_a_plate_name_the_figures_above_them():
    blots = [Box(250 + 500 * (n % 2), 400 + 620 * (n // 2), 400, 500) for n in range(4)]
    labels = [
        line(name.upper(), it.bottom + 15, left=it.x + 100) for name, it in zip(BIRDS, blots, strict=True)
    ]
    (found,) = names_in(plate(1, *labels, blots=blots, seen=SPECIMEN))
    assert {it.name: it.figures[0].box for it in sure(found)} == dict(zip(BIRDS, blots, strict=True))


def test_a_legend_of_twenty_four_is_kept_whole():
    names = [
        f"{colour} {bird}"
        for colour in ("Black", "Green", "Grey", "Little")
        for bird in ("Heron", "Owl", "Tern", "Gull", "Swan", "Finch")
    ]
    rows = [line(f"{n}. {name}.", 250 + 45 * n, left=200) for n, name in enumerate(names, 1)]
    facing = text_page(2, line("EXPLANATION OF PLATE IV.", 180), *rows)
    (found,) = names_in(plate(1, line("Plate IV", 280, left=1080), seen=SPECIMEN), facing)
    assert {it.name for it in sure(found)} == set(names)


def test_the_key_of_a_plan_names_no_subjects():
    caption = line("Plan of Ely Cathedral. a, nave; b, choir; c, porch", 1720)
    (found,) = names_in(plate(1, caption=caption, seen={PictureType.PLAN: 1.0}))
    assert ([it.name for it in sure(found)], found.picture) == (["Ely Cathedral"], PictureType.PLAN)


def test_a_picture_that_nothing_names_has_no_subject_and_asks_for_nothing():
    imprint = line("London, Published by Ackermann, 1812", 1900, 11)
    (found,) = names_in(text_page(1, *prose(200), depth=Depth.HEADINGS), plate(2, caption=imprint))
    assert (sure(found), found.queries) == ([], ())


def test_in_a_book_on_one_site_a_bare_picture_is_guessed_to_show_it():
    (found,) = names_in(plate(1, seen={PictureType.VIEW: 1.0}), title="Wells Cathedral")
    assert (firsts([found]), found.guessed) == ([("Wells Cathedral", "catalogue", None)], True)


def test_a_caption_on_the_next_page_names_only_its_own_picture():
    pages = plate(1, caption=line("Fig. 1. THE TOWER OF THE SUMMER PALACE", 1700)), plate(2)
    first, second = names_in(*pages, title="The Summer Palace")
    assert (sure(first)[0].name, sure(first)[0].part.lower()) == ("Summer Palace", "tower")
    assert "facing" not in {it.named_by.how for it in second.subjects}
