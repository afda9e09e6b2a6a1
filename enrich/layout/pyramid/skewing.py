"""Skewed copies of training pages, since the labelled books all lie straight."""

from collections.abc import Iterator
from dataclasses import replace
from random import Random

import cv2
import numpy as np

from enrich.geometry import Box
from enrich.layout.truth import LabelledPage
from enrich.regions import Region
from index.images import to_grey

SKEWED_SHARE = 0.3  # of the pages
MIN_SKEW, MAX_SKEW = 5, 50  # degrees


def skewed_copies(page: LabelledPage) -> Iterator[LabelledPage]:
    """One copy or none, and the same for a page in every run. Its corners are cut off."""
    chance = Random(page.name)
    if chance.random() > SKEWED_SHARE:
        return
    degrees = chance.choice((-1, 1)) * chance.uniform(MIN_SKEW, MAX_SKEW)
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
