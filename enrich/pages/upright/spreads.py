"""One picture that runs over both pages of an open book, and that layout has found as two."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import permutations

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d

from enrich.core.geometry import Box
from enrich.core.regions import Kind, Region
from enrich.pages.upright.gutter import FOLD_CONTRAST, MIN_ASPECT, REACH, SIDE
from enrich.pages.upright.mapping import Leaf, box_around, mapped
from index.images import Pixels, shrink, to_grey

Leaves = Sequence[tuple[Leaf, Sequence[Region]]]

# Lengths are in the pixels of a scan that is SIDE wide.
SHORTEST_SEAM = 100
LEVEL = 0.9  # the share of their joint height that both halves cover
CREASE = 15
TIGHT_GAP = 40  # two pictures keep a margin each, which makes more than this
WIDEST_GAP = 120
EDGE = (2, 8)  # how far into each half lies the strip that is compared with the other's
FINE, BROAD = (
    3,
    60,
)  # blurs. Between them lies the detail that goes on, without the sky and ground of any view
SHIFTS = (-4, -2, 0, 2, 4)  # the pages of a book are not quite level with each other
GRAIN = 2  # grey levels
# The correlation of the strips from which they are one picture. Of two different ones, 3% and 1% reach them.
GOES_ON_IF_TIGHT, GOES_ON = 0.37, 0.5


def join_across_fold(leaves: Leaves) -> Leaves:
    """Join the halves of each picture that crosses the fold. The two pages then become one leaf again.

    :param leaves: the leaves of one scan, each with the regions that layout proposes on it.
    """
    if not leaves or any(leaf.spread and leaf.turn != leaf.spread.turn for leaf, _ in leaves):
        return leaves
    spread = leaves[0][0].spread or leaves[0][0]
    height, width = spread.pixels.shape[:2]
    if width < MIN_ASPECT * height:
        return leaves
    regions = [_on_spread(region, leaf, spread) for leaf, own in leaves for region in own]
    count, was_cut = len(regions), len(leaves) > 1
    for left, right in permutations([region for region in regions if region.kind is Kind.ILLUSTRATION], 2):
        if left in regions and right in regions and _are_halves(spread.pixels, left.box, right.box, was_cut):
            regions[regions.index(left)] = replace(left, box=Box.around([left.box, right.box]), outline=None)
            regions.remove(right)
    return [(spread, regions)] if len(regions) < count else leaves


def _on_spread(region: Region, leaf: Leaf, spread: Leaf) -> Region:
    if leaf is spread:
        return region
    from_input = np.linalg.inv(np.vstack([spread.to_input, (0, 0, 1)]))[:2]
    box = box_around(mapped(mapped(region.box.corners, leaf.to_input), from_input))
    return replace(region, box=box.intersection(spread.analysis.box), outline=None)


def _are_halves(pixels: Pixels, left: Box, right: Box, is_open_book: bool) -> bool:
    """Whether two boxes meet at a fold, and either run into its shadow or continue each other's detail.

    Continuing is not enough by itself, since the views on an album's leaf may share a horizon.
    """
    factor = min(1, SIDE / pixels.shape[1])
    left, right, unit = left.scaled(factor), right.scaled(factor), pixels.shape[1] * factor / SIDE
    top, bottom = max(left.y, right.y), min(left.bottom, right.bottom)
    gap, middle = (right.x - left.right) / unit, (left.right + right.x) / 2 / unit
    is_level = bottom - top >= max(SHORTEST_SEAM * unit, LEVEL * Box.around([left, right]).height)
    if not (is_level and -TIGHT_GAP < gap <= WIDEST_GAP and abs(middle - SIDE / 2) < REACH):
        return False
    if min(left.width, right.width) < SHORTEST_SEAM * unit:
        return False
    grey = shrink(to_grey(pixels), SIDE)
    has_shadow = _has_fold_shadow(grey, round(middle * unit), top, bottom)
    if has_shadow and gap <= TIGHT_GAP:
        return True
    if not (has_shadow or is_open_book or gap <= CREASE):
        return False
    near, far = EDGE
    strips = (
        grey[top:bottom, left.right - far : left.right - near],
        grey[top:bottom, right.x + near : right.x + far],
    )
    return _continuity(*strips) >= (GOES_ON_IF_TIGHT if gap <= TIGHT_GAP else GOES_ON)


def _has_fold_shadow(grey: Pixels, column: int, top: int, bottom: int) -> bool:
    """Whether a dark line runs on from the seam through the paper above and below, as no frame does."""
    beyond = np.vstack([grey[:top], grey[bottom:]])
    if len(beyond) < len(grey) / 20:
        return False
    tones = np.percentile(beyond, 75, axis=0)
    near = tones[max(0, column - TIGHT_GAP // 2) : column + TIGHT_GAP // 2]
    return bool(np.median(tones) - near.min() > FOLD_CONTRAST)


def _continuity(left: Pixels, right: Pixels) -> float:
    """Return the correlation of the detail down two strips. Their ends are left out, where frames agree."""
    first, second = _detail(left), _detail(right)
    spread = np.sqrt(((first**2).mean() + GRAIN**2) * ((second**2).mean() + GRAIN**2))
    return max(float((first * np.roll(second, shift)).mean() / spread) for shift in SHIFTS)


def _detail(strip: Pixels) -> NDArray[np.float64]:
    end = len(strip) // 20
    tones = strip[end : len(strip) - end].mean(axis=1)
    return gaussian_filter1d(tones, FINE) - gaussian_filter1d(tones, BROAD)
