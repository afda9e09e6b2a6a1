"""Method `correlation`: XY cut, the autocorrelation of each block, and an SVM."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar, Self

from enrich.layout.correlation.blocks import Blocks, describe_blocks
from enrich.layout.correlation.sampling import sample_blocks
from enrich.layout.correlation.svm import Svm
from enrich.layout.training import Example, Weights, read_weights_as
from enrich.layout.voting import regions_from_votes
from enrich.regions import Region
from index.images import Pixels


@dataclass(frozen=True)
class Correlation:
    shipped_weights: ClassVar[Path] = Path(__file__).with_name("weights.npz")

    svm: Svm | None = None

    @classmethod
    def load(cls, weights: Path | None = None, model_dir: Path | None = None) -> Self:
        return cls(read_weights_as(Svm, weights or cls.shipped_weights, "correlation"))

    @classmethod
    def untrained(cls, model_dir: Path | None = None) -> Self:
        return cls()

    def find_regions(self, pixels: Pixels) -> list[Region]:
        return self.find_described(self.describe(pixels))

    def describe(self, pixels: Pixels) -> Blocks:
        return describe_blocks(pixels)

    def find_described(self, features: Blocks) -> list[Region]:
        assert self.svm, "an untrained method can only describe and fit"
        regions = regions_from_votes(features.page, features.vote_map(self.svm.margins(features.features)))
        return [features.page.restore(region) for region in regions]

    def fit(self, examples: Sequence[Example]) -> Self:
        return type(self)(Svm.fit(*sample_blocks(examples)))

    def weights(self) -> Weights:
        return vars(self.svm)
