"""A page's text as captions are looked for in it: its lines, and a reader for the few that matter."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from difflib import SequenceMatcher

from enrich.captions.features import Pairing, pair_up
from enrich.captions.habit import UNKNOWN, Habit
from enrich.captions.wording import NOTICE
from enrich.core.geometry import Box
from enrich.core.regions import Word
from enrich.text.lifting import lift_marks
from enrich.text.lines import Line, find_lines, turned, white_page
from enrich.text.ocr import MARGIN, LineReader
from enrich.text.words import fold
from index.images import Pixels

SAME_WORDS = 0.85  # the likeness of two readings of one running head
OPENING = 8  # thicknesses of a line that holds only the opening of a notice
SURELY_SIDEWAYS = 4  # thicknesses; a shorter line reads nearly as well upside down


@dataclass(frozen=True)
class PageText:
    grey: Pixels = field(repr=False)
    lines: Sequence[Line]
    reader: LineReader
    furniture: Collection[str] = ()  # the letters of what stands on many pages of the book
    habit: Habit = UNKNOWN

    @classmethod
    def of(
        cls, pixels: Pixels, language: str, layer: Sequence[Word] = (), furniture: Collection[str] = ()
    ) -> "PageText":
        grey = white_page(lift_marks(pixels))
        return cls(grey, find_lines(grey), LineReader(grey, language, layer), furniture)

    @property
    def box(self) -> Box:
        return Box(0, 0, self.grey.shape[1], self.grey.shape[0])

    def pair_up(self, figures: Sequence[Box]) -> list[Pairing]:
        return pair_up(self.lines, figures, self.box, self.sideways_turn(figures))

    def sideways_turn(self, figures: Sequence[Box]) -> int:
        """The turn that sets the sideways lines upright, as told by the longest one beside a figure."""

        def weight(line: Line) -> float:
            beside = any(line.box.intersection(it.grown(8 * line.thickness)).area for it in figures)
            outside = 1.05 - max(map(line.box.share_inside, figures), default=0)
            return line.length * outside * (1 if beside else 0.1)

        long = [it for it in self.lines if it.sideways and it.length > SURELY_SIDEWAYS * it.thickness]
        return self.reader.rotation_of(max(long, key=weight)) if long else 90

    def is_notice(self, line: Line, rotation: int) -> bool:
        """What a scanning library prints: "Original from", and the library's name close under that."""
        over = turned(line.box, rotation).moved(0, -round(line.thickness))
        alike = (it for it in self.lines if it.sideways == line.sideways)
        near = (it for it in alike if turned(it.box, rotation).intersection(over).area)
        openings = (self.reader.read(it, rotation).text for it in near if it.length < OPENING * it.thickness)
        return any(map(NOTICE.search, (self.reader.read(line, rotation).text, *openings)))

    def is_furniture(self, line: Line, rotation: int) -> bool:
        if min(line.box.y, self.box.height - line.box.bottom) >= MARGIN * self.box.height:
            return False
        letters = letters_of(self.reader.read(line, rotation).text)
        return any(is_same_head(letters, other) for other in self.furniture)


def letters_of(text: str) -> str:
    """Without the page number, which is all that changes in a running head."""
    return "".join(filter(str.isalpha, fold(text)))


def is_same_head(letters: str, other: str) -> bool:
    return SequenceMatcher(None, letters, other).ratio() >= SAME_WORDS
