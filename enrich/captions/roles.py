"""What each line at a picture is: its title, a legend, a number, a credit, an imprint, or running text.

A logistic model weighs the line's letters, in hashed runs of three so that a misread word still counts, and
where the line stands. `enrich train --method roles` makes its weights.
"""

import re
import zlib
from collections.abc import Iterator, Sequence
from enum import IntEnum
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.special import softmax

from enrich.captions.wording import part_caption
from enrich.core.geometry import Box
from enrich.core.lettering import PrintedLine
from enrich.core.weights import read_weights
from enrich.text.lines import turned
from enrich.text.words import fold_text

NAME = "roles"
SHIPPED_WEIGHTS = Path(__file__).with_name("roles.npz")
BUCKETS = 2**13
LONGEST = 90  # letters of a line that are looked at


class LineRole(IntEnum):
    TITLE = 0
    LEGEND = 1
    NUMBER = 2
    CREDIT = 3  # of an artist, an engraver or a photographer
    IMPRINT = 4  # of a publisher or a printer
    BODY = 5


def line_roles(lines: Sequence[PrintedLine], figures: Sequence[Box], page: Box) -> NDArray[np.float32]:
    """Return the probability of each `LineRole`, with a row for each of a page's lines."""
    weights = _weights()
    scores = [values @ weights[buckets] for buckets, values in describe_lines(lines, figures, page)]
    return np.array([softmax(own) for own in scores], np.float32).reshape(-1, len(LineRole))


def describe_lines(
    lines: Sequence[PrintedLine], figures: Sequence[Box], page: Box
) -> Iterator[tuple[NDArray[np.intp], NDArray[np.float32]]]:
    """Yield each line's features, as the buckets that they fall in and their values."""
    largest = max((line.size for line in lines if len(line.text) > 4 and not line.in_prose), default=1.0)
    for line in lines:
        letters = re.sub(r"\d", "0", f" {fold_text(line.text[:LONGEST])} ")
        runs = {letters[start : start + 3] for start in range(len(letters) - 2)}
        signs = list(_signs(line, figures, page, largest))
        buckets = [zlib.crc32(sign.encode(errors="replace")) % BUCKETS for sign in (*sorted(runs), *signs)]
        values = [2 / max(1, len(runs)) ** 0.5] * len(runs) + [1.0] * len(signs)
        yield np.array(buckets, np.intp), np.array(values, np.float32)


def _signs(line: PrintedLine, figures: Sequence[Box], page: Box, largest: float) -> Iterator[str]:
    """Yield what is known of a line beside its letters, in words."""
    shape = re.sub(r"(.)\1+", r"\1\1", "".join(map(_shape_of, line.text[:LONGEST])))
    parts = part_caption([line.text])
    place = _place(line, figures)
    size = f"size {round(2 * np.log2(max(line.size, 1) / max(page[2:])))}"
    smaller = f"smaller {min(2, int(4 * np.log2(max(1.0, largest / max(line.size, 1)))))}"
    length = f"length {len(line.text).bit_length()}"
    yield from ("any line", f"opens {shape[:5]}", f"ends {shape[-4:]}", f"prose {line.in_prose}")
    yield from (place, size, smaller, length, f"{place} {smaller}", f"{place} {length}")
    yield f"stock {bool(parts.text)} {bool(parts.credit)} {bool(parts.number)}"
    yield f"sure {line.confidence > 0.8} {place}"


def _shape_of(sign: str) -> str:
    return "A" if sign.isupper() else "a" if sign.isalpha() else "0" if sign.isdigit() else sign


def _place(line: PrintedLine, figures: Sequence[Box]) -> str:
    """Say where a line stands to the nearest figure, once the line is upright."""
    if not figures:
        return "no figure"
    own = turned(line.box, line.rotation)
    figure = min((turned(box, line.rotation) for box in figures), key=own.gap_to)
    gap = (own.y - figure.bottom) / max(1, own.height)
    if own.bottom < figure.y + own.height:
        height = "above"
    else:
        height = "inside" if gap < -4 else "at the foot" if gap < 1 else "below" if gap < 6 else "far below"
    off_centre = abs(own.x + own.right - figure.x - figure.right) / 2 / max(1, figure.width)
    return f"{height}, {'centred' if off_centre < 0.08 else 'aside' if off_centre < 0.25 else 'in a corner'}"


@cache
def _weights() -> NDArray[np.float32]:
    return read_weights(SHIPPED_WEIGHTS, NAME, ["weights"])["weights"].astype(np.float32)
