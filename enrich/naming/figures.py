"""Joining the subjects of a plate to its figures: by their numbers, their labels, or the legend's words."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from enrich.core.geometry import Box
from enrich.core.subjects import Figure
from enrich.naming.book import BookPage, Picture
from enrich.naming.joining import figure_keys
from enrich.naming.legends import plain_key
from enrich.naming.mentions import Mention
from enrich.text.lines import turned

# Shares of the picture's longer side.
FURTHEST = 0.09  # from a number or a label to its figure
LARGE = 0.2  # of the largest shape: a smaller one is a detail, and is not counted off by the legend's order
SMALL_LABELLED = 0.008  # of the picture: a label does not name a smaller shape


class Anchor(NamedTuple):
    """A number or a label that is printed by a figure."""

    box: Box
    subject: int | None  # its place in the list; None for a number that the legend does not explain
    number: str | None


def join_figures(picture: Picture, page: BookPage, mentions: Sequence[Mention]) -> list[tuple[Figure, ...]]:
    """Return the figures of each subject, given the mention that names it. In doubt it has none."""
    blots = [blot for blot in page.lettering.blots if blot.share_inside(picture.box) > 0.9]
    figures: list[list[Figure]] = [[] for _ in mentions]
    anchors = list(_anchors(picture, page, mentions))
    for anchor, blot in _nearest_shapes(picture, anchors, blots):
        if anchor.subject is not None:
            figures[anchor.subject].append(Figure(anchor.number, blot))
    if blots and not any(figures):
        large = [blot for blot in blots if blot.area > LARGE * max(it.area for it in blots)]
        figures = _by_position(picture, mentions, large) or _by_order(picture, mentions, large) or figures
    return [tuple(own) for own in figures]


def _anchors(picture: Picture, page: BookPage, mentions: Sequence[Mention]) -> Iterator[Anchor]:
    owners = {
        plain_key(key): (place, key)
        for place, mention in enumerate(mentions)
        for key in (mention.entry.keys if mention.entry and not mention.is_label else ())
    }
    near = [it for it in page.lettering.lines if it.box.share_inside(picture.box.grown(4 * it.size)) > 0.5]
    numbers = [(line, keys[0]) for line in near if len(keys := figure_keys(line)) == 1]
    counts = Counter(key for _, key in numbers)
    for line, key in numbers if owners else ():
        if key in owners and counts[key] == 1:
            yield Anchor(line.box, *owners[key])
        elif key.isdecimal() and line.confidence > 0.8:
            yield Anchor(line.box, None, key)
    for place, mention in enumerate(mentions):
        if mention.box and mention.page == picture.page and (mention.is_label or not mention.entry):
            yield Anchor(mention.box, place, next(iter(mention.entry.keys), None) if mention.entry else None)


def _nearest_shapes(
    picture: Picture, anchors: Sequence[Anchor], blots: Sequence[Box]
) -> Iterator[tuple[Anchor, Box]]:
    """Give each anchor a shape of its own, so that all together are as near to theirs as can be."""
    if not (anchors and blots):
        return
    costs = np.array([[_remoteness(picture, anchor, blot) for blot in blots] for anchor in anchors])
    rows, columns = linear_sum_assignment(costs.clip(max=2 * FURTHEST))
    for row, column in zip(rows, columns, strict=True):
        if costs[row, column] < FURTHEST:
            yield anchors[row], blots[column]


def _remoteness(picture: Picture, anchor: Anchor, blot: Box) -> float:
    """Return how unlikely a shape is to be an anchor's figure.

    Names and numbers mostly stand under theirs.
    """
    own, figure = (turned(box, picture.rotation) for box in (anchor.box, blot))
    side, share = max(picture.box[2:]), blot.area / picture.box.area
    off_centre = abs(own.x + own.right - figure.x - figure.right) / 2
    above = max(0, figure.y + figure.height / 3 - own.bottom)
    is_too_small = share < SMALL_LABELLED and not anchor.number
    return (
        (max(0, own.gap_to(figure)) + 0.15 * off_centre + 0.25 * above) / side
        + 0.02 * (1 - share**0.25)
        + is_too_small
    )


def _by_position(picture: Picture, mentions: Sequence[Mention], blots: Sequence[Box]) -> list[list[Figure]]:
    """Join by words such as "upper left", where each subject's lead to one shape of its own."""
    positions = [mention.entry.position if mention.entry else () for mention in mentions]
    if not all(positions) or len(blots) < len(mentions):
        return []
    whole = turned(picture.box, picture.rotation)

    def distance(position: Sequence[str], blot: Box) -> float:
        box = turned(blot, picture.rotation)
        x, y = (
            (box.x + box.width / 2 - whole.x) / whole.width,
            (box.y + box.height / 2 - whole.y) / whole.height,
        )
        away = {"left": x, "right": 1 - x, "upper": y, "lower": 1 - y, "middle": abs(x - 0.5) + abs(y - 0.5)}
        return max(away[word] for word in position)

    costs = np.array([[distance(position, blot) for blot in blots] for position in positions])
    pairs = zip(*linear_sum_assignment(costs), strict=True)
    return [[Figure(None, blots[column])] if costs[row, column] < 0.5 else [] for row, column in pairs]


def _by_order(picture: Picture, mentions: Sequence[Mention], blots: Sequence[Box]) -> list[list[Figure]]:
    """Join by the legend's order, where the plate is one row or one column with a shape for each number."""
    keys = [
        (place, key)
        for place, it in enumerate(mentions)
        for key in (it.entry.keys if it.entry else ()) or [None]
    ]
    if len(keys) != len(blots) or any(it.signs.get("legend's entries", 0) > len(mentions) for it in mentions):
        return []
    for start, length in ((0, 2), (1, 3)):
        ordered = sorted(blots, key=lambda blot: turned(blot, picture.rotation)[start])
        boxes = [turned(blot, picture.rotation) for blot in ordered]
        if all(other[start] > one[start] + 0.7 * one[length] for one, other in pairwise(boxes)):
            figures: list[list[Figure]] = [[] for _ in mentions]
            for (place, key), blot in zip(keys, ordered, strict=True):
                figures[place].append(Figure(key, blot))
            return figures
    return []
