"""The one costly pass over the pages. Each is decoded once and given to every method in turn, so that
a busy machine slows them all alike."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from enrich.errors import InputError
from enrich.evaluation.layout.homogeneity import ClusterScore, score_clusters
from enrich.layout.method import STUDY_PAGES, Method, StudiesBook
from enrich.layout.texture import Texture
from enrich.layout.training import Example, Trainable, composed_examples
from enrich.layout.truth import LabelledPage
from index.images import Pixels

T = TypeVar("T")

_warmed_up: set[str] = set()


@dataclass(frozen=True)
class Look:
    """What one method made of one page."""

    result: Any  # its features where the method is yet to be trained, and else its regions
    seconds: float
    composed: Sequence[Example] = ()
    clusters: ClusterScore | None = None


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


def look_at(task: tuple[LabelledPage, Mapping[str, Any], bool]) -> dict[str, Look] | InputError:
    page, methods, training = task
    try:
        pixels = page.pixels()
    except InputError as error:
        return error
    looks: dict[str, Look] = {}
    described: dict[object, Look] = {}  # variants of a method describe a page alike
    for name, method in methods.items():
        if isinstance(method, Texture):
            looks[name] = _look_at_clusters(method, page, pixels)
        elif not (training and isinstance(method, Trainable)):
            looks[name] = Look(*_timed_warm(name, method.find_regions, pixels))
        elif (describe := type(method).describe) in described:
            looks[name] = described[describe]
        else:
            features, seconds = _timed_warm(name, method.describe, pixels)
            looks[name] = described[describe] = Look(features, seconds, composed_examples(method, page))
    return looks


def _look_at_clusters(method: Texture, page: LabelledPage, pixels: Pixels) -> Look:
    clusters, clustering = timed(method.cluster, pixels)
    regions, boxing = timed(method.find_clustered, pixels, clusters)
    return Look(regions, clustering + boxing, clusters=score_clusters(page, clusters))


def _timed_warm(name: str, function: Callable[[Pixels], T], pixels: Pixels) -> tuple[T, float]:
    """Loading a model or compiling a loop happens once in a process, and is no cost of a page."""
    if name not in _warmed_up:
        _warmed_up.add(name)
        function(pixels)
    return timed(function, pixels)
