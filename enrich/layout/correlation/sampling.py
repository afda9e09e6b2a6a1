"""Training blocks, drawn from labelled pages as the paper drew them: half text, half picture."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from enrich.errors import UsageError
from enrich.layout.correlation.blocks import Blocks
from enrich.layout.ink import Mask
from enrich.layout.training import TOO_FEW_LABELS, Example
from enrich.layout.truth import LabelledPage
from enrich.regions import Kind

TRAINING_BLOCKS = 4000
MIN_BLOCKS = 20  # of each class
PURE = 0.9  # the share of a block that must be of one class


def block_classes(page: LabelledPage, blocks: Blocks) -> tuple[Mask, Mask]:
    """Which blocks are picture, and which text. Ornaments and stamps are neither: texture cannot tell."""

    def share_in(*kinds: Kind) -> NDArray[np.float64]:
        mask = page.mask(*kinds, shape=blocks.page.shape)
        return np.array([np.count_nonzero(mask[box.slices]) / box.area for box in blocks.boxes])

    return share_in(Kind.ILLUSTRATION) > PURE, share_in(
        Kind.ILLUSTRATION, Kind.ORNAMENT, Kind.STAMP
    ) < 1 - PURE


def sample_blocks(examples: Sequence[Example]) -> tuple[NDArray[np.float16], Mask, NDArray[Any]]:
    """Features, whether each is a picture's, and its book, in random order. Each page has about equal say."""
    random = np.random.default_rng(0)
    pools: dict[bool, list[tuple[int, float, str, NDArray[np.float16]]]] = {True: [], False: []}
    for page, blocks in examples:
        if Kind.ILLUSTRATION in page.labelled:
            for pool, members in zip(pools.values(), block_classes(page, blocks), strict=True):
                turns = enumerate(random.permutation(np.flatnonzero(members)))
                pool += [(turn, random.random(), page.book, blocks.features[row]) for turn, row in turns]
    size = min(TRAINING_BLOCKS // 2, *map(len, pools.values()))
    if size < MIN_BLOCKS:
        raise UsageError(TOO_FEW_LABELS)
    drawn = [entry for pool in pools.values() for entry in sorted(pool, key=lambda entry: entry[:2])[:size]]
    _, _, books, features = zip(*drawn, strict=True)
    order = random.permutation(2 * size)
    return np.array(features)[order], order < size, np.array(books)[order]
