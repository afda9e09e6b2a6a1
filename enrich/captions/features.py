"""What the model is told of each line near a figure: how it is set, where it lies, and then what it says.

All is measured after the turn that sets the line upright, so a sideways caption is also below its figure.
Lengths are in thicknesses of the line, or shares of the figure or the page. NaN means that there is none.
"""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from enrich.captions.wording import CHAPTER, part_caption, split_number, tidy
from enrich.core.book_context import CaptionStyle
from enrich.core.geometry import Box
from enrich.text.languages import common_words
from enrich.text.lines import Line, turned
from enrich.text.ocr import Reading
from enrich.text.words import fold, words_of

Column = NDArray[np.floating]  # a value for each line
Table = dict[str, Any]  # a column for each feature, or one value for all lines
Mask = NDArray[np.bool_]

FURTHEST = 0.4  # of the page, from a figure to a line that may be its caption's
MOST_BETWEEN = 24  # lines
FEWEST_BODY_LINES = 4
# In thicknesses of a line.
LONG = 10
FLUSH = 0.3
WIDEST_LEADING = 1.7  # within a block
LIKE_SIZE = 0.18  # as the logarithm of a ratio
CONTINUING = {
    "leading grows", "leading grew", "leading to body", "size to body", "pitch to body", "size to first",
    "length", "block's size to body", "block's pitch to body", "gap beside", "size to beside", "lines lower",
    "to page's end", "under the figure", "off centre", "width to figure", "figure between", "under another",
    "wider than first", "score", "confidence", "letters", "digits", "opens with a number", "has a credit",
    "opens in lower case", "flush beyond the figure", "size to lines beyond",
    "best title between", "credit between", "from the book's nearest type", "from the book's usual type",
}  # fmt: skip


