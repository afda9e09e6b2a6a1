"""From the page to the link: what a reader is shown when `add` is given nothing but scans.

Each labelled figure is printed on a page with its caption, and the pages are added as books. The only source
is one folder of all the labelled photographs, with their names and titles hidden. Each area of figures is
ranked by a match model that was trained without it. Descriptions are kept in the cache.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from random import Random
from statistics import fmean
from tempfile import TemporaryDirectory
from typing import NamedTuple
from unittest.mock import patch

from PIL import Image

from benchmarks.figures import DATA, Figure
from benchmarks.running import CANTERBURY
from enrich.core.cores import use_one_thread
from enrich.core.geometry import Box
from enrich.core.jpeg import PICTURE_SIDE
from enrich.core.matches import Match
from enrich.library import Library
from enrich.library.illustrations import find_illustration, illustration_ids
from enrich.library.links import Link, all_links
from enrich.matching import ranking
from enrich.pages import decode_image, find_pages
from enrich.pipeline.adding import Run, open_run
from enrich.pipeline.options import AddOptions
from enrich.pipeline.report import Report
from enrich.research.composing.sample import FACES
from enrich.research.composing.sheet import Sheet
from enrich.research.composing.typesetting import Style, Wording, find_face, paragraphs
from enrich.research.ranking.sets import (
    ELEMENTS,
    GUIDES,
    KIN,
    CachingRanker,
    Picture,
    labels_of,
    read_areas,
    read_list,
)
from enrich.research.ranking.training import train_without_each
from index.images import Pixels
from index.rankers import RANKERS

GALLERIES = ("subjects/*", KIN, "retrieval/*")
POOLED = ("subjects/animals", "subjects/plants", "subjects/artworks")
FIGURE_BOX = Box(150, 200, 1000, 1000)  # on a page of 1300 by 1900, with the caption


class Outcome(NamedTuple):
    """What one page's first link is. A figure that was not found, or has no link, has neither."""

    figure: Picture
    is_right: bool
    is_same: bool


def read_pixels(path: Path) -> Pixels:
    return decode_image(path.read_bytes(), path.name, PICTURE_SIDE)


def write_gallery(folder: Path) -> dict[str, frozenset[str]]:
    """Write each photograph once, under a number and without its metadata. Return the labels by name."""
    lists = (path.parent for pattern in GALLERIES for path in sorted(DATA.glob(f"{pattern}/images.csv")))
    files = {
        each / row["file"]: labels_of(row)
        for each in lists
        for row in read_list(each)
        if row["role"] != "query"
    }
    distinct = list({path.read_bytes(): path for path in files}.values())
    labels = {}
    folder.mkdir()
    for number, path in enumerate(Random(0).sample(distinct, len(distinct))):
        labels[name := f"IMG_{number:04}.png"] = files[path]
        Image.fromarray(read_pixels(path)).save(folder / name, compress_level=0)
    return labels


def write_book(folder: Path, figures: Sequence[Picture]) -> None:
    folder.mkdir()
    for number, figure in enumerate(figures, 1):
        sheet = Sheet(style=Style(find_face(*FACES), size=30), seed=number)
        sheet.figure(read_pixels(figure.path), FIGURE_BOX, Wording(figure.text) if figure.text else None)
        sheet.text(paragraphs(seed=number), Box(FIGURE_BOX.x, FIGURE_BOX.bottom + 60, FIGURE_BOX.width, 450))
        Image.fromarray(sheet.finish().pixels).save(folder / f"{number:03}.jpg", quality=85)


def add(run: Run, folder: Path, title: str) -> dict[int, list[Link]]:
    """Add a book, and return the links of each page's illustrations by the page's number."""
    library, inputs = run.library, [str(folder)]
    links: dict[int, list[Link]] = defaultdict(list)
    options = AddOptions(title=title, language="en", jobs=1)
    with library.exclusively(print):
        book = run.add(inputs, find_pages(inputs, library.settings), options, Report())
    for illustration_id in illustration_ids(library, book.id) if book else ():
        if illustration := find_illustration(library, illustration_id):
            links[illustration.page_number] += all_links(library, illustration_id)
    return links


def figures_of(name: str, outcomes: Sequence[Outcome], least: float | None = None) -> Iterator[Figure]:
    right = [each.is_right and each.is_same for each in outcomes if each.figure.labels]
    wrong = sum(each.is_same and not each.is_right for each in outcomes)
    found = sum(each.is_right for each in outcomes)
    note = f"{sum(right)} of {len(right)}; {found} right; {wrong} of {len(outcomes)} wrong and same"
    yield Figure(f"{name}: first link right and same", fmean(right), at_least=least, note=note)


def run_books(scratch: Path) -> tuple[list[Outcome], list[bool]]:
    """Return each figure's outcome, and for each illustrated page of Canterbury whether it has a `same`."""
    areas = read_areas(DATA)
    models, labels, outcomes = train_without_each(areas), write_gallery(scratch / "gallery"), []
    books = defaultdict(list)
    for name, area in areas.items():
        for figure in area.figures if name not in (ELEMENTS, GUIDES) else ():
            books[name, figure.source, figure.book or "Illustrations"].append(figure)
    by_set = sorted(books.items(), key=lambda book: (book[0][1] not in POOLED, book[0][1] == KIN))
    options = AddOptions(sources=(f"folder:{scratch / 'gallery'}",), jobs=1)
    with (
        patch.dict(RANKERS, semantic=f"{CachingRanker.__module__}:CachingRanker"),
        Library(scratch / "library", create=True) as library,
        open_run(library, options, Report()) as run,
    ):
        with patch.object(ranking, "shipped_model", return_value=models[GUIDES]):
            canterbury = add(run, CANTERBURY, "Canterbury Cathedral").values()
        for number, ((area_name, _, title), figures) in enumerate(by_set):
            write_book(folder := scratch / f"book-{number}", figures)
            with patch.object(ranking, "shipped_model", return_value=models[area_name]):
                links = add(run, folder, title)
            for page, figure in enumerate(figures, 1):
                first = next(iter(links[page]), None)
                is_right = first and labels[Path(first.candidate.url).name] & figure.labels
                outcomes.append(Outcome(figure, bool(is_right), bool(first and first.match is Match.SAME)))
    return outcomes, [any(link.match is Match.SAME for link in links) for links in canterbury]


def measure() -> Iterator[Figure]:
    use_one_thread()
    with TemporaryDirectory() as scratch:
        outcomes, canterbury = run_books(Path(scratch))
    for source in dict.fromkeys(each.figure.source for each in outcomes):
        yield from figures_of(source, [each for each in outcomes if each.figure.source == source])
    pooled = [each for each in outcomes if each.figure.source in POOLED]
    yield from figures_of("animals, plants and artworks", pooled, least=0.88)
    wrong = [each.is_same and not each.is_right for each in outcomes]
    yield Figure(
        "all: first link wrong and same", fmean(wrong), at_most=0.02, note=f"{sum(wrong)} of {len(wrong)}"
    )
    yield Figure("Canterbury: pages with a same", sum(canterbury), at_most=0, note=f"of {len(canterbury)}")
