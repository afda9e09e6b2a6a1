"""What readers are told: `add`'s own linking of labelled illustrations to nameless photographs.

Each set is judged by a match model that was trained without it. Descriptions are kept in the cache.
"""

import asyncio
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.figures import DATA, Figure
from enrich.core.book_context import BookContext
from enrich.core.cores import use_one_thread
from enrich.core.geometry import Box
from enrich.core.jpeg import PICTURE_SIDE, Jpeg, encode_jpeg
from enrich.core.regions import Caption, Kind, Region
from enrich.library import Library, books
from enrich.library.illustrations import page_illustrations, store_illustrations
from enrich.library.links import Link, all_links
from enrich.library.pages import register_pages
from enrich.pages import decode_image
from enrich.pages.model import PageRef, Scan
from enrich.pipeline.describing import Describer
from enrich.pipeline.evidence import read_query
from enrich.pipeline.fetching import open_fetchers
from enrich.pipeline.linking import Linker
from enrich.pipeline.report import Report
from enrich.research.evaluation.retrieval.descriptions import ArrayCache, digest
from enrich.research.evaluation.retrieval.labels import Entry
from enrich.research.evaluation.retrieval.scores import Answer, MatchScores, match_scores
from enrich.research.ranking import catalogues
from enrich.research.ranking.sets import GUIDES, KINDS, CachingRanker, LabelledSet, folder_of, read_sets
from enrich.research.ranking.training import train_without_each
from enrich.subjects.clauses import without_numbers
from enrich.workers import InlineWorkers
from index.images import Pixels
from index.ranking import Description, Match

POOLED = (*KINDS, "artworks")
LEAST_MAP = {"animals": 0.92, "plants": 0.92, "objects": 0.88, "artworks": 0.92, "landmarks": 0.92}
BANDS = ((0.1, 0.4), (0.4, 0.7), (0.7, 0.9), (0.9, 1.0))


class RememberingRanker(CachingRanker):
    def describe(self, image: Pixels) -> Description:
        return _remembered(image, self.descriptors, super().describe)

    def describe_meaning(self, image: Pixels) -> Description:
        return _remembered(image, self.meaning_descriptors, super().describe_meaning)


def _remembered(image: Pixels, descriptors: Sequence[str], describe: Callable) -> Description:
    key = digest(image.tobytes()), str(image.shape), *descriptors
    if (description := ArrayCache().get(*key)) is None:
        ArrayCache().put(description := describe(image), *key)
    return description


def _never_read() -> Scan:
    raise LookupError("the illustration is stored without its page")


class Trial:
    """A library, and a set's photographs as IMG_0000.jpg and so on, without their metadata."""

    def __init__(self, labelled: LabelledSet, ranker: CachingRanker, library: Library, folder: Path) -> None:
        self.labelled, self.ranker, self.library, self.folder = labelled, ranker, library, folder
        self.labels: dict[str, str] = {}
        folder.mkdir()
        for number, entry in enumerate(Random(0).sample(list(labelled.gallery), len(labelled.gallery))):
            self.labels[name := f"IMG_{number:04}.jpg"] = entry.category
            (folder / name).write_bytes(self._jpeg(entry).data)

    def answer(self, query: Entry) -> Answer:
        whole = self._link(query)
        right = [self.folder / name for name, label in self.labels.items() if label == query.category]
        moved = [path.rename(self.folder.parent / path.name) for path in right]
        emptied = self._link(query)
        for path in moved:
            path.rename(self.folder / path.name)
        relevant = [self.labels[link.candidate.url.rpartition("/")[2]] == query.category for link in whole]
        return Answer(
            relevant, whole[0].match is Match.SAME, any(link.match is Match.SAME for link in emptied)
        )

    def _link(self, query: Entry) -> list[Link]:
        """As the one illustration of a new book, whose caption was read without a slip."""
        library, report, box = self.library, Report(), Box(0, 0, 1, 1)
        book = books.create_book(library, "book", query.file, query.book_title, published=True)
        (page_id,) = register_pages(library, book.id, [PageRef(query.file, 1, query.file, load=_never_read)])
        caption = Caption(box, without_numbers(query.caption).strip(" —.:"))
        store_illustrations(
            library, page_id, [(Region(Kind.ILLUSTRATION, box, caption=caption), self._jpeg(query))]
        )
        (illustration,) = page_illustrations(library, page_id)
        describer = Describer(library, self.ranker, InlineWorkers(), report)
        with open_fetchers(library, [f"folder:{self.folder}"], None) as fetchers:
            linker = Linker(describer, fetchers, BookContext(), report, replace_rankings=True)
            asyncio.run(linker.link(illustration.id))
        return all_links(library, illustration.id)

    def _jpeg(self, entry: Entry) -> Jpeg:
        data = (folder_of(DATA, self.labelled.name) / entry.file).read_bytes()
        return encode_jpeg(decode_image(data, entry.file, PICTURE_SIDE), PICTURE_SIDE)


