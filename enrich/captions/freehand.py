"""Words that an artist lettered in the drawing. They keep to no baseline, so each letter finds the next."""

import numpy as np
from scipy.sparse.csgraph import connected_components

from enrich.captions.lines import Boxes, Line, box_round
from enrich.layout.ink import Mask

SMALLEST, LARGEST = 0.55, 5  # letters, against the page's type
MOST_MARKS = 1500  # the tallest; bounds the table of pairs
FEWEST_LETTERS = 4
PUREST = 0.7  # the share of the ink in a line's box that is its own; less in shading
THINNEST = 0.25  # the share of its box that the usual letter fills; a slanting stroke fills less


def chain_freehand(marks: Boxes, ink: Mask, size: float) -> list[Line]:
    """The lines among marks that are given as x, y, width, height and area."""
    _, _, width, height, _ = marks.T
    marks = marks[(height > SMALLEST * size) & (height < LARGEST * size) & (width < 4 * height)]
    marks = marks[np.argsort(-marks[:, 3])[:MOST_MARKS]]
    if len(marks) < FEWEST_LETTERS:
        return []
    numbers = connected_components(_side_by_side(marks), directed=False)[1]
    chains = (marks[numbers == number] for number in np.flatnonzero(np.bincount(numbers) >= FEWEST_LETTERS))
    return [
        Line(box_round(chain[:, :4]), float(np.percentile(chain[:, 3], 40)), len(chain), freehand=True)
        for chain in chains
        if _is_writing(chain, ink)
    ]


def _side_by_side(marks: Boxes) -> Mask:
    """For each pair of marks, whether they might be neighbours in a line."""
    x, y, width, height, _ = marks.T
    gap = np.maximum.outer(x, x) - np.minimum.outer(x + width, x + width)
    shared = np.minimum.outer(y + height, y + height) - np.maximum.outer(y, y)
    shorter, taller = np.minimum.outer(height, height), np.maximum.outer(height, height)
    beside = (gap < 0.6 * (shorter + taller)) & (gap > -0.6 * np.minimum.outer(width, width))
    return beside & (shared > 0.65 * shorter) & (taller < 3 * shorter)


def _is_writing(chain: Boxes, ink: Mask) -> bool:
    box, (_, _, width, height, area) = box_round(chain[:, :4]), chain.T
    solid = np.median(area / (width * height)) > THINNEST
    return bool(solid and box.width > 1.8 * box.height and area.sum() > PUREST * ink[box.slices].sum())
