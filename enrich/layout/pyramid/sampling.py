"""Training regions, drawn from labelled pages."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from enrich.errors import UsageError
from enrich.layout.ink import Mask
from enrich.layout.pyramid.classifiers import NEIGHBOURS, Areas
from enrich.layout.pyramid.mask import LINE, MaskedPage
from enrich.layout.pyramid.steerable import Floats
from enrich.layout.training import TOO_FEW_LABELS, Example
from enrich.layout.truth import LabelledPage
from enrich.regions import Kind

NON_TEXT = (Kind.ILLUSTRATION, Kind.ORNAMENT, Kind.STAMP, Kind.MUSIC, Kind.SEPARATOR)
TEXT_SAMPLES, NON_TEXT_SAMPLES = 3000, 1000
LARGE = 30 * LINE**2  # regions are drawn in proportion to their area, up to this


def region_classes(page: LabelledPage, masked: MaskedPage) -> tuple[Mask, Mask]:
    """Which regions are text, and which non-text. Where no text is labelled, it is all that is left."""

    def share_in(*kinds: Kind) -> NDArray[np.float64]:
        return page.mask(*kinds, shape=masked.page.shape).take(masked.probes).mean(axis=1)

    other = share_in(*NON_TEXT)
    text = share_in(Kind.TEXT, Kind.HANDWRITING) > 0.5 if Kind.TEXT in page.labelled else True
    return text & (other < 0.1), other > 0.7


def sample_regions(examples: Sequence[Example]) -> tuple[Floats, Areas, Mask]:
    """Features, areas, and whether each is of a non-text region."""
    examples = [(page, masked) for page, masked in examples if Kind.ILLUSTRATION in page.labelled]
    classes = np.hstack([np.zeros((2, 0), np.bool_), *(region_classes(*example) for example in examples)])
    if classes.sum(axis=1).min() < NEIGHBOURS:
        raise UsageError(TOO_FEW_LABELS)
    features = np.vstack([masked.features for _, masked in examples])
    areas = np.concatenate([masked.areas for _, masked in examples])
    order = np.argsort(np.random.default_rng(0).exponential(size=len(areas)) / np.minimum(areas, LARGE))
    text, non_text = order[classes[0, order]][:TEXT_SAMPLES], order[classes[1, order]][:NON_TEXT_SAMPLES]
    drawn = np.concatenate([text, non_text])
    return features[drawn], areas[drawn], classes[1, drawn]
