"""A page on its way in: found (`PageRef`), fetched (`Scan`), decoded (`Page`), set upright (`Leaf`)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from enrich.errors import InputError
from enrich.geometry import Box
from index.images import Pixels


@dataclass(frozen=True)
class Canvas:
    """The IIIF canvas that a page came from. Its units are not image pixels."""

    id: str
    width: int  # 0 where the manifest gives no size
    height: int
    image_url: str


@dataclass(frozen=True)
class Scan:
    """One page, still encoded: small to send, and all that a worker with no shared disk needs."""

    file: str
    number: int
    data: bytes
    part: str = ""  # which page or member of the file it is, for messages
    size: tuple[int, int] | None = None  # of the input, where `data` is a reduced copy of it

    @property
    def name(self) -> str:
        return f"{self.file}: {self.part}" if self.part else self.file


@dataclass(frozen=True)
class PageRef:
    """A page that has been found but not read."""

    file: str  # as the user named it, for messages and output
    number: int  # from 1 in each file
    key: str  # the same for the same scan, wherever the file lies
    load: Callable[[], Scan]
    label: str | None = None  # the printed page number, where the input gives it
    canvas: Canvas | None = None


@dataclass(frozen=True)
class Contents:
    """The pages of some inputs in reading order, what could not be read, and what they say of the book."""

    pages: tuple[PageRef, ...]
    problems: tuple[InputError, ...] = ()
    title: str | None = None
    author: str | None = None
    rights: str | None = None


@dataclass(frozen=True)
class Word:
    """A word of a PDF's own text."""

    text: str
    box: Box


@dataclass(frozen=True)
class Page:
    """A page as a viewer shows it. `pixels` is reduced where the scan is very large."""

    file: str
    number: int
    width: int  # of the input, whose pixels all output boxes are given in
    height: int
    pixels: Pixels
    words: tuple[Word, ...] = ()  # boxes in `pixels`


@dataclass(frozen=True)
class Leaf:
    """One printed page, upright and straight. A scan of an open book holds two."""

    pixels: Pixels
    to_input: NDArray[np.float64]  # 2 × 3 affine map from `pixels` to the input's pixels
    turn: int = 0  # the clockwise turn that set it upright
    words: tuple[Word, ...] = ()  # boxes in `pixels`