def linked(labelled: LabelledSet, ranker: CachingRanker) -> list[Answer]:
    with TemporaryDirectory() as scratch, Library(Path(scratch, "library"), create=True) as library:
        trial = Trial(labelled, ranker, library, Path(scratch, "photographs"))
        return [trial.answer(query) for query in labelled.queries]


def nameless(sets: Mapping[str, LabelledSet], rankers: Mapping[str, CachingRanker]) -> Iterator[Figure]:
    answers = {name: linked(sets[name], rankers[name]) for name in (*POOLED, "look-alikes")}
    for name in POOLED:
        scores = MatchScores.of(answers[name])
        yield Figure(f"{name}: mAP", scores.map, at_least=LEAST_MAP[name])
        yield Figure(f"{name}: first link right and same", scores.right_and_same, at_least=0.65)
        yield Figure(f"{name}: same without the right ones", scores.same_without_right)
    pooled = MatchScores.of([answer for name in POOLED for answer in answers[name]])
    yield Figure("pooled: first link right", pooled.first_right, at_least=0.93)
    yield Figure("pooled: first link right and same", pooled.right_and_same, at_least=0.8)
    yield Figure("pooled: first link wrong and same", pooled.wrong_and_same, at_most=0.03)
    yield Figure("pooled: same without the right ones", pooled.same_without_right, at_most=0.08)
    scores = MatchScores.of(answers["look-alikes"])
    yield Figure("look-alikes: first link right", scores.first_right, at_least=0.85)
    yield Figure("look-alikes: same without the right ones", scores.same_without_right, at_most=0.05)


def buildings(sets: Mapping[str, LabelledSet], rankers: Mapping[str, CachingRanker]) -> Iterator[Figure]:
    """With the same ranker but no library, as `enrich eval retrieval` does it."""
    landmarks, alikes, guides, random = sets["landmarks"], sets["look-alikes"], sets[GUIDES], Random(1)
    scores = match_scores(rankers["landmarks"], landmarks.queries, landmarks.gallery, landmarks.described)
    yield Figure("landmarks: mAP", scores.map, at_least=LEAST_MAP["landmarks"])
    for manner, least in (("named", 0.8), ("foreign", None), (None, None)):
        titled = [replace(e, title=catalogues.title_of(e.category, random, manner)) for e in alikes.gallery]
        scores = match_scores(rankers["look-alikes"], alikes.queries, titled, alikes.described)
        name = f"look-alikes, {manner or 'mixed'} titles"
        yield Figure(f"{name}: first link right and same", scores.right_and_same, at_least=least)
        yield Figure(f"{name}: same without the right ones", scores.same_without_right)
    told = [any(match is Match.SAME for match, _, _ in links) for links in _links(guides, rankers[GUIDES])]
    yield Figure("cathedral guides: plates with a same among other buildings", sum(told), at_most=0)


def calibration(sets: Mapping[str, LabelledSet], rankers: Mapping[str, CachingRanker]) -> Iterator[Figure]:
    every = [link[1:] for name in POOLED for links in _links(sets[name], rankers[name]) for link in links]
    confidences, right = np.array(every, float).T
    for low, high in BANDS:
        band = (low < confidences) & (confidences <= high)
        note = f"{band.sum()} links of mean confidence {confidences[band].mean():.2f}"
        yield Figure(f"links right at a confidence of {low} to {high}", right[band].mean(), note=note)


def _links(labelled: LabelledSet, ranker: CachingRanker) -> Iterator[list[tuple[Match, float | None, bool]]]:
    """For each query, each link's match and confidence, and whether it is right."""
    gallery = [labelled.described[entry] for entry in labelled.gallery]
    for entry in labelled.queries:
        query = read_query(ranker, labelled.described[entry], entry.caption, entry.book_title)
        yield [
            (ranked.match, ranked.confidence, labelled.gallery[ranked.candidate].category == entry.category)
            for ranked in ranker.rank(query.search(gallery, [""] * len(gallery)))
        ]


def measure(seed: int = 0) -> Iterator[Figure]:
    use_one_thread()
    sets = read_sets(DATA)
    rankers = {name: RememberingRanker(None, model) for name, model in train_without_each(sets, seed).items()}
    for figures in (nameless, buildings, calibration):
        yield from figures(sets, rankers)
