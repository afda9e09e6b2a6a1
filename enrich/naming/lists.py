"""Lists of plates, explanations of plates and tables of contents: their entries, and the numbers in each."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from enrich.core.geometry import Box
from enrich.core.lettering import PrintedLine
from enrich.naming.book import WORDS, BookPage, any_of
from enrich.naming.legends import FIGURE_WORD, NUMBERS, PLATE, ROMAN, keys_of, plate_numbers, value_of
from enrich.text.words import fold_text

FEWEST_ENTRIES = 3  # with numbers, on a page that has no heading of a list
LONGEST_HEADING = 60  # letters
FEWEST_IN_A_COLUMN = 3  # lines of words

HEADING = re.compile("|".join(WORDS["lists"]))
DITTO = r"""(?:["“”„'’,.»]{1,2}|[Dd]o\.)\s*"""
LEADING_PLATE = re.compile(rf"(?:{DITTO})?(?P<numeral>{ROMAN})(?:\s?[.,:—–-]+\s*|\s+(?=[^a-z])|$)")
LEADING_FIGURES = re.compile(
    rf"(?:{DITTO})?(?P<word>{FIGURE_WORD})?(?P<numbers>{NUMBERS})(?:\s?[.,:—–-]+\s*|\s+|$)"
)
PAGE_AT_END = re.compile(
    rf"(?P<leader>[\s.,·…_\"“”„'-]*(?:\b(?i:{any_of('pages')})\b[\s.,\"“”„']*)*)"
    rf"(?:(?<![\w×])(?P<page>\d{{1,3}}|[ivx]+)(?:[-–]\d+)?|\b(?P<front>(?i:{any_of('frontispiece')})))\.?$"
)


@dataclass(frozen=True)
class ListEntry:
    text: str
    page: int  # the place in the book of the list's own page
    lines: tuple[PrintedLine, ...]
    plate: int | None = None  # the number of the plate, or the entry's own running number
    figures: tuple[str, ...] = ()
    printed_page: str | None = None  # that the picture is on or faces
    is_frontispiece: bool = False
    under_heading: bool = False  # of a list of pictures

    @property
    def has_numbers(self) -> bool:
        return bool(self.plate or self.figures or self.printed_page)


def looks_like_a_list(page: BookPage) -> bool:
    """Tell from the lines that were read of a page whether it lists pictures."""
    entries = read_list(page)
    numbered = [entry for entry in entries if entry.has_numbers]
    is_full_of_them = len(numbered) >= max(FEWEST_ENTRIES, len(entries) / 2)
    return is_full_of_them or any(
        _is_heading(line.text) and not line.in_prose for line in page.lettering.lines
    )


def read_list(page: BookPage, last: ListEntry | None = None) -> list[ListEntry]:
    """Return the entries of one page of a list.

    An entry begins with its number, or after the page number that ended the last one. A heading such as
    "Plate III" holds for the figures under it.

    :param last: the last entry of the page before, if the list goes on from there.
    """
    entries: list[ListEntry] = []
    plate = last.plate if last and last.figures and last.figures != (str(last.plate),) else None
    is_open, under_heading = False, bool(last and last.under_heading)
    for row in _rows(page.lettering.lines):
        text = " ".join(line.text for line in row if line is row[-1] or not _is_ditto(line)).lstrip("/|. ")
        if _is_heading(text) and not plate_numbers(text):
            is_open, under_heading = False, True
            continue
        entry = _entry(text, row, page.number, under_heading)
        if entry.plate and not entry.figures and (len(entry.text) < 3 or _is_heading(text)):
            plate, is_open = entry.plate, False
        elif is_open and not (entry.plate or entry.figures) and _goes_on(entries[-1], entry):
            entries[-1] = _joined(entries[-1], entry)
        elif re.search(r"[^\W\d_]{3}", entry.text) or entry.figures:
            explains = plate and (entry.figures or not is_open) and not entry.printed_page
            entries.append(replace(entry, plate=plate) if explains else entry)
            is_open = True
        is_open = is_open and not (entry.printed_page or entry.is_frontispiece)
    return entries


def _is_heading(text: str) -> bool:
    return len(text) < LONGEST_HEADING and bool(HEADING.search(fold_text(text)))


def _is_ditto(line: PrintedLine) -> bool:
    """Tell whether a line is a ditto mark, which OCR reads as any one or two signs, without confidence."""
    return len(line.text) <= 2 and line.confidence < 0.75


def _rows(lines: Sequence[PrintedLine]) -> Iterator[list[PrintedLine]]:
    """Yield the lines that stand side by side, from the top down, and column after column."""
    level = [line for line in lines if line.rotation == 0]
    for column in _columns(level):
        rows: list[list[PrintedLine]] = []
        for line in sorted(column, key=lambda line: line.box.y + line.box.bottom):
            if not rows or line.box.y + line.box.height / 2 > rows[-1][0].box.bottom + line.size / 4:
                rows.append([])
            rows[-1].append(line)
        yield from (sorted(row, key=lambda line: line.box.x) for row in rows)


def _columns(lines: Sequence[PrintedLine]) -> list[Sequence[PrintedLine]]:
    """Part a page's lines at its middle, if lines of words stand side by side there."""
    if not (wordy := [line for line in lines if sum(map(str.isalpha, line.text)) > 8]):
        return [lines]
    whole = Box.around(line.box for line in wordy)
    middle = whole.x + 0.48 * whole.width
    right = [line.box.x for line in wordy if line.box.x > middle]
    left = [line.box.right for line in wordy if line.box.right < middle + 0.08 * whole.width]
    if min(len(left), len(right)) < max(FEWEST_IN_A_COLUMN, len(wordy) / 4):
        return [lines]
    gutter = min(right) - 1
    starts_right = [line.box.right > gutter and line.box.x > middle - 0.05 * whole.width for line in lines]
    return [
        [line for line, is_right in zip(lines, starts_right, strict=True) if is_right == side]
        for side in (False, True)
    ]


def _entry(text: str, row: Sequence[PrintedLine], page: int, under_heading: bool) -> ListEntry:
    """Take the numbers off both ends of a row."""
    plate, printed_page, is_frontispiece = None, None, False
    figures: tuple[str, ...] = ()
    if match := PLATE.match(text) or LEADING_PLATE.match(text):
        plate, text = value_of(match["numeral"]), text[match.end() :].lstrip(" .,:—–-")
    elif _is_heading(text):
        plate = min(plate_numbers(text), default=None)
    if (match := LEADING_FIGURES.match(text)) and match.end() < len(text):
        figures, text = keys_of(match["numbers"]), text[match.end() :]
        if not (plate or match["word"] or figures[1:]) and figures[0].isdecimal():
            plate = int(figures[0])  # a bare number may be either
    if (match := PAGE_AT_END.search(text)) and (match["front"] or _stands_apart(match, row)):
        printed_page, is_frontispiece, text = match["page"], bool(match["front"]), text[: match.start()]
    text = re.sub(r"(?:\s*\.){2,}|[\s·…_]+$", "", text).strip()
    return ListEntry(text, page, tuple(row), plate, figures, printed_page, is_frontispiece, under_heading)


def _stands_apart(number: re.Match[str], row: Sequence[PrintedLine]) -> bool:
    """Tell a page number from one that ends a sentence: it has its own box, or a leader, or no stop."""
    return len(row[-1].text) <= len(number[0]) or len(number["leader"]) > 2 or not number[0].endswith(".")


def _goes_on(entry: ListEntry, row: ListEntry) -> bool:
    """Tell whether a row with no number of its own is the next line of an entry."""
    last, first = entry.lines[-1], row.lines[0]
    is_close = first.box.y - last.box.bottom < 2 * last.size
    is_indented = first.box.x > entry.lines[0].box.x + last.size
    return is_close and (is_indented or entry.has_numbers or not row.text[:1].isupper())


def _joined(entry: ListEntry, row: ListEntry) -> ListEntry:
    text = entry.text[:-1] + row.text if entry.text.endswith("-") else f"{entry.text} {row.text}"
    return replace(
        entry,
        text=text.strip(),
        lines=entry.lines + row.lines,
        printed_page=row.printed_page,
        is_frontispiece=row.is_frontispiece,
    )
