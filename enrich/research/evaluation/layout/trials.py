"""Methods run over a data set, cross-validated so that no page is segmented by a model that saw it.

Each page is decoded once and given to every method in turn, so that a busy machine slows them all alike.
"""

import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from enrich.core.errors import InputError, UsageError
from enrich.core.regions import Region
from enrich.layout.method import STUDY_PAGES, Method, StudiesBook, Trainable
from enrich.layout.texture import Texture
from enrich.research.evaluation.layout.captions import read_captions, typed_captions
from enrich.research.evaluation.layout.datasets import Skip, refuse
from enrich.research.evaluation.layout.scores import ClusterScore, score_clusters
from enrich.research.labels import Example, LabelledPage
from enrich.research.layout.training import augmented_examples, fit
from enrich.text.analysis import PageAnalysis
from enrich.workers import parallel_map
from index.images import Pixels

FOLDS = 5

T = TypeVar("T")

_warmed_up: set[str] = set()


AS_IT_IS = "none"  # the split of a method that is scored with the weights that it has

Track = Callable[[Iterable[Any], str, int], Iterable[Any]]


@dataclass(frozen=True)
class Fold:
    """The books, or the collection, that one model is trained without."""

    unit: Callable[[LabelledPage], str]
    left_out: frozenset[str]

    def holds(self, page: LabelledPage) -> bool:
        return self.unit(page) in self.left_out

    def training(self, examples: Sequence[Example]) -> list[Example]:
        return [(page, features) for page, features in examples if not self.holds(page)]


def folds_by_book(pages: Sequence[LabelledPage], count: int = FOLDS) -> list[Fold]:
    """Whole books dealt into folds, so that each collection is spread over them as evenly as it can be."""
    sizes = Counter(page.book for page in pages)
    if len(sizes) < 2:
        raise UsageError("cross-validation needs two books or more. Give `--split none` to score as it is.")
    collection_of = {page.book: page.collection for page in pages}
    books: list[set[str]] = [set() for _ in range(min(count, len(sizes)))]
    dealt: list[Counter[str]] = [Counter() for _ in books]
    for book in sorted(sizes, key=lambda book: (-sizes[book], book)):
        collection = collection_of[book]
        emptiest = min(range(len(books)), key=lambda fold: (dealt[fold][collection], dealt[fold].total()))
        books[emptiest].add(book)
        dealt[emptiest][collection] += sizes[book]
    return [Fold(lambda page: page.book, frozenset(fold)) for fold in books]


def folds_by_collection(pages: Sequence[LabelledPage]) -> list[Fold]:
    collections = sorted({page.collection for page in pages})
    if len(collections) < 2:
        raise UsageError("cross-testing needs two collections or more, each in a folder of its own.")
    return [Fold(lambda page: page.collection, frozenset([name])) for name in collections]


SPLITS: dict[str, Callable[[Sequence[LabelledPage]], list[Fold]]] = {
    "book": folds_by_book,
    "collection": folds_by_collection,
}


def possible_splits(pages: Sequence[LabelledPage]) -> list[str]:
    return [split for split in SPLITS if len({getattr(page, split) for page in pages}) > 1]


@dataclass(frozen=True)
class Output:
    """What one method made of one page."""

    result: Any  # its features where the method is yet to be trained, and else its regions
    seconds: float
    composed: Sequence[Example] = ()
    clusters: ClusterScore | None = None


Outputs = dict[LabelledPage, Output]


def timed(function: Callable[..., T], *arguments: Any) -> tuple[T, float]:
    start = time.process_time()
    return function(*arguments), time.process_time() - start


