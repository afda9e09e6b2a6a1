"""Pictures named from wherever their books name them, through `enrich add` with only the title given.

Five books were set aside before any page was looked at, and are named by a model that saw none of the five.
Each of the others is named by a model that never saw it. The first run reads and describes all the books,
which takes half an hour; they are kept until the analysis of pages changes.
"""

import json
import pickle
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory

from benchmarks.figures import DATA, Figure
from benchmarks.page_cache import cache_folder
from benchmarks.running import cost_of, output
from enrich.core.cores import available_cores
from enrich.core.geometry import Box
from enrich.core.settings import Settings
from enrich.library import Library
from enrich.pages import decode_image, image_files
from enrich.research.composing.sample import write_photographs
from enrich.research.evaluation.layout.trials import Runner
from enrich.research.naming.books import Shelf, plate_books
from enrich.research.naming.training import (
    REAL_WEIGHT,
    Lesson,
    lesson_of,
    real_books,
    real_things,
    synthetic_lessons,
    train,
)
from enrich.research.naming.truth import SORTS, PlateBook, score_page
from enrich.workers import open_workers

SET_ASIDE = ("en-holland", "en-harbours", "en-doane-insects", "en-belloc-beasts", "en-hogarth")
FOLDS = 2  # of the other books


def measure() -> Iterator[Figure]:
    books, library = plate_books(DATA / "plates"), cache_folder() / "names"
    lessons, counts = lessons_of_all(library), dict[str, Counter[str]]()
    others = [book.name for book in books if book.name not in SET_ASIDE]
    with TemporaryDirectory() as scratch:
        for fold in (SET_ASIDE, *(others[start::FOLDS] for start in range(FOLDS))):
            weights = Path(scratch, "names.npz")
            train([it for it in lessons if it.name not in (*fold, *SET_ASIDE)]).save(weights)
            counts |= {it.name: add_and_score(it, library, weights) for it in books if it.name in fold}
    yield from figures("set aside", [counts[name] for name in SET_ASIDE], has_targets=False)
    yield from figures("all sixteen", [*counts.values()], has_targets=True)


def lessons_of_all(library: Path) -> list[Lesson]:
    """Read the real books into a library, and return what they and the synthetic books teach."""
    runner, datasets = Runner(available_cores()), [DATA / name for name in ("plates", "wide", "subjects")]
    with Library(library, create=True) as opened, open_workers(runner.jobs, None, 300) as workers:
        books = list(real_books(datasets, Shelf(opened, workers), runner))
    if not (things := library / "things.pickle").exists():
        things.write_bytes(pickle.dumps(real_things(datasets, Settings())))
    synthetic = synthetic_lessons(pickle.loads(things.read_bytes()), runner)
    return [*(lesson_of(book, REAL_WEIGHT) for book in books), *synthetic]


def add_and_score(book: PlateBook, library: Path, weights: Path) -> Counter[str]:
    """Add a book with a model of names, and score its export page by page."""
    if not (photographs := library / "photographs-to-link").exists():
        photographs.mkdir()
        write_photographs(photographs)
    source = ("--source", f"folder:{photographs}", "--candidates", 1)
    settings = {"name_weights": str(weights)}
    cost_of("add", book.pages, "--title", book.title, *source, "--library", library, settings=settings)
    exported = output("export", book.name, "--library", library, "--format", "jsonl")
    return score_book(book, [*map(json.loads, exported.splitlines())])


def score_book(book: PlateBook, records: Sequence[Mapping[str, object]]) -> Counter[str]:
    counts = Counter[str]()
    for number, (shows, path) in enumerate(zip(book.shows, image_files(book.pages), strict=True), 1):
        height, width = decode_image(path.read_bytes(), path.name, 10_000).shape[:2]
        counts.update(
            score_page(shows, [it for it in records if it["page"] == number], Box(0, 0, width, height))
        )
    return counts


def figures(books: str, each: Sequence[Counter[str]], has_targets: bool) -> Iterator[Figure]:
    counts = sum(each, Counter[str]())

    def share(
        name: str, part: int, whole: int, least: float | None = None, most: float | None = None
    ) -> Figure:
        targets = (least, most) if has_targets else (None, None)
        return Figure(f"{books}: {name}", part / max(1, whole), *targets, note=f"{part} of {whole}")

    sorts = [share(f"named, {it}", counts[f"named {it}"], counts[it], 0.5) for it in SORTS if counts[it]]
    yield Figure(
        f"{books}: named, mean of the sorts", mean(it.value for it in sorts), 0.7 if has_targets else None
    )
    yield from sorts
    yield share("false subjects", counts["false"], counts["subjects"], most=0.08)
    right = counts["confident"] - counts["confident_false"]
    yield share("subjects over 0.8 that are right", right, counts["confident"], 0.9)
    yield share("entries with a point that are placed", counts["placed"], counts["with_point"], 0.5)
    yield share("those that lie in another's figure", counts["misplaced"], counts["with_point"], most=0.1)
    yield share("individual or kind judged right", counts["judged_right"], counts["judged"])
