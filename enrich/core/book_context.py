"""What is learned of a book as a whole from a few of its pages, and then guides the reading of every page."""

from collections.abc import Mapping
from dataclasses import dataclass, field

ENOUGH_FIGURES = 4  # to know a book's caption style by
MOSTLY = 0.6

Rows = tuple[tuple[float, ...], ...]


@dataclass(frozen=True)
class CaptionStyle:
    """How a book sets its captions, as seen on some of its figures. Most books keep to one type and place."""

    types: Rows = ()  # the size, pitch and weight of each line of a caption
    places: Rows = ()  # the gap below its figure, and the distance from the centre, of each first line
    captioned: tuple[bool, ...] = ()  # for each figure

    def __add__(self, other: "CaptionStyle") -> "CaptionStyle":
        return CaptionStyle(
            self.types + other.types, self.places + other.places, self.captioned + other.captioned
        )

    @property
    def is_known(self) -> bool:
        return len(self.captioned) >= ENOUGH_FIGURES

    @property
    def captions_its_figures(self) -> bool:
        return sum(self.captioned) >= max(2, MOSTLY * len(self.captioned))


@dataclass(frozen=True)
class BookContext:
    language: str = "eng"  # Tesseract's name for it, whether or not that pack is installed
    subject: str = ""  # as the user gave it
    vocabulary: Mapping[str, int] = field(default_factory=dict)  # how often each folded word was seen
    furniture: frozenset[str] = frozenset()  # the folded letters of running heads and scanners' notices
    caption_style: CaptionStyle = CaptionStyle()
