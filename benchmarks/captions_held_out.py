"""Illustrations and their captions, with layout weights that never saw the book either. It takes an hour."""

from collections.abc import Iterator, Sequence

from benchmarks.captions import GUIDES, WIDE, caption_figures, caption_models, illustration_f1, segment_books
from benchmarks.figures import DATA, Figure
from enrich.core.cores import available_cores
from enrich.core.regions import Region
from enrich.layout.patches import Patches
from enrich.pipeline.steps import Segmenter
from enrich.research.evaluation.layout.datasets import read_dataset
from enrich.research.evaluation.layout.trials import Runner, examples_of, folds_by_book
from enrich.research.labels import LabelledPage
from enrich.research.layout.training import fit
from enrich.workers import InlineWorkers

TARGETS = {"pages": 0.951, "wide": 0.96}


def measure() -> Iterator[Figure]:
    sets = {name: read_dataset(DATA / name) for name in TARGETS}
    pages, untrained = [page for own in sets.values() for page in own], Patches.untrained()
    typed_books = {page.book for folder in (WIDE, GUIDES) for page in read_dataset(folder)}
    typed = [page for page in pages if page.book in typed_books]
    outputs = Runner(available_cores()).first_pass({"patches": untrained}, pages, training=True)
    examples, found = examples_of(outputs["patches"]), dict[LabelledPage, Sequence[Region]]()
    for fold, model in caption_models(typed, folds_by_book(pages)):
        segmenter = Segmenter(fit(untrained, fold.training(examples)), model=model)
        found |= segment_books(list(filter(fold.holds, pages)), segmenter, InlineWorkers())
    for name, own in sets.items():
        f1 = illustration_f1({page: found[page] for page in own})
        yield Figure(f"illustration F1, {name}", f1, at_least=TARGETS[name])
    yield from caption_figures({page: found[page] for page in typed})
