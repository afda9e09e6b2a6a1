"""Method `colour`, after Berardi et al. (2005): layers of colour, which lift stamps off the print."""

from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar, Self

from enrich.core.regions import Region
from enrich.core.weights import Weights, read_weights_as
from enrich.layout.colour.blocks import ColourPage, Tree, describe_page
from enrich.layout.colour.frames import name_regions
from enrich.text.analysis import PageAnalysis
from enrich.text.paper import Rgb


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

    def find_regions(self, page: PageAnalysis) -> list[Region]:
        return self.find_described(self.describe(page))

    def describe(self, page: PageAnalysis) -> ColourPage:
        return describe_page(page.pixels, self.background)

    def find_described(self, features: ColourPage) -> list[Region]:
        assert self.tree, "an untrained method can only describe"
        regions = name_regions(features, self.tree.classify(features.blocks.features))
        return [features.printed.restore(region) for region in regions]

    def weights(self) -> Weights:
        return vars(self.tree)
