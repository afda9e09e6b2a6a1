"""The trained part: the probability that a line belongs to a figure's caption.

There are two passes of boosted trees. The first sees only how lines are set, and picks the few that are worth
reading. The second also sees their words.
"""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, fields
from functools import cache
from operator import attrgetter
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

from enrich.captions.features import (
    Column,
    Mask,
    Pairing,
    Table,
    as_matrix,
    continuing_part,
    departures,
    in_context,
    with_words,
)
from enrich.core.book_context import CaptionStyle
from enrich.core.trees import BoostedTrees
from enrich.core.weights import read_weights, write_weights
from enrich.text.lines import Line
from enrich.text.ocr import Reading

NAME = "captions"
FORMAT = "features-1"  # new features go last in the second pass, so that older weights keep their meaning
SHIPPED_WEIGHTS = Path(__file__).with_name("weights.npz")
WORTH_READING = 0.01  # the first score
OUTBID = 0.2  # another figure's lead, from which a line is plainly not this one's
MOST_READ = 60  # lines for each figure; bounds the work on a map or a table

Matrix = NDArray[np.float32]
Read = Callable[[Line, int], Reading]  # a line, at a clockwise turn


@dataclass(frozen=True)
class Pass:
    """Two sets of trees: a caption's first line is known by its place, and a later one by the line above."""

    opening: BoostedTrees
    continuing: BoostedTrees

    def probabilities(self, pairing: Pairing, table: Table, rows: Mask) -> Column:
        """Score the lines that `rows` marks, going down the page."""
        setting, probabilities = pairing.setting, np.zeros(len(rows) + 1)  # the last stands for no line
        opens, continues = np.zeros((2, len(rows)))
        opens[rows] = expit(self.opening.log_odds(as_matrix(table, rows)))
        continues[rows] = expit(self.continuing.log_odds(as_matrix(continuing_part(table), rows)))
        for line in np.argsort(setting.y):
            above = probabilities[setting.up[line]]
            probabilities[line] = above * continues[line] + (1 - above) * opens[line]
        return probabilities[:-1]


@dataclass(frozen=True)
class CaptionModel:
    by_setting: Pass
    by_words: Pass

    def score(self, pairings: Sequence[Pairing], read: Read, style: CaptionStyle) -> list[Column]:
        """Return for each pairing the probability that each of its lines belongs to the caption."""
        return [
            self.by_words.probabilities(*listed)
            for listed in shortlist(self.by_setting, pairings, read, style)
        ]

    @property
    def arrays(self) -> dict[str, NDArray[Any]]:
        return {name: attrgetter(name)(self) for name in ARRAYS}

    @property
    def digest(self) -> str:
        return hashlib.sha256(b"".join(array.tobytes() for array in self.arrays.values())).hexdigest()

    def save(self, path: Path) -> None:
        write_weights(path, NAME, self.arrays | {FORMAT: np.array(())})


TREES = [f"{stage.name}.{trees.name}" for stage in fields(CaptionModel) for trees in fields(Pass)]
ARRAYS = [array for name in TREES for array in BoostedTrees.array_names(name)]


@cache
def load_model(path: Path = SHIPPED_WEIGHTS) -> CaptionModel:
    weights = read_weights(path, NAME, [*ARRAYS, FORMAT])
    trees = [BoostedTrees.from_weights(weights, name) for name in TREES]
    return CaptionModel(Pass(*trees[:2]), Pass(*trees[2:]))


def shortlist(
    by_setting: Pass, pairings: Sequence[Pairing], read: Read, style: CaptionStyle
) -> Iterator[tuple[Pairing, Table, Mask]]:
    """Yield each pairing with the second pass's features, and which lines were worth reading."""
    scored = [(it, by_setting.probabilities(it, it.table, it.near)) for it in pairings]
    for pairing, scores in scored:
        setting, others = pairing.setting, [other for other in scored if other[0] is not pairing]
        listed = (scores >= WORTH_READING) & (scores >= np.sort(scores)[-MOST_READ:][0])
        readings = {
            line: read(setting.lines[line], setting.rotation) for line in np.flatnonzero(listed).tolist()
        }
        rivals = np.max([0 * scores, *(theirs for it, theirs in others if it.setting is setting)], axis=0)
        other_way = max((theirs.max() for it, theirs in others if it.figure == pairing.figure), default=0)
        own = np.where(rivals > scores + OUTBID, 0, scores)
        table = with_words(pairing, readings, scores, own)
        table |= {"rival's score": rivals, "other way's score": other_way}
        yield pairing, table | in_context(pairing, table, own) | departures(pairing, style), listed
