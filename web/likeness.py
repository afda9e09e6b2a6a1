"""Finding what looks like a picture, or shows what some words say, among all that a visitor may see."""

import logging
import threading
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import TypeVar

import numpy as np

from enrich.core.jpeg import decode_jpeg
from enrich.library import Library
from enrich.library.browsing import has_descriptions
from enrich.library.catalogue import Catalogue
from enrich.library.illustrations import Illustration
from enrich.library.images import load_descriptions, read_image
from enrich.library.likeness import IllustrationIndex, LikenessIndex
from enrich.library.links import Link
from enrich.pipeline import library_ranker
from index.errors import ModelDamagedError, ModelUnavailableError
from index.fusion.description import EMBEDDING
from index.images import Pixels, Vector
from index.ranking import Ranker
from index.siglip import MEANING, load_siglip

Shown = TypeVar("Shown", Illustration, Link)

RESULTS = 12  # of each kind
# Most of the index is candidates that no reader sees, so the search widens until it has enough.
NEIGHBOURHOODS = (200, 2000, 10_000)
# SigLIP's cosine of a word and an engraving of it is seldom under 0.1, and that of nonsense seldom over 0.09.
LEAST_COSINE = 0.095
COSINE_SPREAD = 0.03  # further below the best come its relatives: a zebra for "horse"
SHOWING = 24
# By descriptor, the cosine under which a neighbour is only the nearest that there is: see the benchmark
# `site_likeness`. For GOLD no such limit is known.
LEAST_ALIKE = {EMBEDDING: 0.3}
PICTURE_WORDS = Path(__file__).with_name("picture_words.npz")  # made by scripts/embed_picture_words.py

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Alike:
    illustrations: list[Illustration]
    links: list[Link]
    close: set[int]  # the ids of those images that really look alike


class Likeness:
    """Each model and index is loaded at the first search that needs it, and kept."""

    def __init__(self, library: Library) -> None:
        self.library = library
        self._indexes: dict[str, LikenessIndex] = {}
        self._one_at_a_time = threading.Lock()

    def like_picture(self, catalogue: Catalogue, pixels: Pixels) -> Alike:
        ranker = library_ranker(self.library)
        with self._one_at_a_time:
            vector = _describe(ranker, pixels)
        return self._nearest(catalogue, ranker, vector, None)

    def like_illustration(self, catalogue: Catalogue, illustration: Illustration) -> Alike:
        ranker, image_id = library_ranker(self.library), illustration.image.id
        if stored := load_descriptions(self.library, [image_id], [ranker.search_descriptor]):
            vector = stored[image_id][ranker.search_descriptor]
        else:
            vector = _describe(ranker, decode_jpeg(read_image(self.library, image_id)))
        return self._nearest(catalogue, ranker, vector, image_id)

    def showing(self, catalogue: Catalogue, query: str) -> list[Illustration]:
        """Return the illustrations that seem to show the words, best first. Without the model, none do."""
        if (vector := self._meaning_of(query)) is None:
            return []
        for count in (2 * SHOWING, *NEIGHBOURHOODS):
            cosines = {
                image: cosine
                for image, cosine in self._meanings.search(vector, count)
                if cosine >= LEAST_COSINE
            }
            found = sorted(catalogue.illustrations_showing(cosines), key=lambda each: -cosines[each.image.id])
            if len(found) >= SHOWING or len(cosines) < count:
                break
        least = cosines[found[0].image.id] - COSINE_SPREAD if found else 0
        return [each for each in found[:SHOWING] if cosines[each.image.id] >= least]

    def _meaning_of(self, query: str) -> Vector | None:
        if not any(map(str.isalpha, query)) or not has_descriptions(self.library, MEANING):
            return None
        try:
            model = load_siglip(self.library.settings.model_path, download=False)
        except ModelUnavailableError as error:
            _say_once(logging.ERROR if isinstance(error, ModelDamagedError) else logging.WARNING, str(error))
            return None
        with self._one_at_a_time:  # however many search, a core is left for pages
            return model.embed_text(query)

    @cached_property
    def _meanings(self) -> IllustrationIndex:
        return IllustrationIndex(self.library)

    def _nearest(self, catalogue: Catalogue, ranker: Ranker, vector: Vector, leave_out: int | None) -> Alike:
        index = self._index(ranker.search_descriptor)
        for count in NEIGHBOURHOODS:
            hits = index.search(vector, count)
            places = {image_id: place for place, (image_id, _) in enumerate(hits) if image_id != leave_out}
            illustrations = _first(catalogue.illustrations_showing(places), places)
            if len(illustrations) == RESULTS or len(hits) < count:
                break
        close = {
            image_id for image_id, cosine in hits if cosine >= LEAST_ALIKE.get(ranker.search_descriptor, -1)
        }
        return Alike(illustrations, _first(catalogue.links_showing(places), places), close)

    def _index(self, descriptor: str) -> LikenessIndex:
        with self._one_at_a_time:
            if descriptor not in self._indexes:
                self._indexes[descriptor] = LikenessIndex(self.library, descriptor)
            return self._indexes[descriptor]


def words_shown(library: Library, illustrations: Sequence[Illustration]) -> dict[int, list[str]]:
    """Return, by illustration id, the stored words for which `Likeness.showing` would find it."""
    stored, shown = np.load(PICTURE_WORDS), {each.id: list[str]() for each in illustrations}
    meanings = load_descriptions(library, [each.image.id for each in illustrations], [MEANING])
    described = [each for each in illustrations if MEANING in meanings.get(each.image.id, ())]
    if not described or stored["model"] != MEANING:
        return shown
    pictures = np.stack([meanings[each.image.id][MEANING] for each in described]).astype(np.float32)
    for word, cosines in zip(stored["words"], stored["vectors"].astype(np.float32) @ pictures.T, strict=True):
        for place in np.argsort(-cosines)[:SHOWING]:
            if cosines[place] >= max(LEAST_COSINE, cosines.max() - COSINE_SPREAD):
                shown[described[place].id].append(str(word))
    return shown


@cache
def _say_once(level: int, reason: str) -> None:
    logger.log(level, "Searches do not look at what pictures show: %s", reason)


def _describe(ranker: Ranker, pixels: Pixels) -> Vector:
    return ranker.describe(pixels)[ranker.search_descriptor]


def _first(records: Iterable[Shown], places: dict[int, int]) -> list[Shown]:
    """Return the nearest, each image once. A photograph goes with the illustration that it fits best."""
    by_image = {record.image.id: record for record in sorted(records, key=lambda record: record.score)}
    return [by_image[image_id] for image_id in sorted(by_image, key=places.__getitem__)[:RESULTS]]