class Setting:
    """The lines of a page that run one way, and how they stand to one another."""

    def __init__(self, lines: Sequence[Line], page: Box, rotation: int, body: Table) -> None:
        self.lines, self.rotation, self.page = lines, rotation, turned(page, rotation)
        self.side = max(page.width, page.height)
        self.left, self.top, self.right, self.bottom = self.edges([line.box for line in lines])
        self.x, self.y = (self.left + self.right) / 2, (self.top + self.bottom) / 2
        self.width = self.right - self.left
        self.type = type_of(lines)
        self.unit = self.type["thickness"]
        self.to_body = {name: np.log(values / body[name]) for name, values in self.type.items()}
        shared = np.minimum.outer(self.right, self.right) - np.maximum.outer(self.left, self.left)
        self.drop = self.y - self.y[:, None]  # from each row's line down to each column's
        self.same_row = np.abs(self.drop) < 0.5 * np.minimum.outer(self.unit, self.unit)
        self.stacked = (shared > 0.3 * np.minimum.outer(self.width, self.width)) & ~self.same_row
        self.up = nearest(-self.drop, self.stacked & (self.drop < 0))
        self.down = nearest(self.drop, self.stacked & (self.drop > 0))
        self.leading = (self.y - at(self.y, self.up)) / self.unit

    def edges(self, boxes: Sequence[Box]) -> NDArray[np.floating]:
        """Return the left, top, right and bottom edges of some boxes, once the lines are upright."""
        upright = (turned(box, self.rotation) for box in boxes)
        return np.array([(it.x, it.y, it.right, it.bottom) for it in upright], float).reshape(-1, 4).T

    def flush(self, edge: Column) -> Mask:
        """Return for each pair of lines whether this edge of theirs is in line."""
        return (np.abs(np.subtract.outer(edge, edge)) < FLUSH * self.unit[:, None]) & ~self.same_row

    @cached_property
    def justified_with(self) -> Mask:
        return self.flush(self.left) & self.flush(self.right)

    @cached_property
    def head(self) -> NDArray[np.intp]:
        """The first line of each line's block, which is a run of close lines in like type."""
        size = self.type["size"]
        joined = (self.leading < WIDEST_LEADING) & (np.abs(np.log(size / at(size, self.up))) < LIKE_SIZE)
        head = np.arange(len(self.lines))
        for line in np.argsort(self.y):
            head[line] = head[self.up[line]] if joined[line] else line
        return head

    @cached_property
    def block(self) -> Mask:
        return np.equal.outer(self.head, self.head)

    @cached_property
    def table(self) -> Table:
        """The features of each line that need no figure."""
        unit, size = self.unit, self.type["size"]
        justified = self.justified_with.sum(axis=1)
        apart = np.abs(np.subtract.outer(self.x, self.x)) - np.add.outer(self.width, self.width) / 2
        beside = nearest(apart, self.same_row & ~np.eye(len(unit), dtype=bool))
        table = {
            **{f"{name} to body": values for name, values in self.to_body.items()},
            **{f"block's {name} to body": mean(self.to_body[name], self.block) for name in ("size", "pitch")},
            "size to page": size / self.side,
            "size to thickness": size / unit,
            "weight": self.type["weight"],
            "length": self.width / unit,
            "sideways": np.full(len(unit), float(self.rotation > 0)),
            "flush left": self.flush(self.left).sum(axis=1),
            "flush right": self.flush(self.right).sum(axis=1),
            "justified": justified,
            "block's justified": mean(justified, self.block),
            "block's lines": self.block.sum(axis=1),
            "place in block": (self.block & (self.drop < 0)).sum(axis=1),
            "lines higher": (~self.same_row & (self.drop < 0)).sum(axis=1).clip(max=4),
            "lines lower": (~self.same_row & (self.drop > 0)).sum(axis=1).clip(max=4),
            "to page's end": np.minimum(self.y - self.page.y, self.page.bottom - self.y) / self.page.height,
            "gap beside": np.where(beside < 0, np.nan, apart[np.arange(len(unit)), beside]) / unit,
            "size to beside": np.log(size / at(size, beside)),
            "leading to body": self.leading - mean(self.leading.clip(max=WIDEST_LEADING), justified > 2),
            "leading grows": at(self.leading, self.down) - self.leading,
            "leading grew": self.leading - at(self.leading, self.up),
        }
        for name, other in (("up", self.up), ("down", self.down)):
            table |= {
                f"leading {name}": np.abs(self.y - at(self.y, other)) / unit,
                f"size {name}": np.log(size / at(size, other)),
                f"pitch {name}": np.log(self.type["pitch"] / at(self.type["pitch"], other)),
                f"left {name}": (self.left - at(self.left, other)) / unit,
                f"right {name}": (at(self.right, other) - self.right) / unit,
                f"centre {name}": np.abs(self.x - at(self.x, other)) / unit,
            }
        return table


@dataclass(frozen=True)
class Pairing:
    """The lines of a setting against one figure."""

    figure: int
    setting: Setting
    near: Mask  # the lines that are worth scoring
    between: Mask  # for each line, those on its way to the figure
    first: NDArray[np.intp]  # the one of these, or itself, that is next to the figure
    table: Table


def pair_up(lines: Sequence[Line], figures: Sequence[Box], page: Box, sideways: int) -> list[Pairing]:
    """Pair each figure with the level lines, and with the sideways ones, which `sideways` sets upright."""
    body = body_type(lines, figures)
    ways = {0: [it for it in lines if not it.sideways], sideways: [it for it in lines if it.sideways]}
    settings = [Setting(own, page, rotation, body) for rotation, own in ways.items() if own]
    return [_pair(setting, figures, figure) for setting in settings for figure in range(len(figures))]


def type_of(lines: Sequence[Line]) -> Table:
    """Return the size, thickness, pitch and weight of each line's type."""
    values = [(it.size, it.thickness, it.size / max(0.1, it.strokes), it.weight) for it in lines]
    return dict(zip(("size", "thickness", "pitch", "weight"), np.reshape(values, (-1, 4)).T, strict=True))


