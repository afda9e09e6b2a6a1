"""From patches to regions: every patch of a region votes for its box, and the votes that agree are pooled."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from enrich.layout.patches.head import Prediction
from enrich.layout.patches.network import Array
from enrich.layout.patches.targets import BOXED, CLASSES, centres

VOTER = 0.4  # the probability of lying in a boxed region from which a patch has a vote
AGREEMENT = 0.55  # the IoU of two votes for the same region
MOST_SHARED = 0.4  # of the smaller of two regions


@dataclass(frozen=True)
class Proposal:
    edges: Array  # left, top, right and bottom, in patches
    classes: Array  # the mean probability of each of CLASSES over its voters
    turns: Array
    backing: float  # the share of the box that voted for it


def propose(prediction: Prediction) -> Iterator[Proposal]:
    """Boxes in the order of their support, none of them much inside another."""
    boxed = prediction.classes[..., -len(BOXED) :].sum(axis=2)
    voters = boxed > VOTER
    strength, reach, places = boxed[voters], prediction.reach[voters], centres(*boxed.shape)[voters]
    votes = places + reach * np.float32((-1, -1, 1, 1))
    overlap = _iou(votes[:, None], votes)
    agree = overlap > AGREEMENT
    taken: list[Array] = []
    while strength.any():
        support = (overlap * agree) @ strength * (strength > 0)
        members = agree[np.argmax(support * (support / _area(votes).clip(1)).clip(max=1))] & (strength > 0)
        sight = strength[members, None] / (0.5 + reach[members]) ** 2  # a patch sees the nearest edge best
        edges = (votes[members] * sight).sum(axis=0) / sight.sum(axis=0)
        inside = ((edges - places) * (-1, -1, 1, 1) > 0).all(axis=1)
        backing = strength[members].sum() / max(1, _area(edges))
        if (
            all(_shared(edges, other) < MOST_SHARED * min(_area(edges), _area(other)) for other in taken)
            and backing > 0.25
        ):
            taken.append(edges)
            members |= inside & (strength > 0)
            classes, turns = (
                grid[voters][members].mean(axis=0) for grid in (prediction.classes, prediction.turns)
            )
            yield Proposal(edges, classes, turns, float(backing))
        strength = strength * ~members


def _area(edges: Array) -> Array:
    return (edges[..., 2] - edges[..., 0]).clip(0) * (edges[..., 3] - edges[..., 1]).clip(0)


def _shared(first: Array, second: Array) -> Array:
    width, height = (
        np.minimum(first[..., axis + 2], second[..., axis + 2])
        - np.maximum(first[..., axis], second[..., axis])
        for axis in (0, 1)
    )
    return width.clip(0) * height.clip(0)


def _iou(first: Array, second: Array) -> Array:
    shared = _shared(first, second)
    return shared / (_area(first) + _area(second) - shared)
