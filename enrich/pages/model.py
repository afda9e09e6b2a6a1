"""A page on its way in: found (`PageRef`), fetched (`Scan`) and decoded (`Page`)."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from enrich.core.errors import InputError
from enrich.core.geometry import Box
from enrich.core.regions import Word
from index.images import Pixels


@dataclass(frozen=True)
class ImageService:
    """A IIIF Image API service, which gives any part of one image at any size."""

    id: str
    version: int  # 1, 2 or 3
    level: int | None = None  # of compliance, where the manifest says: 0 is a static site


@dataclass(frozen=True)
class CanvasImage:
    """An image that is painted on a canvas."""

    url: str  # for a viewer that does not use the service
    service: ImageService | None = None
    region: str | None = None  # the part that is shown, as the Image API writes it; None is all
    target: Box | None = None  # where on the canvas, in its units; None is all
    rotation: int = 0  # clockwise, after the region is cut out


@dataclass(frozen=True)
class Canvas:
    """The IIIF canvas that a page came from. Its units are not image pixels."""

    id: str
    width: int  # 0 where the manifest gives no size
    height: int
    images: tuple[CanvasImage, ...] = ()  # the lowest first
    behavior: str | None = None  # "non-paged" or "facing-pages": it stands outside the pairs of pages


@dataclass(frozen=True)
class TextLayer:
    """Words that came beside a page's image. Their boxes are in units of their own."""

    words: tuple[Word, ...]
    size: tuple[float, float] | None  # of the page, in those units; None if it is not given
    units_per_inch: int | None = None  # None if, for want of a size, they are the input's pixels


@dataclass(frozen=True)
class ImageTile:
    """An encoded image that makes up part of a page."""

    data: bytes
    box: Box  # where all of it lies, in the input's pixels
    clip: Box  # the part of the page that it may cover
    turn: int = 0  # clockwise, before it is placed


@dataclass(frozen=True)
class Scan:
    """One page, still encoded: small to send, and all that a worker with no shared disk needs."""

    file: str
    number: int
    data: bytes
    part: str = ""  # which page or member of the file it is, for messages
    size: tuple[int, int] | None = None  # of the input, where `data` is a reduced copy of it
    tiles: tuple[ImageTile, ...] = ()  # in place of `data`, for a page that has to be pieced together
    text_layer: TextLayer | None = None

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
class Record:
    """What a package's own files say of its book."""

    title: str | None = None
    author: str | None = None
    rights: str | None = None
    year: str | None = None
    credit: str | None = None
    shelfmark: str | None = None
    viewing_direction: str | None = None
    behavior: str | None = None


@dataclass(frozen=True)
class Contents:
    """The pages of some inputs in reading order, what could not be read, and what they say of the book."""

    pages: tuple[PageRef, ...]
    problems: tuple[InputError, ...] = ()
    title: str | None = None
    author: str | None = None
    rights: str | None = None  # the terms of use, often as a URL
    year: str | None = None
    credit: str | None = None  # who must be named with the scans
    viewing_direction: str | None = None  # as IIIF spells it, such as "right-to-left"
    behavior: str | None = None  # how a viewer lays the pages out, as IIIF spells it, such as "paged"
    shelfmark: str | None = None
    notices: tuple[str, ...] = ()  # what was chosen and what was passed over: no faults
    # For each copy that was passed over, by its key: the key of the page that stands for it, if one does.
    spare_keys: Callable[[], dict[str, str | None]] = dict


@dataclass(frozen=True)
class Page:
    """A page as a viewer shows it. `pixels` is reduced where the scan is very large."""

    file: str
    number: int
    width: int  # of the input, whose pixels all output boxes are given in
    height: int
    pixels: Pixels
    words: tuple[Word, ...] = ()  # boxes in `pixels`
    was_negative: bool = False  # the scan is a negative, and `pixels` is its positive

    @property
    def words_in_input(self) -> tuple[Word, ...]:
        factor = self.width / self.pixels.shape[1]
        return tuple(replace(word, box=word.box.scaled(factor)) for word in self.words)
