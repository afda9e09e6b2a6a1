"""Whether real file names on Commons name a building and its part, on buildings that no rule was fitted to.

commons_titles.csv is model-labelled. It has 13 titles drawn at random from each of 16 cathedrals, by their
line in `services/real/commons-files.tsv.gz`, with the name that an English book would give the building.
Each title is asked about its own building, about the next one in the list, and about ten parts.
"""

import csv
import gzip
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from benchmarks.figures import DATA, Figure
from enrich.core.subjects import Category, Subject
from enrich.matching.evidence import names_part
from enrich.matching.titles import NAMED, names_another, names_subject

PARTS = ("altar", "chapel", "choir", "facade", "nave", "organ", "portal", "statue", "tower", "window")
TITLES_EACH = 13


def precision_and_recall(question: str, answers: Sequence[tuple[bool, bool]]) -> Iterator[Figure]:
    """`answers` are pairs of what Enrich says and what is true."""
    said, true = (sum(column) for column in zip(*answers, strict=True))
    right = answers.count((True, True))
    yield Figure(f"{question}: precision", right / said, at_least=0.95, note=f"{right} of {said}")
    yield Figure(f"{question}: recall", right / true, at_least=0.8, note=f"{right} of {true}")


def measure() -> Iterator[Figure]:
    lines = gzip.decompress((DATA / "services/real/commons-files.tsv.gz").read_bytes()).decode().split("\n")
    rows = list(csv.DictReader(Path(__file__).with_suffix(".csv").read_text(encoding="utf-8").splitlines()))
    titles = [Path(lines[int(row["line"]) - 1].split("\t")[1]).stem.replace("_", " ") for row in rows]
    own = [
        Subject(row["name"], category=Category.BUILDING, qualifiers=(row["town"],) if row["town"] else ())
        for row in rows
    ]
    other = own[TITLES_EACH:] + own[:TITLES_EACH]
    is_named = [row["names_building"] == "1" for row in rows]

    said = [names_subject(*pair) >= NAMED for pair in zip(titles * 2, own + other, strict=True)]
    truth = is_named + [False] * len(rows)
    yield from precision_and_recall("names this building", list(zip(said, truth, strict=True)))
    parts = [
        (names_part(title, replace(subject, part=part)), part in row["parts"].split())
        for title, subject, row in zip(titles, own, rows, strict=True)
        for part in PARTS
    ]
    yield from precision_and_recall("names this part", parts)

    against_own = sum(bool(names_another(*pair)) for pair in zip(titles, own, strict=True))
    yield Figure("titles that count against their own building", against_own, note=f"of {len(titles)}")
    against = [
        bool(names_another(t, s)) for t, s, named in zip(titles, other, is_named, strict=True) if named
    ]
    yield Figure("naming titles that count against another", sum(against), note=f"of {len(against)}")