def body_type(lines: Sequence[Line], figures: Sequence[Box]) -> Table:
    """Return the measures of the running text's type. They are NaN on a plate, which has none."""
    long = [it for it in lines if not it.sideways and it.length > LONG * it.thickness]
    body = [it for it in long if all(it.box.share_inside(figure) < 0.9 for figure in figures)]
    known = len(body) >= FEWEST_BODY_LINES
    return {name: np.median(values) if known else np.nan for name, values in type_of(body).items()}


def _pair(s: Setting, figures: Sequence[Box], figure: int) -> Pairing:
    """Describe how each line of a setting lies to one of the figures."""
    lefts, tops, rights, bottoms = s.edges(figures)
    left, top, right, bottom = lefts[figure], tops[figure], rights[figure], bottoms[figure]
    width, height, centre = max(1, right - left), max(1, bottom - top), (left + right) / 2
    across = np.maximum(lefts[:, None] - s.right, s.left - rights[:, None])  # a row for each figure
    down = np.maximum(tops[:, None] - s.bottom, s.top - bottoms[:, None])
    distances = np.hypot(across.clip(0), down.clip(0))
    under = np.where((across < 0) & (s.y > bottoms[:, None] - s.unit), np.abs(down), np.inf)
    others = np.arange(len(figures)) != figure

    is_below, is_above = s.y > bottom - s.unit, s.y < top + s.unit
    between = s.stacked & np.where(s.drop < 0, is_below, is_above)
    first = nearest(-np.abs(s.drop), between | np.eye(len(s.unit), dtype=bool))
    way = between | np.eye(len(s.unit), dtype=bool)
    beneath = nearest(under[[figure]], np.isfinite(under[[figure]]))  # where most captions begin
    # Figures side by side may share a caption, which is then centred under them all.
    row = np.minimum(bottoms, bottom) - np.maximum(tops, top) > 0.5 * np.minimum(bottoms - tops, height)
    row_centre = (lefts[row].min(initial=left) + rights[row].max(initial=right)) / 2
    block_left, block_right = -largest(-s.left, s.block), largest(s.right, s.block)
    blocked = (across < 0) & np.where(
        is_below,
        (tops > bottom)[:, None] & (tops[:, None] < s.y),
        (bottoms < top)[:, None] & (bottoms[:, None] > s.y),
    )
    size, beyond = s.type["size"], np.not_equal.outer(is_below, is_below)
    centres = (lefts + rights)[row & others, None] / 2
    gap_below, off_centre = (s.top - bottom) / s.unit, np.abs(s.x - centre) / width
    table = s.table | {
        "gap below": gap_below,
        "gap above": (top - s.bottom) / s.unit,
        "gap across": across[figure] / s.unit,
        "distance": distances[figure] / s.side,
        "depth": (s.y - top) / height,
        "under the figure": (np.minimum(s.right, right) - np.maximum(s.left, left)).clip(0) / s.width,
        "off centre": off_centre,
        "off centre in type": np.abs(s.x - centre) / s.unit,
        "indent": (s.left - left) / s.unit,
        "right indent": (right - s.right) / s.unit,
        "width to figure": s.width / width,
        "block's width to figure": (block_right - block_left) / width,
        "block's off centre": np.abs((block_left + block_right) / 2 - centre) / width,
        "block's gap below": gap_below[s.head],
        "block's share beside": mean(down[figure] < 0, s.block),
        "between": between.sum(axis=1),
        "widest leading between": largest(s.leading, way & (np.arange(len(first)) != first[:, None])),
        "size change between": largest(np.abs(np.log(np.divide.outer(size, size))), between),
        "first's gap": (down[figure] / s.unit)[first],
        "first's off centre": off_centre[first],
        "first's justified": s.table["justified"][first],
        "size to first": np.log(size / size[first]),
        "wider than first": (s.width - s.width[first]) / s.unit,
        "flush beyond the figure": (s.justified_with & beyond).sum(axis=1).clip(max=3),
        "size to lines beyond": np.log(size / mean(size, beyond & (s.width > LONG * s.unit))),
        "figure between": blocked.any(axis=0),
        "nearer another": (distances[figure] - distances[others].min(axis=0, initial=s.side)) / s.side,
        "under another": under[others].min(axis=0, initial=99 * s.side) / s.unit,
        "off the row's centre": np.abs(s.x - row_centre) / width - off_centre,
        "off another's centre": np.abs(s.x - centres).min(axis=0, initial=s.side) / width,
        "figure's area": width * height / s.side**2,
        "lines inside": ((across[figure] < 0) & (down[figure] < -s.unit)).sum(),
        "beneath's gap": at(gap_below, beneath),
        "beneath's off centre": at(off_centre, beneath),
        "beneath's justified": at(s.table["justified"], beneath),
    }
    near = (distances[figure] / s.side < FURTHEST) & (between.sum(axis=1) <= MOST_BETWEEN)
    return Pairing(figure, s, near, between, first, table)


