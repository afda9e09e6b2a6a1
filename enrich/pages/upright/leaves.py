"""From a page as it was scanned to its printed pages, upright and straight."""

from collections.abc import Sequence
from dataclasses import replace

import cv2
import numpy as np

from enrich.core.geometry import Box
from enrich.core.regions import Word
from enrich.pages.model import Page
from enrich.pages.upright.gutter import find_gutter
from enrich.pages.upright.mapping import Affine, Leaf, box_around, mapped
from enrich.pages.upright.skew import find_skew, skew_to_mend
from enrich.pages.upright.turn import find_turn, is_plainly_upright
from enrich.text.analysis import Findings, PageAnalysis
from enrich.text.languages import ENGLISH
from index.images import Pixels

MIN_SIDE = 32  # pixels
SLIVER_TALL = 6  # a spine or a fore-edge is this many times as high as it is wide
SLIVER_WIDE = 10  # a folding panorama is not
PLAINLY_LEVEL = 0.7  # degrees, in a part of the page


def straighten(page: Page, language: str = ENGLISH, known: Findings | None = None) -> tuple[Leaf, ...]:
    """Return one leaf as a rule, two for an open book, and none for a sliver.

    A page that lies well keeps its pixels and its analysis.

    :param known: what an earlier analysis found on the page as it was scanned.
    """
    height, width = page.pixels.shape[:2]
    if min(height, width) < MIN_SIDE or not 1 / SLIVER_TALL < width / height < SLIVER_WIDE:
        return ()
    to_input = np.array([[page.width / width, 0, 0], [0, page.height / height, 0]])
    leaf = _set_upright(Leaf(PageAnalysis(page.pixels, page.words, language, known), to_input))
    # A wide scan with no running text is a plate or an album's leaf.
    gutter = find_gutter(leaf.pixels) if leaf.analysis.type_size else None
    if gutter is None:
        return (leaf,)
    halves = _cut(leaf, 0, gutter), _cut(leaf, gutter, leaf.pixels.shape[1])
    return tuple(replace(_set_upright(half), spread=leaf) for half in halves)  # each leans its own way


def _set_upright(leaf: Leaf) -> Leaf:
    if _needs_nothing(leaf.analysis):
        return leaf
    leaf = _turned(leaf, find_turn(leaf.analysis))
    return _levelled(leaf, skew_to_mend(leaf.analysis))


def _needs_nothing(page: PageAnalysis) -> bool:
    """Tell from the middle of a page that it is upright and level, which spares most pages further study."""
    skew = find_skew(page.body_lines)
    return skew is not None and abs(skew) < PLAINLY_LEVEL and is_plainly_upright(page.body_lines)


def _turned(leaf: Leaf, turn: int) -> Leaf:
    if not turn:
        return leaf
    height, width = leaf.pixels.shape[:2]
    rows = {
        90: [[0, -1, height], [1, 0, 0]],
        180: [[-1, 0, width], [0, -1, height]],
        270: [[0, 1, 0], [-1, 0, width]],
    }[turn]
    forward = np.array(rows, np.float64)
    analysis = leaf.analysis.turned(turn, _moved_words(leaf.analysis.words, forward))
    return Leaf(analysis, _to_input(leaf, forward), (leaf.turn + turn) % 360)


def _levelled(leaf: Leaf, skew: float) -> Leaf:
    if not skew:
        return leaf
    height, width = leaf.pixels.shape[:2]
    forward = np.asarray(cv2.getRotationMatrix2D((width / 2, height / 2), skew, 1), np.float64)
    rim = np.concatenate([leaf.pixels[0], leaf.pixels[-1], leaf.pixels[:, 0], leaf.pixels[:, -1]])
    surround = np.atleast_1d(np.median(rim, axis=0)).tolist()
    pixels = cv2.warpAffine(
        leaf.pixels, forward, (width, height), flags=cv2.INTER_CUBIC, borderValue=surround
    )
    return _moved(leaf, np.asarray(pixels, np.uint8), forward)


def _cut(leaf: Leaf, left: int, right: int) -> Leaf:
    forward = np.array([[1, 0, -left], [0, 1, 0]], np.float64)
    return _moved(leaf, np.ascontiguousarray(leaf.pixels[:, left:right]), forward)


def _moved(leaf: Leaf, pixels: Pixels, forward: Affine) -> Leaf:
    """Return the leaf with new pixels, to which `forward` maps its old ones."""
    whole = Box(0, 0, pixels.shape[1], pixels.shape[0])
    words = [
        word for word in _moved_words(leaf.analysis.words, forward) if word.box.share_inside(whole) > 0.5
    ]
    return Leaf(PageAnalysis(pixels, words, leaf.analysis.language), _to_input(leaf, forward), leaf.turn)


def _moved_words(words: Sequence[Word], forward: Affine) -> list[Word]:
    return [Word(word.text, box_around(mapped(word.box.corners, forward))) for word in words]


def _to_input(leaf: Leaf, forward: Affine) -> Affine:
    return leaf.to_input @ np.linalg.inv(np.vstack([forward, (0, 0, 1)]))
