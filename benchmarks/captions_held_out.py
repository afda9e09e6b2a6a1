"""Illustrations and their captions, with layout weights that never saw the book either. It takes an hour."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from benchmarks.captions import COLLECTIONS, cross_validate, figures
from benchmarks.figures import DATA, Figure
from enrich.core.cores import available_cores
from enrich.core.regions import Kind, Region
from enrich.layout import DEFAULT_METHOD
from enrich.research.evaluation.layout.captions import read_found
from enrich.research.evaluation.layout.datasets import read_dataset
from enrich.research.evaluation.layout.experiment import LayoutExperiment
from enrich.research.evaluation.layout.scores import Counts, count_boxes, illustration_boxes
from enrich.research.evaluation.layout.trials import Runner
from enrich.research.labels import LabelledPage
from enrich.text.languages import ENGLISH
from enrich.workers import parallel_map

SEEDS = 3  # of the caption model


def measure() -> Iterator[Figure]:
    pages, wide = (read_dataset(DATA / name) for name in ("pages", "wide"))
    _, trials = LayoutExperiment([DEFAULT_METHOD], ["book"]).run(pages + wide, Runner(available_cores()))
    found = {result.page: result.regions for result in trials[0].results}
    yield Figure("illustration F1 by layout alone, pages", _f1(pages, found))
    yield Figure("illustration F1 by layout alone, wide", _f1(wide, found))
    books = {page.book for folder in COLLECTIONS for page in read_dataset(folder)}
    others = [page for page in found if page.book not in books]  # which the shipped caption model never saw
    tasks = [(page, found[page], ENGLISH) for page in others]
    found |= zip(others, parallel_map(read_found, tasks, available_cores()), strict=True)
    for seed, read in enumerate(cross_validate([it for it in found if it.book in books], found, SEEDS)):
        whole = {**found, **read}
        for figure in (
            Figure("illustration F1 with captions, pages", _f1(pages, whole), at_least=0.951),
            Figure("illustration F1 with captions, wide", _f1(wide, whole), at_least=0.96),
            *figures(read),
        ):
            yield replace(figure, name=f"seed {seed}: {figure.name}")


def _f1(pages: Sequence[LabelledPage], regions: Mapping[LabelledPage, Sequence[Region]]) -> float:
    scored = (page for page in pages if Kind.ILLUSTRATION in page.labelled)
    counts = (
        count_boxes(page.boxes(Kind.ILLUSTRATION), illustration_boxes(regions[page])) for page in scored
    )
    return sum(counts, Counts()).f1
