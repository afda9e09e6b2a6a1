"""The default method: a small trained network on the backbone's patch tokens.

A page goes through `features`, `network`, `detections` and `parts`, and then `upright` and `text`. `boxes`
joins the middle steps.
"""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import ClassVar, Self

from enrich.core.errors import UsageError
from enrich.core.regions import Kind, Region
from enrich.core.trees import BoostedTrees
from enrich.core.weights import Weights, read_weights
from enrich.layout.patches import network
from enrich.layout.patches.boxes import boxed_regions
from enrich.layout.patches.features import TOKEN_WIDTH, Features, describe_page
from enrich.layout.patches.text import find_text
from enrich.layout.patches.upright import describe_sides, find_rotation
from enrich.text.analysis import PageAnalysis
from index.backbone import load_backbone

UPRIGHT, VERIFIER, MERGER = "upright", "verifier", "merger"  # in the weights, beside the networks


@dataclass(frozen=True, eq=False)
class Patches:
    shipped_weights: ClassVar[Path] = Path(__file__).with_name("weights.npz")

    parameters: Weights = field(repr=False)
    model_dir: Path | None = None

    @classmethod
    def load(cls, weights: Path | None = None, model_dir: Path | None = None) -> Self:
        """Raises ModelUnavailableError where the backbone can be neither found nor fetched."""
        path = weights or cls.shipped_weights
        parameters = read_weights(path, "patches", (*network.NAMES, UPRIGHT))
        if parameters["input_bias"].ndim == 1:  # Enrich 0.2 kept its networks as one wide one
            parameters = {**parameters, **{name: parameters[name][None] for name in network.NAMES}}
        *count, units = parameters["input_bias"].shape or (0,)
        shapes = {name: (*count, *shape) for name, shape in network.shapes(TOKEN_WIDTH, units).items()}
        if any(
            parameters[name].shape != shape
            for name, shape in (shapes | {UPRIGHT: (2 * TOKEN_WIDTH,)}).items()
        ):
            raise UsageError(f"{path}: these weights are from another version of Enrich. Train them again.")
        return replace(cls.untrained(model_dir), parameters=parameters)

    @classmethod
    def untrained(cls, model_dir: Path | None = None) -> Self:
        load_backbone(model_dir)
        return cls({}, model_dir)

    def find_regions(self, page: PageAnalysis) -> list[Region]:
        return self.find_described(self.describe(page))

    def describe(self, page: PageAnalysis) -> Features:
        return describe_page(page, load_backbone(self.model_dir))

    def find_described(self, features: Features) -> list[Region]:
        """The regions of a page from the top down."""
        if features.tokens is None:
            return _on_page(find_text(features.ink, [], None), features)
        tokens = features.tokens.unpack()
        prediction = network.predict(self._networks(), tokens)
        boxed = boxed_regions(features, prediction, self._trees(VERIFIER), self._trees(MERGER))
        writing = find_text(
            features.ink, [r.box for r in boxed if r.kind is not Kind.STAMP], prediction.classes
        )
        return [self._oriented(region, tokens, features) for region in _on_page(boxed + writing, features)]

    def weights(self) -> Weights:
        return self.parameters

    def _networks(self) -> list[network.Parameters]:
        stacks = (self.parameters[name] for name in network.NAMES)
        return [dict(zip(network.NAMES, arrays, strict=True)) for arrays in zip(*stacks, strict=True)]

    def _trees(self, name: str) -> BoostedTrees | None:
        """Weights have none if they are from Enrich 0.2, or if their pages had too few examples."""
        has_them = set(BoostedTrees.array_names(name)) <= set(self.parameters)
        return BoostedTrees.from_weights(self.parameters, name) if has_them else None

    def _oriented(self, region: Region, tokens: network.Array, features: Features) -> Region:
        if region.kind is not Kind.ILLUSTRATION:
            return region
        sides = describe_sides(tokens, region.box, features.window)
        return replace(region, rotation=find_rotation(self.parameters[UPRIGHT], sides))


def _on_page(regions: list[Region], features: Features) -> list[Region]:
    """From the reduced page back to the pixels that were given, and in order."""
    window = features.window
    factor = max(window[2:]) / max(features.grey.shape)
    scaled = (
        replace(it, box=it.box.scaled(factor).moved(*window[:2]).intersection(window)) for it in regions
    )
    return sorted((region for region in scaled if region.box.area), key=lambda region: region.box[1::-1])
