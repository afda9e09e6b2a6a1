"""Plates that take turns with the pages that name them: does each page speak of the plate before or after?

A single plate cannot tell. The ends of the run can, since the wrong way leaves one plate without a name.
"""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import linear_sum_assignment

from enrich.core.subjects import SURE_ENOUGH
from enrich.naming.features import Described, Scores

WAYS = ("page before", "page after")
PLAUSIBLE = 0.3  # the least score of a name that may take the place of a better one
SHARED = 0.3  # of its score: the worth of a name that another plate has too


def one_plate_for_each_name(pictures: Sequence[Described], scores: Sequence[Scores]) -> None:
    """Exchange a plate's scores for its two neighbours, where that gives more plates a name of their own."""
    plates = [
        (it, own, ways) for it, own in zip(pictures, scores, strict=True) if (ways := _best_ways(it, own))
    ]
    plates = list({picture.picture.page: (picture, own, ways) for picture, own, ways in plates}.values())
    names = [
        [(picture.candidates[at].mention.page, picture.candidates[at].span.words) for at in ways]
        for picture, _, ways in plates
    ]
    columns = {name: column for column, name in enumerate(dict.fromkeys(it for own in names for it in own))}
    worth = np.zeros((len(plates), len(columns) + len(plates)))
    for row, (_, own, ways) in enumerate(plates):
        worth[row, [columns[name] for name in names[row]]] = own[ways]
        worth[row, len(columns) + row] = SHARED * own[ways[0]]
    for row, column in zip(*linear_sum_assignment(worth, maximize=True), strict=True):
        picture, own, ways = plates[row]
        if ways[1:] and column == columns[names[row][1]]:
            best, other = own[ways].tolist()
            loser = picture.candidates[ways[0]].mention.source
            own[[it.mention.source == loser for it in picture.candidates]] *= other / best / 2
            own[ways[1]] = best


def _best_ways(picture: Described, scores: Scores) -> list[int]:
    """Return the best candidate on each side, the better first, if a neighbour surely names the picture."""
    ranked = [at for at in np.argsort(-scores, kind="stable").tolist() if scores[at] >= PLAUSIBLE]
    sources = [picture.candidates[at].mention.source for at in ranked]
    if not ranked or scores[ranked[0]] < SURE_ENOUGH or sources[0] not in WAYS:
        return []
    return [ranked[sources.index(way)] for way in dict.fromkeys(sources) if way in WAYS]