def study_book(task: tuple[StudiesBook, Sequence[LabelledPage]]) -> tuple[Method | StudiesBook, float]:
    """The method once it has studied a book, and the seconds that this adds to each of its pages."""
    method, pages = task
    sample = []
    for page in pages[:: max(1, len(pages) // STUDY_PAGES)][:STUDY_PAGES]:
        try:
            sample.append(page.pixels())
        except InputError:
            continue  # reported when its turn comes
    if not sample:
        return method, 0
    studied, seconds = timed(method.study, sample)
    return studied, seconds / len(pages)


def run_methods(task: tuple[LabelledPage, Mapping[str, Any], bool]) -> dict[str, Output] | InputError:
    page, methods, training = task
    try:
        pixels = page.pixels()
    except InputError as error:
        return error
    outputs: dict[str, Output] = {}
    described: dict[object, Output] = {}  # variants of a method describe a page alike
    for name, method in methods.items():
        if isinstance(method, Texture):
            outputs[name] = _run_texture(method, page, pixels)
        elif not (training and isinstance(method, Trainable)):
            outputs[name] = Output(*_timed_warm(name, method.find_regions, pixels))
        elif (describe := type(method).describe) in described:
            outputs[name] = described[describe]
        else:
            features, seconds = _timed_warm(name, method.describe, pixels)
            outputs[name] = described[describe] = Output(features, seconds, augmented_examples(method, page))
    return outputs


def _run_texture(method: Texture, page: LabelledPage, pixels: Pixels) -> Output:
    clusters, clustering = timed(method.cluster, pixels)
    regions, boxing = timed(method.find_clustered, pixels, clusters)
    return Output(regions, clustering + boxing, clusters=score_clusters(page, clusters))


def _timed_warm(name: str, function: Callable[[PageAnalysis], T], pixels: Pixels) -> tuple[T, float]:
    """Loading a model or compiling a loop happens once in a process, and is no cost of a page."""
    if name not in _warmed_up:
        _warmed_up.add(name)
        function(PageAnalysis(pixels))
    return timed(function, PageAnalysis(pixels))


@dataclass(frozen=True)
class PageResult:
    page: LabelledPage
    regions: Sequence[Region]
    seconds: float  # of CPU time for the layout


@dataclass(frozen=True)
class Trial:
    method: str
    split: str  # what its training was kept from: "book", "collection", or AS_IT_IS
    results: Sequence[PageResult]
    captions_read: bool = False


@dataclass(frozen=True)
class Runner:
    jobs: int = 1
    track: Track = lambda items, description, total: items
    skip: Skip = refuse

    def first_pass(
        self, methods: Mapping[str, Any], pages: Sequence[LabelledPage], training: bool
    ) -> dict[str, Outputs]:
        """What each method makes of each page that can be read."""
        studies = {name: self._study(method, pages) for name, method in methods.items()}
        tasks = [
            (page, {name: study[page.book][0] for name, study in studies.items()}, training) for page in pages
        ]
        outputs: dict[str, Outputs] = {name: {} for name in methods}
        for page, seen in zip(pages, self._map(run_methods, tasks, "Pages"), strict=True):
            if isinstance(seen, InputError):
                self.skip(seen)
                continue
            for name, output in seen.items():
                outputs[name][page] = replace(output, seconds=output.seconds + studies[name][page.book][1])
        if not any(outputs.values()):
            raise InputError("none of the labelled pages could be read.")
        return outputs

    def cross_validate(self, method: Trainable, outputs: Outputs, folds: Sequence[Fold]) -> list[PageResult]:
        examples, results = examples_of(outputs), {}
        for fold in self.track(folds, "Folds", len(folds)):
            trained = fit(method, fold.training(examples))
            for page in filter(fold.holds, outputs):
                regions, seconds = timed(trained.find_described, outputs[page].result)
                results[page] = PageResult(page, regions, outputs[page].seconds + seconds)
        return [results[page] for page in outputs]

    def read_captions(self, trial: Trial, language: str | None) -> Trial:
        """Read the captions of the books that have typed ones, in the given language or each in its own."""
        found = {result.page: result.regions for result in trial.results}
        books = [own for own in _by_book(found).values() if any(map(typed_captions, own))]
        tasks = [({page: found[page] for page in own}, language) for own in books]
        for own, regions in zip(books, self._map(read_captions, tasks, "Captions"), strict=True):
            found |= zip(own, regions, strict=True)
        results = [replace(result, regions=found[result.page]) for result in trial.results]
        return replace(trial, results=results, captions_read=bool(books))

    def _study(self, method: Any, pages: Sequence[LabelledPage]) -> dict[str, tuple[Any, float]]:
        books = _by_book(pages)
        if not isinstance(method, StudiesBook):
            return dict.fromkeys(books, (method, 0))
        tasks = [(method, own) for own in books.values()]
        return dict(zip(books, self._map(study_book, tasks, "Books"), strict=True))

    def _map(self, function: Callable[[Any], Any], tasks: Sequence[Any], description: str) -> Iterator[Any]:
        yield from self.track(parallel_map(function, tasks, self.jobs), description, len(tasks))


def examples_of(outputs: Outputs) -> list[Example]:
    return [
        example for page, output in outputs.items() for example in ((page, output.result), *output.composed)
    ]


def _by_book(pages: Iterable[LabelledPage]) -> dict[str, list[LabelledPage]]:
    books = defaultdict(list)
    for page in pages:
        books[page.book].append(page)
    return books
