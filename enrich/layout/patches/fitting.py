"""From a box that is right to within a patch to one that fits the picture and leaves its caption out."""

import cv2
import numpy as np
from numpy.typing import NDArray

from enrich.geometry import Box
from enrich.layout.ink import Mask, components, fit_to_ink, keep_components
from index.images import Pixels

# Lengths in patches.
SEARCH = 1.2  # how far a side may move outwards
TRUST = 0.8  # how far inwards it may move past small marks, which are mostly a caption's letters
LETTER = 0.75  # no word is this large both ways
SPECK = 0.2
SLACK = 0.3  # the usual error of a rough box

MOSTLY = 0.8  # of a mark lies within the box that it belongs to
FAINTEST_STEP = 9  # grey levels between neighbouring pixels; less is the grain of the paper
STEP_SHARE = 0.22  # of the picture's strong steps; less is show-through or a stain
BLUR = 4  # pixels over which an edge is spread
FRAME_STEP = 12  # grey levels
STRAIGHT = 0.8  # the share of a side along which a frame shows
LIGHT = 0.9  # of the paper's brightness
OUTWARDS = np.array((-1, -1, 1, 1))  # for the left, top, right and bottom


def fit_box(grey: Pixels, rough: Box, patch: float) -> Box:
    """Each side goes to the picture's large marks if they end near it, and else to any mark inside."""
    window = rough.grown(SEARCH * patch).clipped(*grey.shape[::-1])
    box, whole = (part.intersection(window).moved(-window.x, -window.y) for part in (rough, window))
    if not box.area:
        return rough.intersection(window)
    numbers, stats = components(_marks(grey[window.slices], box))
    sizes = stats[:, 2:4] / patch
    within = np.bincount(numbers[box.grown(SLACK * patch).slices].ravel(), minlength=len(stats) + 1)[1:]
    own = within > MOSTLY * stats[:, 4]
    edges = _edges(fit_to_ink(keep_components(numbers, own & (sizes.max(axis=1) > SPECK)), box) or box)
    if body := fit_to_ink(keep_components(numbers, own & (sizes.min(axis=1) > LETTER)), whole):
        runs_on = (_edges(body) == _edges(whole)) & ((_edges(body) - _edges(box)) * OUTWARDS > patch / 2)
        near = (_edges(body) - edges) * OUTWARDS > -TRUST * patch
        edges = np.where(near & ~runs_on, _edges(body), edges)
    return Box.from_edges(*edges).moved(window.x, window.y)


def snap_to_frame(grey: Pixels, box: Box, patch: float) -> Box:
    """Move each side in, over light ground, to a straight dark edge: a frame, or a print's own edge."""
    depth = round(TRUST * patch)
    if not BLUR < depth < min(box.width, box.height) / 3:
        return box
    outer = box.grown(BLUR).clipped(*grey.shape[::-1])
    crop, edges = grey[outer.slices], _edges(box)
    for side, turned in enumerate((crop.T, crop, crop.T[::-1], crop[::-1])):
        strip = turned[: depth + 2 * BLUR, depth:-depth].astype(np.int16)
        darker = strip[:-BLUR] - strip[BLUR:] > FRAME_STEP
        first = np.argmax((darker[:-1] | darker[1:]).mean(axis=1) > STRAIGHT)
        if first > BLUR and np.median(strip[BLUR : first + 1]) > LIGHT * strip[:BLUR].mean():
            edges[side] = _edges(outer)[side] - OUTWARDS[side] * (first + BLUR - 1)
    return Box.from_edges(*edges)


def part_at_gutter(grey: Pixels, first: Box, second: Box) -> tuple[Box, Box]:
    """Two neighbours that overlap along a strip, cut back to the plainest line in it."""
    shared = first.intersection(second)
    along = int(shared.width > shared.height)  # the axis of the image that the strip runs along
    before, after = sorted((first, second), key=lambda box: box[along])
    if not shared.area or shared[2 + along] > min(first[2 + along], second[2 + along]) / 2:
        return first, second
    gutter = shared[along] + grey[shared.slices].std(axis=along).argmin()
    ends, starts = _edges(before), _edges(after)
    ends[2 + along] = starts[along] = gutter
    parted = Box.from_edges(*ends), Box.from_edges(*starts)
    return parted if before is first else parted[::-1]


def _marks(grey: Pixels, box: Box) -> Mask:
    """Steps of tone, not darkness: the sky of a print may be lighter than its mount."""
    steps = cv2.morphologyEx(grey, cv2.MORPH_GRADIENT, np.ones((2, 2), np.uint8))
    return steps > max(FAINTEST_STEP, STEP_SHARE * np.percentile(steps[box.slices][::2, ::2], 98))


def _edges(box: Box) -> NDArray[np.int64]:
    return np.array((box.x, box.y, box.right, box.bottom))
