"""The lines that were read on a page for the sake of its pictures, or of pictures elsewhere in the book."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import IntEnum

from enrich.core.geometry import Box


class Depth(IntEnum):
    """How much of a page is read. Each depth holds the lines of those before it."""

    GLANCE = 0  # on a page with pictures, the lines in and round them; on any other, none
    HEADINGS = 1  # what stands apart from the running text, and the opening of that text
    CLOSE = 2  # on a page with pictures, also the small numbers and labels; on any other, every line


@dataclass(frozen=True)
class PrintedLine:
    text: str
    box: Box
    size: float  # the height of its letters, in pixels
    confidence: float = 1.0  # OCR's
    rotation: int = 0  # the clockwise turn that sets it upright
    in_prose: bool = False  # whether it is set as a line of running text


@dataclass(frozen=True)
class Lettering:
    """What was read of one page, and what was seen of the rest."""

    depth: Depth = Depth.GLANCE
    lines: tuple[PrintedLine, ...] = ()
    blots: tuple[Box, ...] = ()  # the separate shapes inside its pictures
    type_size: float | None = None  # of its running text, in pixels
    prose_share: float = 0.0  # how much of the page's middle is justified text, from 0 to 1
    ink_share: float = 0.0

    def __add__(self, other: "Lettering") -> "Lettering":
        """Join the two leaves of an open book."""
        return Lettering(
            self.depth,
            self.lines + other.lines,
            self.blots + other.blots,
            self.type_size or other.type_size,
            min(self.prose_share, other.prose_share),
            max(self.ink_share, other.ink_share),
        )

    def mapped(self, move: Callable[[Box], Box], scale: float, turn: int) -> "Lettering":
        """Return the lettering in other pixels, which are `scale` times as large and need `turn` more."""
        lines = tuple(
            replace(line, box=move(line.box), size=line.size * scale, rotation=(line.rotation + turn) % 360)
            for line in self.lines
        )
        blots, size = tuple(map(move, self.blots)), self.type_size and self.type_size * scale
        return replace(self, lines=lines, blots=blots, type_size=size)
