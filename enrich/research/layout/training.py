"""Which methods learn, from which extra pages, and how."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import singledispatch

import numpy as np

from enrich.layout.colour import Colour
from enrich.layout.correlation import Correlation
from enrich.layout.method import Trainable
from enrich.layout.patches import Patches
from enrich.layout.pyramid import Pyramid
from enrich.research.composing.synthetic import synthetic_pages
from enrich.research.labels import Example, LabelledPage
from enrich.research.layout.colour import fit_colour
from enrich.research.layout.correlation import fit_correlation
from enrich.research.layout.patches import fit_patches
from enrich.research.layout.pyramid import fit_pyramid, skewed_copies
from enrich.text.analysis import PageAnalysis
from index.images import Pixels

NO_PIXELS: Pixels = np.zeros((0, 0), np.uint8)


@singledispatch
def fit(method: Trainable, examples: Sequence[Example]) -> Trainable:
    """A new method that has learned from these pages alone. UsageError if they cannot teach it."""
    raise NotImplementedError(f"no training is registered for {type(method).__name__}")


@singledispatch
def augment(method: Trainable, page: LabelledPage) -> Iterable[LabelledPage]:
    """Extra pages made from this one. They bear its book and collection, and are left out with it."""
    return ()


fit.register(Patches, fit_patches)
fit.register(Correlation, fit_correlation)
fit.register(Pyramid, fit_pyramid)
fit.register(Colour, fit_colour)
augment.register(Patches, lambda _, page: synthetic_pages(page))
augment.register(Pyramid, lambda _, page: skewed_copies(page))


def augmented_examples(method: Trainable, page: LabelledPage) -> list[Example]:
    """Their pixels are dropped once described, since all examples are held in memory."""
    return [
        (replace(new, image=NO_PIXELS), method.describe(PageAnalysis(new.pixels())))
        for new in augment(method, page)
    ]
