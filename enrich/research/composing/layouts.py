"""Kinds of page, each laid out at random. They are printed on white, to be aged afterwards."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from random import Random

import numpy as np

from enrich.core.geometry import Box, turn_clockwise
from enrich.core.regions import Kind, Region
from enrich.research.composing.drawings import draw_band, draw_initial, draw_music, draw_table, draw_tailpiece
from enrich.research.composing.marks import draw_handwriting
from enrich.research.composing.pictures import Stock, as_old_print, as_sketch
from enrich.research.composing.sheet import Composed, Sheet, Side
from enrich.research.composing.typesetting import PROSE, Style, Wording, paragraphs
from index.images import Pixels, fit_long_side, resize

LONG_SIDE = 900  # twice what the backbone sees, and quick to set
WHITE = (255, 255, 255)
INK = (15, 15, 15)
MOUNTS = ((175, 172, 160), (150, 150, 140), (236, 226, 195), (110, 90, 75), (40, 38, 36), (225, 222, 215))
SIDES: tuple[Side, ...] = ("below", "below", "below", "above")
ROTATIONS = (0, 0, 0, 0, 90, 90, 270, 270, 180)


@dataclass(frozen=True)
class Compositor:
    """Sets pages in one style from one stock of pictures."""

    rng: Random
    stock: Stock
    style: Style

    @classmethod
    def at_random(cls, rng: Random, stock: Stock, faces: Sequence[str | None]) -> "Compositor":
        size, leading = rng.randint(11, 20), rng.uniform(1.05, 1.5)
        return cls(rng, stock, Style(rng.choice(faces), None, size, leading, WHITE, INK))

    def text_page(self) -> Composed:
        """One or two columns that flow round figures, tables, music and ornaments."""
        sheet = self._sheet()
        sheet.running_head(self._words(3).upper(), self.rng.randint(1, 400))
        pieces: list[Callable[[Sheet, Box], None]] = [self._figure, self._table, self._music, self._ornament]
        weights = (8 if self.stock.illustrations else 2, 2, 1.5, 8 if self.stock.ornaments else 1)
        for band in self._cut(sheet.frame, self.rng.choice((1, 2, 2, 3, 3)), 3 * self.style.size):
            self.rng.choices(pieces, weights)[0](sheet, band)
        for column in self._cut(sheet.frame, self.rng.choice((1, 1, 2)), self.style.size, across=True):
            sheet.text(self._prose(), column)
        return sheet.finish(grain=0)

    def full_page(self, kind: Kind) -> Composed:
        """A table or a score under a heading, and nothing else."""
        sheet = self._sheet(landscape=self.rng.random() < 0.2)
        sheet.heading(self._words(3), sheet.frame.y - 2 * self.style.size)
        draw = draw_table if kind is Kind.TABLE else draw_music
        piece = draw(self.rng, sheet.frame.width, sheet.frame.height, self.style)
        sheet.place(kind, piece, sheet.frame.x, sheet.frame.y)
        return sheet.finish(grain=0)

    def title_page(self) -> Composed:
        """Lines of large type round a woodcut or a printer's device."""
        sheet, middle = self._title_lines()
        if self.stock.ornaments or not self.stock.illustrations:
            self._ornament(sheet, middle)
        else:
            sheet.figure(self._picture(), middle)
        return sheet.finish(grain=0)

    def _title_lines(self) -> tuple[Sheet, Box]:
        """A title and an imprint, and the room between them."""
        sheet = self._sheet()
        head, middle, foot = self._cut(sheet.frame, 3, self.style.size)
        for part in (head, foot):
            top = part.y
            while top < part.bottom - 3 * self.style.size:
                scale = self.rng.uniform(1, 3 if part is head else 1.4)
                words = self._words(6).upper()[: int(1.3 * part.width / (scale * self.style.size))]
                top = sheet.heading(words, top, scale).bottom + self.rng.randint(2, 25)
        return sheet, middle

    def chapter_end(self) -> Composed:
        """Text between a headpiece and a large tailpiece."""
        sheet = self._sheet()
        frame, size = sheet.frame, self.rng.randint(90, 300)
        lent = [ornament for ornament in self.stock.ornaments if ornament.shape[1] > 3 * len(ornament)]
        band = self.rng.choice([*lent, *lent, draw_band(self.rng, frame.width, size // 4)])
        sheet.place(Kind.ORNAMENT, fit_long_side(band, frame.width), frame.x, frame.y)
        tail = fit_long_side(self.rng.choice(self.stock.ornaments or [draw_tailpiece(self.rng, size)]), size)
        top = frame.bottom - size - self.rng.randint(0, 100)
        sheet.place(Kind.ORNAMENT, tail, frame.x + (frame.width - tail.shape[1]) // 2, top)
        sheet.text(self._prose(), frame._replace(height=top - frame.y - self.style.size))
        return sheet.finish(grain=0)

    def plate(self) -> Composed:
        """Several figures close together, with or without captions, upright or sideways."""
        sheet, rotation = self._sheet(landscape=self.rng.random() < 0.2), self.rng.choice(ROTATIONS)
        captioned = self.rng.random() < 0.6
        for cell in self._cells(sheet.frame.grown(self.rng.uniform(0, 40))):
            wording = self._wording(cell) if captioned else None
            picture = _stretch(self._picture(), cell, rotation, self.rng.choice((1.2, 2)))
            sheet.figure(picture, cell, wording, rotation=rotation)
        return sheet.finish(grain=0)

    def album_page(self) -> Composed:
        """Prints pasted on card, which may be darker than their skies."""
        width, height = self._size(landscape=self.rng.random() < 0.6)
        card = np.full((height, width, 3), self.rng.choice(MOUNTS), np.uint8)
        border, regions = self.rng.choice((0, 0, 0, 5, 9)), []
        for cell in self._cells(Box(0, 0, width, height).grown(-self.rng.uniform(30, 120))):
            box = cell.grown(-border - self.rng.choice((0, 0, 0.08)) * min(cell.width, cell.height))
            rotation = self.rng.choice(ROTATIONS)
            picture = turn_clockwise(as_old_print(self.rng, self._picture()), -rotation)
            card[box.grown(border).slices] = 245
            card[box.slices] = resize(picture, box.width, box.height)
            regions.append(Region(Kind.ILLUSTRATION, box, rotation=rotation))
        return Composed(card, tuple(regions))

    def loose_sheet(self) -> Composed:
        """One picture or faint sketch that fills nearly all the scan."""
        picture, rotation = self._picture(), self.rng.choice(ROTATIONS)
        if self.rng.random() < 0.6:
            picture = as_sketch(self.rng, picture)
        picture = fit_long_side(turn_clockwise(picture, -rotation), LONG_SIDE - 100)
        left, top, right, bottom = (round(self.rng.expovariate(1 / 35)) for _ in range(4))
        pixels = np.pad(picture, ((top, bottom), (left, right), (0, 0)), constant_values=255)
        box = Box(left, top, picture.shape[1], picture.shape[0])
        return Composed(pixels, (Region(Kind.ILLUSTRATION, box, rotation=rotation),))

    def manuscript(self) -> Composed:
        sheet, size = self._sheet(), self.rng.randint(6, 12)
        lines = self.rng.randint(2, sheet.frame.height // (4 * size))
        writing = draw_handwriting(self.rng, sheet.frame.width, lines, size)
        sheet.place(Kind.HANDWRITING, writing, sheet.frame.x, sheet.frame.y)
        return sheet.finish(grain=0)

    def plain_text(self) -> Composed:
        sheet = self._sheet()
        sheet.text(self._prose())
        return sheet.finish(grain=0)

    def blank_page(self) -> Composed:
        return self._sheet(landscape=self.rng.random() < 0.3).finish(grain=0)

    def _figure(self, sheet: Sheet, band: Box) -> None:
        room = self._part_of(band, 0.3)
        if room.width > 0.7 * band.width and self.rng.random() < 0.4:
            for half in self._cut(room, 2, self.rng.randint(8, 40), across=True):
                sheet.figure(self._picture(), half, self._wording(half))
        else:
            sheet.figure(self._picture(), room, self._wording(room), self.rng.choice(SIDES))

    def _table(self, sheet: Sheet, band: Box) -> None:
        room = self._part_of(band, 0.55)
        sheet.place(Kind.TABLE, draw_table(self.rng, room.width, room.height, self.style), room.x, room.y)

    def _music(self, sheet: Sheet, band: Box) -> None:
        room = self._part_of(band, 0.7)
        sheet.place(Kind.MUSIC, draw_music(self.rng, room.width, room.height, self.style), room.x, room.y)

    def _ornament(self, sheet: Sheet, band: Box) -> None:
        size = min(band.height, self.rng.randint(50, 140))
        if self.stock.ornaments:
            ornament = self.rng.choice(self.stock.ornaments)
            ornament = fit_long_side(ornament, min(band.width, size * max(ornament.shape) // len(ornament)))
            opens_text = self.rng.random() < 0.6
        elif opens_text := self.rng.random() < 0.4:
            ornament = draw_initial(self.rng, size, self.style.face)
        elif self.rng.random() < 0.5:
            ornament = draw_band(self.rng, band.width, size // 2)
        else:
            ornament = draw_tailpiece(self.rng, size)
        indent = 0 if opens_text else (band.width - ornament.shape[1]) // 2
        sheet.place(Kind.ORNAMENT, ornament, band.x + indent, band.y)

    def _picture(self) -> Pixels:
        return self.stock.picture(self.rng, self.style.face)

    def _wording(self, room: Box) -> Wording | None:
        if self.rng.random() < 0.25 or min(room.width, room.height) < 8 * self.style.size:
            return None
        wording = Wording(self._words(self.rng.randint(1, room.width // 60 + 1)), scale=0.7)
        number = self.rng.choice((None, f"Fig. {self.rng.randint(1, 99)}"))
        return replace(wording, number=number, capitals=self.rng.random() < 0.5)

    def _prose(self) -> list[str]:
        return paragraphs(self.rng.choice(list(PROSE)), self.rng.getrandbits(16))

    def _words(self, count: int) -> str:
        return " ".join(self.rng.sample(PROSE["en"].split(), count))

    def _size(self, landscape: bool) -> tuple[int, int]:
        short = round(LONG_SIDE * self.rng.uniform(0.6, 0.8))
        return (LONG_SIDE, short) if landscape else (short, LONG_SIDE)

    def _sheet(self, landscape: bool = False) -> Sheet:
        return Sheet(*self._size(landscape), self.style)

    def _part_of(self, band: Box, narrowest: float) -> Box:
        width = round(band.width * min(1, self.rng.uniform(narrowest, 1.2)))
        height = round(band.height * self.rng.uniform(0.55, 1))
        x = band.x + round((band.width - width) * self.rng.choice((0, 0.5, 1)))
        return Box(x, band.y + self.rng.randint(0, band.height - height), width, height)

    def _cells(self, frame: Box) -> Iterator[Box]:
        gutter = self.rng.choice((8, 12, 18, 28, 45))
        rows = self.rng.choice((1, 1, 2, 2, 2, 3, 4) if frame.height > frame.width else (1, 1, 2, 3))
        for row in self._cut(frame, rows, gutter):
            yield from self._cut(row, self.rng.randint(1, min(rows + 1, 3)), gutter, across=True)

    def _cut(self, box: Box, count: int, gutter: int, across: bool = False) -> list[Box]:
        """Unequal parts of a box, one under another or side by side."""
        shares = [self.rng.uniform(1, 1.5) for _ in range(count)]
        length = (box.width if across else box.height) + gutter
        cuts = [round(length * share / sum(shares)) for share in accumulate(shares, initial=0)]
        spans = [(start, end - start - gutter) for start, end in pairwise(cuts)]
        if across:
            return [Box(box.x + start, box.y, size, box.height) for start, size in spans]
        return [Box(box.x, box.y + start, box.width, size) for start, size in spans]


def _stretch(picture: Pixels, cell: Box, rotation: int, limit: float) -> Pixels:
    """Bring a picture nearer to the shape of its cell, so that neighbours come close."""
    height, width = picture.shape[:2]
    shape = cell.height / cell.width if rotation % 180 else cell.width / cell.height
    return resize(picture, max(1, round(np.clip(shape * height, width / limit, width * limit))), height)
