"""The trained model: a fixed reference for SigLIP's vectors, and logistic heads that weigh the features.

`enrich train-ranker` makes its two files.
"""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, fields
from enum import StrEnum
from functools import cache
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy.special import logsumexp, softmax

from enrich.core.subjects import PictureType
from index.images import Vector
from index.ranking import Description
from index.siglip import LOGIT_SCALE, MEANING, WIDTH
from index.vectors import unit

MODEL_FOLDER = Path(__file__).parent
COEFFICIENTS_FILE = "match_model.json"
REFERENCE_FILE = "reference.npz"

Features = Mapping[str, Vector]  # by name, a value for each candidate


class Head(StrEnum):
    """The question that a logistic head answers."""

    ALIKE = "alike"  # does it look like the same sort of thing, by DINOv2 alone?
    SPECIES = "species"  # is it of this species, and no relative?
    NAMED_SPECIES = "named_species"  # it is said to be of this species: does its picture bear that out?
    KIND = "kind"  # is it one of this kind of thing?
    INDIVIDUAL = "individual"  # is it this building or work?
    NAME = "name"  # is it this person or plan, going by words alone?


@dataclass(frozen=True)
class Reference:
    """What SigLIP's vectors are measured against.

    It is fixed, so that a score never depends on what else a search happened to find.
    """

    print_centre: Vector  # the mean old illustration
    photograph_centre: Vector
    vocabulary: Vector  # of everyday things, each a rival to the caption
    type_prompts: Vector  # of descriptions of pictures
    type_names: NDArray[np.str_]  # the picture type that each of those describes
    # The names of the well-known species. Their vectors are kept short, as coordinates along some axes.
    species_rows: NDArray[np.int32]  # in the tree of species
    species_codes: NDArray[np.int8]
    species_axes: Vector
    species_centre: Vector

    def similarity(self, query: Vector, candidates: Vector) -> Vector:
        """Return the cosines, once each side has lost what all prints, or all photographs, have in common."""
        return unit(candidates - self.photograph_centre) @ unit(query - self.print_centre)

    def text_lead(self, texts: Vector, pictures: Vector) -> Vector:
        """Return how much better each text (columns) fits each picture (rows) than the vocabulary does."""
        return pictures @ texts.T - self.everyday_fit(pictures)[:, None]

    def everyday_fit(self, pictures: Vector) -> Vector:
        """Return how well the vocabulary fits each picture: a soft maximum of the cosines."""
        return np.asarray(
            logsumexp(LOGIT_SCALE * pictures @ self.vocabulary.T, axis=1) / LOGIT_SCALE, np.float32
        )

    def shared_words(self, query: Vector, candidates: Vector) -> Vector:
        """Return how far the same words describe both: the Bhattacharyya coefficient over the vocabulary."""
        wanted, offered = (
            softmax(LOGIT_SCALE * side @ self.vocabulary.T, axis=-1) for side in (query, candidates)
        )
        return np.asarray(np.sqrt(offered) @ np.sqrt(wanted), np.float32)

    def species_cosines(self, vectors: Vector) -> Vector:
        """Return the cosine of each picture or text (rows) with the name of each species (columns)."""
        along_axes = (vectors @ self.species_axes.T) @ self.species_codes.T.astype(np.float32)
        return along_axes + (vectors @ self.species_centre)[:, None]

    def is_modern(self, picture: Vector) -> bool:
        """Whether a picture lies nearer to the mean photograph than to the mean print."""
        return bool(
            np.linalg.norm(picture - self.photograph_centre) < np.linalg.norm(picture - self.print_centre)
        )

    def save(self, path: Path) -> None:
        arrays = {field.name: getattr(self, field.name) for field in fields(self)}
        levels = 127 * self.vocabulary / np.abs(self.vocabulary).max(axis=1, keepdims=True)
        np.savez_compressed(path, **arrays | {"vocabulary": np.rint(levels).astype(np.int8)})

    @classmethod
    def load(cls, path: Path) -> Self:
        with np.load(path) as arrays:
            return cls(**{**arrays, "vocabulary": unit(arrays["vocabulary"])})


@dataclass(frozen=True)
class Logistic:
    """A logistic regression on named features. One that is not given counts as its entry in `means`."""

    intercept: float
    weights: Mapping[str, float]
    means: Mapping[str, float]

    def log_odds(self, features: Features) -> Vector:
        terms = [
            self.weights[name] * (values - self.means[name])
            for name, values in features.items()
            if name in self.weights
        ]
        return np.asarray(self.intercept + np.sum(terms, axis=0), np.float32)


@dataclass(frozen=True)
class MatchModel:
    heads: Mapping[Head, Logistic]
    reference: Reference

    def log_odds(self, head: Head, features: Features, named: Sequence[bool]) -> Vector:
        """Weigh candidates by a head. Those that are named as a species have a head of their own."""
        odds = self.heads[head].log_odds(features)
        if head is Head.SPECIES:
            return np.where(named, self.heads[Head.NAMED_SPECIES].log_odds(features), odds)
        return odds

    def save(self, folder: Path) -> None:
        text = json.dumps({name: asdict(head) for name, head in self.heads.items()}, indent=1)
        (folder / COEFFICIENTS_FILE).write_text(f"{text}\n", encoding="utf-8")
        self.reference.save(folder / REFERENCE_FILE)

    @classmethod
    def load(cls, folder: Path) -> Self:
        heads = json.loads((folder / COEFFICIENTS_FILE).read_text(encoding="utf-8"))
        return cls({head: Logistic(**heads[head]) for head in Head}, Reference.load(folder / REFERENCE_FILE))


@cache
def shipped_model() -> MatchModel:
    return MatchModel.load(MODEL_FOLDER)


def meanings_of(descriptions: Sequence[Description]) -> Vector:
    """Stack the images' SigLIP vectors."""
    return np.array([description[MEANING] for description in descriptions], np.float32).reshape(-1, WIDTH)


def prompt_for(words: str) -> str:
    """Put a name into the sentence that SigLIP is asked about."""
    return f"a photo of {words.rstrip('. ')}."


def text_fit(description: Description, texts: Vector) -> Vector:
    """Return how much better each text vector fits an image than everyday words do. Near 0 is a good fit."""
    return shipped_model().reference.text_lead(texts.reshape(-1, WIDTH), meanings_of([description]))[0]


def type_probabilities(description: Description) -> dict[PictureType, float]:
    """Return the probability of each picture type, by pixels alone. The image's meaning must be described."""
    reference = shipped_model().reference
    by_prompt = softmax(LOGIT_SCALE * reference.type_prompts @ meanings_of([description])[0])
    return {picture: float(by_prompt[reference.type_names == picture].sum()) for picture in PictureType}


def seen_type(description: Description) -> PictureType | None:
    """Return an image's likeliest picture type by its pixels, or None if its meaning is not described."""
    if MEANING not in description:
        return None
    probabilities = type_probabilities(description)
    return max(probabilities, key=probabilities.__getitem__)
