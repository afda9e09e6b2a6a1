"""Counting pages as books do: 17, 18, 19 or xii, xiii, xiv."""

from collections.abc import Iterator
from itertools import count

NUMERALS = {
    "m": 1000, "cm": 900, "d": 500, "cd": 400, "c": 100, "xc": 90, "l": 50,
    "xl": 40, "x": 10, "ix": 9, "v": 5, "iv": 4, "i": 1,
}  # fmt: skip
HIGHEST_ROMAN = 3999


def count_from(label: str) -> Iterator[str] | None:
    """The labels after this one, in its own style, or None if it is no number."""
    if label.isdecimal():
        return map(str, count(int(label) + 1))
    start = next((number for number in range(1, HIGHEST_ROMAN + 1) if _roman(number) == label.lower()), None)
    if start is None:
        return None
    numerals = map(_roman, count(start + 1))
    return map(str.upper, numerals) if label.isupper() else numerals


def _roman(number: int) -> str:
    letters = ""
    for numeral, value in NUMERALS.items():
        times, number = divmod(number, value)
        letters += numeral * times
    return letters
