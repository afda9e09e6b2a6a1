"""Training `pyramid`: regions drawn from labelled pages, and from skewed copies, since books lie straight."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from random import Random

import cv2
import numpy as np
from numpy.typing import NDArray

from enrich.core.errors import UsageError
from enrich.core.geometry import Box
from enrich.core.regions import Kind, Region
from enrich.layout.pyramid import (
    FAINTEST,
    NEIGHBOURS,
    Areas,
    Pyramid,
    Samples,
    log_features,
)
from enrich.layout.pyramid.features import Floats
from enrich.layout.pyramid.mask import LINE, MaskedPage
from enrich.research.labels import TOO_FEW_LABELS, Example, LabelledPage
from enrich.text.ink import Mask
from index.images import to_grey

NON_TEXT = (Kind.ILLUSTRATION, Kind.ORNAMENT, Kind.STAMP, Kind.MUSIC, Kind.SEPARATOR)
TEXT_SAMPLES, NON_TEXT_SAMPLES = 3000, 1000
LARGE = 30 * LINE**2  # regions are drawn in proportion to their area, up to this

AXES = 24  # the 48 values hold little beyond their strongest axes


SKEWED_SHARE = 0.3  # of the pages
MIN_SKEW, MAX_SKEW = 5, 50  # degrees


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


def fit_samples(features: Floats, areas: Areas, non_text: Mask) -> Samples:
    """Neighbouring bands say much the same, and would outvote the rest. So the axes are half whitened."""
    logs = log_features(features)
    mean, deviation = logs.mean(axis=0), logs.std(axis=0) + FAINTEST
    _, spreads, directions = np.linalg.svd((logs - mean) / deviation, full_matrices=False)
    axes = directions[:AXES].T / deviation[:, None] / np.sqrt(spreads[:AXES] + FAINTEST)
    axes /= ((logs - mean) @ axes).std(axis=0).mean()
    space = Samples(mean, axes, np.empty(0, np.float32), non_text)
    return replace(space, points=space.place(features, areas))


def skewed_copies(page: LabelledPage) -> Iterator[LabelledPage]:
    """One copy or none, and the same for a page in every run. Its corners are cut off."""
    rng = Random(page.name)
    if rng.random() > SKEWED_SHARE:
        return
    degrees = rng.choice((-1, 1)) * rng.uniform(MIN_SKEW, MAX_SKEW)
    turn = cv2.getRotationMatrix2D((page.width / 2, page.height / 2), degrees, 1)

    def turned(region: Region) -> Region:
        corners = cv2.transform(np.array([region.outline or region.box.corners], np.int32), turn)[0]
        outline = tuple((x, y) for x, y in corners.tolist())
        return replace(region, box=Box(*cv2.boundingRect(corners)), outline=outline)

    grey = to_grey(page.pixels())
    pixels = cv2.warpAffine(
        grey, turn, (page.width, page.height), borderValue=float(np.median(grey[::4, ::4]))
    )
    yield replace(page, image=np.asarray(pixels, np.uint8), regions=tuple(map(turned, page.regions)))


def fit_pyramid(method: Pyramid, examples: Sequence[Example]) -> Pyramid:
    return replace(method, samples=fit_samples(*sample_regions(examples)))
