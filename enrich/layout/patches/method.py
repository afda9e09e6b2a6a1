"""The steps of the method, joined: describe, predict, pool the votes, fit the boxes."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import ClassVar, Self

import numpy as np

from enrich.errors import UsageError
from enrich.geometry import Box
from enrich.layout.patches import head, network
from enrich.layout.patches.features import Features, describe_page
from enrich.layout.patches.fitting import fit_box
from enrich.layout.patches.targets import BOXED, make_targets
from enrich.layout.patches.votes import Proposal, propose
from enrich.layout.patches.writing import find_writing
from enrich.layout.training import Example, Weights, read_weights
from enrich.layout.truth import LabelledPage
from enrich.regions import Kind, Region
from index.backbone import load_backbone
from index.images import Pixels

LOWEST_SCORE = 0.5
SURE_OF_TURN = 0.8  # turning an upright picture does more harm than leaving one on its side


@dataclass(frozen=True, eq=False)
class Patches:
    shipped_weights: ClassVar[Path] = Path(__file__).with_name("weights.npz")

    parameters: network.Parameters = field(repr=False)
    model_dir: Path | None = None

    @classmethod
    def load(cls, weights: Path | None = None, model_dir: Path | None = None) -> Self:
        """Raises ModelUnavailableError where the backbone can be neither found nor fetched."""
        stored = read_weights(weights or cls.shipped_weights, "patches", network.NAMES)
        return replace(cls.untrained(model_dir), parameters={name: stored[name] for name in network.NAMES})

    @classmethod
    def untrained(cls, model_dir: Path | None = None) -> Self:
        load_backbone(model_dir)
        return cls({}, model_dir)

    def find_regions(self, pixels: Pixels) -> list[Region]:
        return self.find_described(self.describe(pixels))

    def describe(self, pixels: Pixels) -> Features:
        return describe_page(pixels, load_backbone(self.model_dir))

    def find_described(self, features: Features) -> list[Region]:
        prediction = features.tokens and head.predict(self.parameters, features.tokens)
        return find_predicted(features, prediction)

    def compose(self, page: LabelledPage) -> Iterable[LabelledPage]:
        from enrich.composing.practice import practice_pages  # only training sets type

        return practice_pages(page)

    def fit(self, examples: Sequence[Example]) -> Self:
        lessons = [
            (features.tokens, make_targets(page, *features.tokens.levels.shape[:2]))
            for page, features in examples
            if features.tokens
        ]
        if not any(page.boxes(Kind.ILLUSTRATION) for page, features in examples if features.tokens):
            raise UsageError("these pages have no labelled illustration to learn from.")
        return replace(self, parameters=head.train(lessons))

    def weights(self) -> Weights:
        return self.parameters


def find_predicted(features: Features, prediction: head.Prediction | None) -> list[Region]:
    """The regions of a page from the top down, in its own pixels."""
    regions = list(_boxed_regions(features.grey, prediction)) if prediction else []
    classes = prediction.classes if prediction else None
    regions += find_writing(features.grey, [region.box for region in regions], classes)
    factor = max(features.width, features.height) / max(features.grey.shape)
    scaled = (replace(r, box=r.box.scaled(factor).clipped(features.width, features.height)) for r in regions)
    return sorted((r for r in scaled if r.box.area), key=lambda region: (region.box.y, region.box.x))


def _boxed_regions(grey: Pixels, prediction: head.Prediction) -> Iterator[Region]:
    patch = np.divide(grey.shape, prediction.reach.shape[:2])[::-1]
    for proposal in propose(prediction):
        likelihoods = proposal.classes[-len(BOXED) :]
        kind, score = BOXED[likelihoods.argmax()], float(likelihoods.max())
        if kind and score > LOWEST_SCORE:
            box = fit_box(grey, Box.from_edges(*proposal.edges * np.tile(patch, 2)), patch.mean())
            yield Region(kind, box, score, _rotation(proposal) if kind is Kind.ILLUSTRATION else 0)


def _rotation(proposal: Proposal) -> int:
    return 90 * int(proposal.turns.argmax()) if proposal.turns.max() > SURE_OF_TURN else 0
