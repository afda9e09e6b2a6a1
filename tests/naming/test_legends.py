"""Legends and lists, taken apart into entries and numbers."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from enrich.naming.legends import plate_numbers, split_legend
from enrich.naming.lists import looks_like_a_list, read_list
from tests.naming.books import line, text_page


@pytest.mark.parametrize(
    ("legend", "title", "entries"),
    [
        ("1. Primrose. 2. Cowslip.", "", {"1": "Primrose.", "2": "Cowslip."}),
        (
            "Ferns. Figs. 1, 2, Royal Fern; fig. 3, Hart's-tongue",
            "Ferns.",
            {"1 2": "Royal Fern", "3": "Hart's-tongue"},
        ),
        ("P. NIGRA (85, 86), CEMBRA (87-89)", "", {"85 86": "P. NIGRA", "87 88 89": "CEMBRA"}),
        ("Eggs of—A, Wren; B, Robin; and C, Tit", "Eggs", {"A": "Wren", "B": "Robin", "C": "Tit"}),
        ("1 Oak\n2 Ash", "", {"1": "Oak", "2": "Ash"}),
        ("Upper: Heron. Lower left: Bittern", "", {"upper": "Heron.", "lower left": "Bittern"}),
        ("Mole (left) and Shrew (right)", "", {"left": "Mole", "right": "Shrew"}),
    ],
)
def test_a_legend_gives_each_entry_with_its_numbers_or_its_position(legend, title, entries):
    found_title, found = split_legend(legend)
    assert (found_title, {" ".join(it.keys or it.position): it.text for it in found}) == (title, entries)


@pytest.mark.parametrize(
    "caption",
    [
        "Drawn by W. Turner, R. A. Engraved by T. Lupton",
        "Rouen (1850), Caen (1862)",
        "Scale, 50 Feet. 12 Miles off",
    ],
)
def test_initials_years_and_measures_make_no_legend(caption):
    assert split_legend(caption) == (caption, [])


@pytest.mark.parametrize(
    ("text", "numbers"),
    [
        ("Pl. XIV.", {14}),
        ("PlateVIl", {7}),
        ("Of the Fifth Table", {5}),
        ("Taf. 3", {3}),
        ("A table in oak", set()),
    ],
)
def test_a_plate_s_number_is_read_in_any_form(text, numbers):
    assert plate_numbers(text) == numbers


def test_a_list_gives_titles_with_their_plates_and_pages_and_joins_a_broken_line():
    rows = [
        ("I. The Quay . . . .", "Frontispiece"),
        ("II. The Old Bridge, from the", ""),
        ("    Mill . . .", "12"),
        ("“ III. The Castle", "30"),
    ]
    lines = [line("LIST OF PLATES", 100)]
    for place, (text, page) in enumerate(rows):
        lines += [line(text.strip(), 200 + 40 * place, left=100 + 60 * text.startswith(" "))]
        lines += [line(page, 200 + 40 * place, left=1100)] * bool(page)
    entries = read_list(text_page(1, *lines))
    assert [(it.plate, it.text, it.printed_page, it.is_frontispiece) for it in entries] == [
        (1, "The Quay", None, True),
        (2, "The Old Bridge, from the Mill", "12", False),
        (3, "The Castle", "30", False),
    ]


def test_an_explanation_gives_each_figure_the_plate_that_it_stands_under():
    rows = ["PLATE I.", "Fig. 1. Wren.", "Fig. 2. Robin.", "PLATE II.", "Figs. 1, 2. Heron."]
    page = text_page(1, *(line(text, 100 + 60 * place, left=100) for place, text in enumerate(rows)))
    assert looks_like_a_list(page)
    assert [(it.plate, it.figures, it.text) for it in read_list(page)] == [
        (1, ("1",), "Wren."),
        (1, ("2",), "Robin."),
        (2, ("1", "2"), "Heron."),
    ]


PIECES = [
    "1",
    "2",
    "3",
    "12",
    "999",
    "A",
    "a",
    "I",
    "IV",
    "Fig.",
    "Pl.",
    "Plate",
    "(",
    ")",
    ",",
    ".",
    ";",
    "-",
    "—",
    "\n",
    "left",
    "Oak",
    "and",
    "of",
    "²",
]


@given(st.lists(st.sampled_from(PIECES) | st.text(max_size=4), max_size=14).map(" ".join))
def test_any_text_is_split_without_a_fault_and_nothing_is_invented(text):
    _, entries = split_legend(text)
    assert all(word in text for entry in entries for word in entry.text.split() if "-" not in text)
    assert len(read_list(text_page(1, line(text or "-", 100)))) <= 1
