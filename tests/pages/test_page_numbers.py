import pytest
from hypothesis import given
from hypothesis import strategies as st

from enrich.pages.page_numbers import printed_numbers


@pytest.mark.parametrize(
    ("margins", "expected"),
    [
        ("22 23 - 25", "22 23 24 25"),  # a chapter's first page prints none
        ("22 28 24 25", "22 23 24 25"),  # a slip of the OCR
        ("- vii viii ix 1 2 3", "- vii viii ix 1 2 3"),
        ("7 8 9 - 10 11 12", "7 8 9 - 10 11 12"),  # a plate that is not counted
        ("7 8 9 - 10 - 11 12 13", "7 8 9 - 10 - 11 12 13"),
        ("7 8 9 1066 12 13 14", "7 8 9 - 12 13 14"),
        ("7 8 9 - 12 1066 - - - 17", "7 8 9 - 12 - - - - -"),  # a leaf is missing near the end
        ("40,3 41,4 42,5 43", "40 41 42 43"),  # figure numbers at the foot
        ("2,3 4,5 6,7", "2–3 4–5 6–7"),
        ("1898 4 5 - 31", "- - - - -"),
    ],
)
def test_only_numbers_that_run_in_sequence_are_trusted(margins, expected):
    scans = [scan.split(",") for scan in margins.split()]
    numbers = printed_numbers(scans)
    assert [numbers.get(place, "-") for place in range(len(scans))] == expected.split()


@given(st.integers(1, 900), st.lists(st.text(max_size=6), min_size=5, max_size=30))
def test_stray_text_in_the_margins_does_not_move_the_count(first, strays):
    numbers = printed_numbers([[stray, str(first + place)] for place, stray in enumerate(strays)])
    assert all(str(first + place) in numbers[place].split("–") for place in range(len(strays)))
