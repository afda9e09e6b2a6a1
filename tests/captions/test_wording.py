import pytest
from hypothesis import given
from hypothesis import strategies as st

from enrich.captions.wording import part_caption


@pytest.mark.parametrize(
    ("printed", "number", "text"),
    [
        ("Fig. 76.—The west front.", "Fig. 76", "The west front"),
        ("PLATE XIX\nST. MARGARET", "PLATE XIX", "ST. MARGARET"),
        ("549. Apse at Alet.", "549", "Apse at Alet"),
        ("Fig. 97 b.", "Fig. 97 b", ""),
        ("Fig. 3 A capital", "Fig. 3", "A capital"),
        ("Tav. IV. - Il chiostro", "Tav. IV", "Il chiostro"),
        ("Der Dom\nTafel 12", "Tafel 12", "Der Dom"),
        ("Vig. 28. A forge", "Fig. 28", "A forge"),
        ("Fig, 195.", "Fig. 195", ""),
        ("Fic. 3.—The Great Bear", "Fig. 3", "The Great Bear"),
        ("Fro. 3o.—A joint", "Fig. 30", "A joint"),
        ("FiGUEe 2. Buttons", "Figure 2", "Buttons"),
        ("No. §.—Italian lace", "No. 5", "Italian lace"),
        ("Nos. 268, 269.—Keys.", "Nos. 268, 269", "Keys"),
        ("Labels.—No. 271.", "No. 271", "Labels"),
        ("Fig. 6r (B).—A frame", "Fig. 61 (B)", "A frame"),
        ("Fig. 1 3.—Orion", "Fig. 13", "Orion"),
        ("Feb. 12. The flood", None, "Feb. 12. The flood"),
        ("Pig I saw", None, "Pig I saw"),
        ("Figures in the porch", None, "Figures in the porch"),
        ("Plan of the crypt", None, "Plan of the crypt"),
        ("10 Downing Street", None, "10 Downing Street"),
    ],
)
def test_the_number_is_split_off(printed, number, text):
    assert part_caption(printed.splitlines()) == (text, None, number)


@pytest.mark.parametrize(
    ("printed", "text", "credit"),
    [
        ("THE NAVE.\nFrom a Photograph by the\nauthor.", "THE NAVE", "From a Photograph by the author"),
        ("Photochrom Co. Ltd., Photo.]\nTHE NAVE.", "THE NAVE", "Photochrom Co. Ltd., Photo"),
        ("THE CRYPT (FROM A DRAWING BY THE AUTHOR).", "THE CRYPT", "FROM A DRAWING BY THE AUTHOR"),
        ("Capital at Ani. (From Grimm.)", "Capital at Ani", "From Grimm"),
        ("J. M. W. Turner del.\nTHE HARBOUR", "THE HARBOUR", "J. M. W. Turner del"),
        ("Il duomo (Fot. Alinari)", "Il duomo", "Fot. Alinari"),
        ("Le cloître, d'après une photographie.", "Le cloître", "d'après une photographie"),
        ("Der Chor. Nach einer Zeichnung.", "Der Chor", "Nach einer Zeichnung"),
        ("THE TOWER (FROM THE NORTH)", "THE TOWER (FROM THE NORTH)", None),
        ("The town\nfrom the river", "The town from the river", None),
        ("La facciata del\nduomo", "La facciata del duomo", None),
    ],
)
def test_the_credit_is_split_off_and_a_viewpoint_is_not(printed, text, credit):
    assert part_caption(printed.splitlines()) == (text, credit, None)


@pytest.mark.parametrize(
    ("printed", "text"),
    [
        ("The tran-\nsept", "The transept"),
        ("Notre-\nDame", "Notre-Dame"),
        ("THE SOUTH-\nWEST TOWER", "THE SOUTH-WEST TOWER"),
        ("Das Klo⸗\nſter", "Das Kloster"),
        ("CoLLEGE oF McGILL, XIIe ANNÉE", "COLLEGE OF McGILL, XIIe ANNÉE"),
        ("IL DUOMO", "IL DUOMO"),
        ("T H E  N A V E .", "THE NAVE"),
    ],
)
def test_hyphens_spaced_capitals_and_old_letters_are_mended(printed, text):
    assert part_caption(printed.splitlines()).text == text


@given(st.lists(st.text(max_size=40) | st.text("Fig. 1-([from a photo", max_size=30), max_size=4))
def test_any_text_gives_one_printable_line(lines):
    assert all(part.isprintable() for part in part_caption(lines) if part)
