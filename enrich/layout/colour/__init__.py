"""Method `colour`: a page parted into layers of colour, so that stamps and notes come off the print."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import ClassVar, Self

from enrich.layout.colour.lifting import lift_marks
from enrich.layout.colour.naming import name_regions
from enrich.layout.colour.page import ColourPage, describe_page
from enrich.layout.colour.tree import Tree
from enrich.layout.paper import Rgb
from enrich.layout.training import Example, Weights, read_weights_as
from enrich.regions import Region
from index.images import Pixels

__all__ = ["Colour", "lift_marks"]


@dataclass(frozen=True)
class Colour:
    shipped_weights: ClassVar[Path] = Path(__file__).with_name("weights.npz")

    tree: Tree | None = None
    background: Rgb | None = None  # the paper's colour; else it is found on each page

    @classmethod
    def load(cls, weights: Path | None = None, model_dir: Path | None = None) -> Self:
        return cls(read_weights_as(Tree, weights or cls.shipped_weights, "colour"))

    @classmethod
    def untrained(cls, model_dir: Path | None = None) -> Self:
        return cls()

    def find_regions(self, pixels: Pixels) -> list[Region]:
        return self.find_described(self.describe(pixels))

    def describe(self, pixels: Pixels) -> ColourPage:
        return describe_page(pixels, self.background)

    def find_described(self, features: ColourPage) -> list[Region]:
        assert self.tree, "an untrained method can only describe and fit"
        regions = name_regions(features, self.tree.classify(features.blocks.features))
        return [features.printed.restore(region) for region in regions]

    def fit(self, examples: Sequence[Example]) -> Self:
        from enrich.layout.colour.teaching import grow_tree  # it composes pages, which only training needs

        return replace(self, tree=grow_tree(examples))

    def weights(self) -> Weights:
        return vars(self.tree)