def with_words(pairing: Pairing, readings: dict[int, Reading], scores: Column, kept: Column) -> Table:
    """Return the second pass's features: what the shortlisted lines say, and their neighbours' first scores.

    `kept` are the scores without those of lines that are plainly another figure's.
    """
    s, own = pairing.setting, np.arange(len(scores))
    said = {name: np.full(len(scores), np.nan) for name in wording_of(Reading())}
    for line, reading in readings.items():
        for name, value in wording_of(reading).items():
            said[name][line] = value
    numbered = said["opens with a number"] > 0
    elsewhere = ~(pairing.between | pairing.between.T | s.same_row | s.block)
    table = pairing.table | said | {
        "score": scores,
        "best score": kept.max(),
        "best score elsewhere": largest(kept, elsewhere),
        "worst score between": -largest(-scores, pairing.between),
        "block's score": mean(scores, s.block),
        "row's score": largest(scores, s.same_row & (own != own[:, None])),
        "number between": (pairing.between & numbered).any(axis=1),
        "number further on": largest(scores * numbered, pairing.between.T),
        "number elsewhere": largest(kept * numbered, elsewhere),
        "block opens with a number": said["opens with a number"][s.head],
        "block opens in lower case": said["opens in lower case"][s.head],
        "block ends with a stop": said["ends with a stop"][nearest(-s.drop, s.block)],
    }  # fmt: skip
    for name, other in (("up", s.up), ("down", s.down)):
        table[f"score {name}"] = at(scores, other)
        table |= {
            f"{it} {name}": at(said[it], other)
            for it in ("ends with a stop", "ends with a comma or hyphen", "opens in lower case")
        }
    return table


def in_context(pairing: Pairing, table: Table, kept: Column) -> Table:
    """Return how each line compares with the other titles, since one in a picture yields to a printed one."""
    s = pairing.setting
    tells = np.where(table["has a credit"] > 0, 0, kept * (table["letters"] > 3))
    is_inside = (table["gap below"] < -1) & (table["gap above"] < -1) & (table["gap across"] < 0)
    letters = np.nansum(np.where(s.block, table["letters"] * table["confidence"], 0), axis=1)
    return {
        "best title elsewhere": largest(tells, ~s.block),
        "best title outside": largest(tells, ~is_inside),
        "best title between": largest(tells, pairing.between),
        "credit between": (pairing.between & (table["has a credit"] > 0)).any(axis=1),
        "block's letters": letters,
        "block's letters to most inside": letters / max(1, letters[is_inside].max(initial=0)),
        "size to largest inside": s.type["size"]
        / largest(s.type["size"], is_inside & (table["letters"] > 3)),
    }


