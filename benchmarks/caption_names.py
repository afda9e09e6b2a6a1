"""How often the first queries for a printed caption hold a name that a librarian would search for.

caption_names.csv points to 150 captions by file. Its names are model-labelled. Every third book, in the order
of a hash of its title, was held out before any rule was written; the books then took turns to give captions.
"""

import csv
import json
import textwrap
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

from benchmarks.figures import DATA, Figure
from enrich.captions.wording import part_caption
from enrich.core.geometry import Box
from enrich.core.lettering import Lettering, PrintedLine
from enrich.core.regions import Caption
from enrich.core.subjects import Identification
from enrich.naming import Book, BookPage, Picture, load_model, name_pictures
from enrich.subjects import BookFacts, site_of
from enrich.subjects.lexicon import ARTICLE, PREPOSITION, any_language
from enrich.text.words import fold, words_of

LABELS = Path(__file__).with_suffix(".csv")
FIRST_QUERIES = 3
TARGET = 0.9
PAGE, PICTURE = Box(0, 0, 1400, 2100), Box(200, 400, 1000, 900)


class Case(NamedTuple):
    held_out: bool
    caption: str
    book: BookFacts
    names: list[str]  # any one will do
    beside: list[str]  # its place or artist, which a query may add
    individual: bool

    def identify(self) -> Identification:
        """Name the only picture of a book, under which the caption is printed. Its looks are unknown."""
        rows = [row for line in self.caption.splitlines() for row in textwrap.wrap(line, 70)]
        lines = tuple(
            PrintedLine(row, Box(700 - 8 * len(row), 1340 + 37 * place, 16 * len(row), 24), 16)
            for place, row in enumerate(rows)
        )
        caption = Caption(Box.around(line.box for line in lines), *part_caption(rows))
        page = BookPage(1, PAGE, (), Lettering(lines=lines, ink_share=0.25))
        book = Book(self.book, {1: page}, [Picture(1, 1, PICTURE, 0, caption, None, {})])
        return name_pictures(book, load_model())[1]

    def is_asked_by(self, query: str) -> bool:
        """Whether the query is one of the names, whole, and else only its place or artist."""
        asked, allowed = _keys(query), set(_keys(" ".join(self.beside)))
        for name in map(_keys, self.names):
            for start in range(len(asked) - len(name) + 1):
                rest = asked[:start] + asked[start + len(name) :]
                if asked[start : start + len(name)] == name and all(
                    key in allowed or any_language(key) & (ARTICLE | PREPOSITION) for key in rest
                ):
                    return True
        return False


def cases(data: Path = DATA) -> Iterator[Case]:
    with LABELS.open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            caption, title = _printed(data, Path(row["file"]), row["annotation"])
            book = BookFacts(title, row["language"], site_of(title, row["language"]))
            names, beside = row["names"].split("|"), row["beside"].split("|")
            yield Case(row["split"] == "held out", caption, book, names, beside, row["is"] == "individual")


def measure() -> Iterator[Figure]:
    for held_out, split in ((True, "held out"), (False, "tuned on")):
        results = [(case, case.identify()) for case in cases() if case.held_out == held_out]
        hits = sum(any(map(case.is_asked_by, found.queries[:FIRST_QUERIES])) for case, found in results)
        share, note = hits / len(results), f"{hits} of {len(results)}"
        name = f"{split}: a name among the first three queries"
        yield Figure(name, share, at_least=TARGET if held_out else None, note=note)
        for individual, name in ((True, "individuals called a kind"), (False, "kinds called a kind")):
            called = [_is_kind(found) for case, found in results if case.individual == individual]
            yield Figure(f"{split}: {name}", sum(called), note=f"of {len(called)}")


def _is_kind(found: Identification) -> bool:
    return bool(found.subjects) and not found.subjects[0].individual


def _keys(text: str) -> list[str]:
    return list(map(fold, words_of(text)))


def _printed(data: Path, file: Path, annotation: str) -> tuple[str, str]:
    """The caption, and the title of its book."""
    folder = data.joinpath(*file.parts[:2])
    return _captions(folder)[annotation or Path(*file.parts[2:]).as_posix()]


@cache
def _captions(folder: Path) -> dict[str, tuple[str, str]]:
    if (folder / "images.csv").exists():
        with (folder / "images.csv").open(encoding="utf-8", newline="") as file:
            return {row["file"]: (row["caption"], row["book_title"]) for row in csv.DictReader(file)}
    title = json.loads((folder / "SOURCE.json").read_bytes())["title"]
    annotations = json.loads((folder / "truth.json").read_bytes())["annotations"]
    return {str(it["id"]): (it.get("caption_text", ""), title) for it in annotations}
