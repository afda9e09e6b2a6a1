"""Methods run over a data set, with trained parts kept from the pages that they are scored on."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from enrich.errors import InputError
from enrich.evaluation.layout.captions import detect_language, read_found, typed_captions
from enrich.evaluation.layout.datasets import Skip, refuse
from enrich.evaluation.layout.first_pass import Look, look_at, study_book, timed
from enrich.evaluation.layout.folds import Fold
from enrich.layout.method import StudiesBook
from enrich.layout.training import Example, Trainable
from enrich.layout.truth import LabelledPage
from enrich.parallel import parallel_map
from enrich.regions import Region

AS_IT_IS = "none"  # the split of a method that is scored with the weights that it has

Looks = dict[LabelledPage, Look]
Track = Callable[[Iterable[Any], str, int], Iterable[Any]]


@dataclass(frozen=True)
class Finding:
    page: LabelledPage
    regions: Sequence[Region]
    seconds: float  # of CPU time for the layout


@dataclass(frozen=True)
class Trial:
    method: str
    split: str  # what its training was kept from: "book", "collection", or AS_IT_IS
    findings: Sequence[Finding]
    captions_read: bool = False


@dataclass(frozen=True)
class Runner:
    jobs: int = 1
    track: Track = lambda items, description, total: items
    skip: Skip = refuse

    def first_pass(
        self, methods: Mapping[str, Any], pages: Sequence[LabelledPage], training: bool
    ) -> dict[str, Looks]:
        """What each method makes of each page that can be read."""
        studies = {name: self._study(method, pages) for name, method in methods.items()}
        tasks = [
            (page, {name: study[page.book][0] for name, study in studies.items()}, training) for page in pages
        ]
        looks: dict[str, Looks] = {name: {} for name in methods}
        for page, seen in zip(pages, self._map(look_at, tasks, "Pages"), strict=True):
            if isinstance(seen, InputError):
                self.skip(seen)
                continue
            for name, look in seen.items():
                looks[name][page] = replace(look, seconds=look.seconds + studies[name][page.book][1])
        if not any(looks.values()):
            raise InputError("none of the labelled pages could be read.")
        return looks

    def cross_validate(self, method: Trainable, looks: Looks, folds: Sequence[Fold]) -> list[Finding]:
        examples, findings = examples_of(looks), {}
        for fold in self.track(folds, "Folds", len(folds)):
            trained = method.fit(fold.training(examples))
            for page in filter(fold.holds, looks):
                regions, seconds = timed(trained.find_described, looks[page].result)
                findings[page] = Finding(page, regions, looks[page].seconds + seconds)
        return [findings[page] for page in looks]

    def read_captions(self, trial: Trial, languages: Mapping[str, str]) -> Trial:
        """Only pages with a typed caption are read, each in the language of its book."""
        typed = [finding for finding in trial.findings if typed_captions(finding.page)]
        tasks = [(finding.page, finding.regions, languages[finding.page.book]) for finding in typed]
        read = dict(zip((task[0] for task in tasks), self._map(read_found, tasks, "Captions"), strict=True))
        findings = [replace(found, regions=read.get(found.page, found.regions)) for found in trial.findings]
        return replace(trial, findings=findings, captions_read=True)

    def languages(self, pages: Iterable[LabelledPage], given: str | None) -> dict[str, str]:
        """Of the books that have typed captions."""
        books = {book: own for book, own in _by_book(pages).items() if any(map(typed_captions, own))}
        if given:
            return dict.fromkeys(books, given)
        return dict(zip(books, self._map(detect_language, list(books.values()), "Languages"), strict=True))

    def _study(self, method: Any, pages: Sequence[LabelledPage]) -> dict[str, tuple[Any, float]]:
        books = _by_book(pages)
        if not isinstance(method, StudiesBook):
            return dict.fromkeys(books, (method, 0))
        tasks = [(method, own) for own in books.values()]
        return dict(zip(books, self._map(study_book, tasks, "Books"), strict=True))

    def _map(self, function: Callable[[Any], Any], tasks: Sequence[Any], description: str) -> Iterator[Any]:
        yield from self.track(parallel_map(function, tasks, self.jobs), description, len(tasks))


def examples_of(looks: Looks) -> list[Example]:
    return [example for page, look in looks.items() for example in ((page, look.result), *look.composed)]


def _by_book(pages: Iterable[LabelledPage]) -> dict[str, list[LabelledPage]]:
    books = defaultdict(list)
    for page in pages:
        books[page.book].append(page)
    return books