def style_of(pairings: Iterable[Pairing], captions: Sequence[Collection[Line]]) -> CaptionStyle:
    """Return the caption style of one page, from the lines of each figure's caption."""
    types, places = [], []
    for pairing in pairings:
        own = np.array([line in captions[pairing.figure] for line in pairing.setting.lines])
        types += _type_measures(pairing)[own].tolist()
        places += _place_measures(pairing)[own & ~(pairing.between & own).any(axis=1)].tolist()
    return CaptionStyle(tuple(map(tuple, types)), tuple(map(tuple, places)), tuple(map(bool, captions)))


def departures(pairing: Pairing, style: CaptionStyle) -> Table:
    """Return how far each line is from the nearest of the book's caption lines, and from the usual one."""
    table = {}
    for name, measure, known in (
        ("type", _type_measures, style.types),
        ("place", _place_measures, style.places),
    ):
        distances = np.abs(measure(pairing)[:, None] - (known or np.nan)).sum(axis=2)
        table[f"from the book's nearest {name}"] = distances.min(axis=1)
        table[f"from the book's usual {name}"] = np.median(distances, axis=1)
    return table


def _type_measures(pairing: Pairing) -> np.ndarray:
    own = pairing.setting.type
    return np.log(np.column_stack([own["size"], own["pitch"], own["weight"] + 0.1]))


def _place_measures(pairing: Pairing) -> np.ndarray:
    return np.column_stack([np.arcsinh(pairing.table["gap below"]), 3 * pairing.table["off centre"]])


def continuing_part(table: Table) -> Table:
    """Return the features that tell whether a caption goes on. Its length so far is not among them."""
    return {name: it for name, it in table.items() if name.endswith((" up", " down")) or name in CONTINUING}


def wording_of(reading: Reading) -> dict[str, float]:
    """Return the features of what a line says."""
    text = tidy(reading.text)
    letters, words = [sign for sign in text if sign.isalpha()], words_of(text)
    parts = part_caption([text])
    common = sum(any(fold(word) in known for known in common_words().values()) for word in words)
    return {
        "confidence": reading.confidence,
        "letters": len(letters),
        "capitals": sum(map(str.isupper, letters)) / max(1, len(letters)),
        "digits": sum(map(str.isdigit, text)) / max(1, len(text)),
        "common words": common / max(1, len(words)),
        "opens with a number": bool(split_number(text)[0]),
        "has a number": bool(parts.number),
        "has a credit": bool(parts.credit),
        "opens a chapter": bool(CHAPTER.match(text)),
        "opens in lower case": text[:1].islower(),
        "ends with a stop": text.rstrip("\"”’')]").endswith((".", "!", "?")),
        "ends with a comma or hyphen": text.endswith((",", ";", "-")),
    }


def as_matrix(table: Table, rows: Mask) -> NDArray[np.float32]:
    """Return the features of some lines as a matrix, with a row for each."""
    matrix = np.empty((len(rows), len(table)), np.float32)
    for column, values in enumerate(table.values()):
        matrix[:, column] = values
    return matrix[rows]


def nearest(distances: Column, allowed: Mask) -> NDArray[np.intp]:
    """Return for each row the allowed column at the least distance, or -1."""
    return np.where(allowed.any(axis=1), np.where(allowed, distances, np.inf).argmin(axis=1), -1)


def at(values: Column, lines: NDArray[np.intp]) -> Column:
    """Return the values of some lines, with NaN for the index -1."""
    return np.where(lines < 0, np.nan, values[lines])


def largest(values: Column, among: Mask) -> Column:
    """Return for each row of `among` the largest of the values that it marks, or NaN."""
    return np.fmax.reduce(np.where(among, values, np.nan), axis=-1)


def mean(values: Column | Mask, among: Mask) -> Column:
    """Return for each row of `among` the mean of the values that it marks, or NaN."""
    counted = among & ~np.isnan(values)
    count = counted.sum(axis=-1)
    return np.where(counted, values, 0).sum(axis=-1) / np.where(count, count, np.nan)
