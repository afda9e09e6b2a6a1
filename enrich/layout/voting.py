"""From a coarse map of text and picture to boxes that fit the ink.

Texture is judged in windows too wide to give edges, and text may wrap round a figure. So the map votes
on each connected run of ink, and the runs that it calls picture are gathered.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

from enrich.geometry import Box
from enrich.layout.figures import figure_kind, gather_figures
from enrich.layout.ink import Mask, close_gaps, components, keep_components
from enrich.layout.scaled import InkedPage
from enrich.layout.xy_cut import xy_cut
from enrich.regions import Kind, Region

Floats = NDArray[np.float32]

# Lengths are in lines.
MAX_LETTER_HEIGHT, MAX_WORD_WIDTH = 1.5, 5
WORD_SPACE = 0.8
MIN_ROW_LENGTH = 2.5
MIN_ROW_HEIGHT, MAX_ROW_HEIGHT = 0.25, 1.3
MIN_ROW_FILL = 0.35  # of its box, once the spaces are closed
STROKE_GAP = 0.5  # strokes this close are one piece of a drawing
SCORE_SLOPE = 4  # a unanimous vote scores 0.98


def regions_from_votes(page: InkedPage, votes: Floats) -> list[Region]:
    """The figures, and then the XY cut of what ink is left as text.

    `votes` has the page's shape, and runs from -1 for surely text to 1 for surely picture.
    """
    ink, line = page.ink, page.line
    text = _text_ink(ink, votes, line)
    figures = [
        Region(
            figure_kind(box, text, line),
            box,
            float(expit(SCORE_SLOPE * votes[box.slices][ink[box.slices]].mean())),
        )
        for box in gather_figures(_picture_pieces(ink & ~text, votes, line), ink, text, line)
    ]
    for figure in figures:
        ink[figure.box.slices] = False
    texts = [box for box in xy_cut(ink, line) if min(box.width, box.height) > MIN_ROW_HEIGHT * line]
    return figures + [Region(Kind.TEXT, box) for box in texts]


def _text_ink(ink: Mask, votes: Floats, line: float) -> Mask:
    """Letters that are voted text, or that stand in a row: a caption shares its blocks with the figure."""
    numbers, stats = components(ink)
    is_small = (stats[:, 2] < MAX_WORD_WIDTH * line) & (stats[:, 3] < MAX_LETTER_HEIGHT * line)
    letters = keep_components(numbers, is_small)
    stats, numbers, vote = _elect(letters, close_gaps(letters, WORD_SPACE * line, 1), votes)
    _, _, width, height, area = stats.T
    is_row = (width > MIN_ROW_LENGTH * line) & (area > MIN_ROW_FILL * width * height)
    is_row &= (height > MIN_ROW_HEIGHT * line) & (height < MAX_ROW_HEIGHT * line)
    return letters & keep_components(numbers, is_row | (vote < 0))


def _picture_pieces(ink: Mask, votes: Floats, line: float) -> list[Box]:
    stats, _, vote = _elect(ink, close_gaps(ink, STROKE_GAP * line, STROKE_GAP * line), votes)
    return [Box(*row) for row in stats[vote > 0, :4].tolist()]


def _elect(ink: Mask, runs: Mask, votes: Floats) -> tuple[NDArray[np.int32], NDArray[np.int32], Floats]:
    """The components of `runs`, and the sum of the votes on the ink of each."""
    numbers, stats = components(runs)
    inked = np.flatnonzero(ink)
    return (
        stats,
        numbers,
        np.bincount(numbers.take(inked), votes.take(inked), len(stats) + 1)[1:].astype(np.float32),
    )
