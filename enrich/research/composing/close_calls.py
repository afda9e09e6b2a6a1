"""Pages on which only its setting tells a small illustration from an ornament.

A carved boss over a caption is an illustration, and a drawing of a capital that opens a chapter is not.
"""

import numpy as np

from enrich.core.geometry import Box
from enrich.core.regions import Kind
from enrich.research.composing.drawings import draw_diagram, draw_initial, draw_tailpiece, with_initial
from enrich.research.composing.layouts import Compositor
from enrich.research.composing.pictures import as_vignette, framed, side_by_side
from enrich.research.composing.sheet import Composed, Sheet, Side
from enrich.research.composing.typesetting import Wording
from index.images import Pixels, fit_long_side, resize, to_rgb

NUMBER_SIDES: tuple[Side, ...] = ("above", "below")


class CloseCalls(Compositor):
    def figured_page(self) -> Composed:
        """Text that runs round small captioned figures, many of which show ornament."""
        sheet = self._sheet()
        sheet.running_head(self._words(3).upper(), self.rng.randint(1, 400))
        for band in self._cut(sheet.frame, 3, 3 * self.style.size):
            if self.rng.random() < 0.75:
                self.rng.choice((self._specimens, self._numbered_figures))(sheet, band)
        sheet.text(self._prose())
        return sheet.finish(grain=0)

    def chapter_opening(self) -> Composed:
        """A sunken heading, and under it an initial that is mostly picture."""
        sheet, size = self._sheet(), self.rng.randint(80, 180)
        frame, top = sheet.frame, sheet.frame.y + self.rng.randint(0, 200)
        for _ in range(self.rng.randint(1, 2)):
            words = self._words(self.rng.randint(1, 3)).upper()
            top = sheet.heading(words, top, self.rng.uniform(1, 1.4)).bottom + self.style.size
        picture = resize(self._specimen(), size, round(size * self.rng.uniform(0.8, 1.2)))
        sheet.place(Kind.ORNAMENT, with_initial(self.rng, picture, self.style.face), frame.x, top)
        lower = Box.from_edges(frame.x, top + size + 100, frame.right, frame.bottom)
        if lower.height > 150 and self.rng.random() < 0.4:
            self._specimens(sheet, lower)
        sheet.text(self._prose(), Box.from_edges(frame.x, top, frame.right, frame.bottom))
        return sheet.finish(grain=0)

    def title_with_device(self) -> Composed:
        """A printer's device is a small picture, and only its place over the imprint makes it an ornament."""
        sheet, middle = self._title_lines()
        device = self.rng.choice((framed(self._picture()), self._specimen(), self._specimen()))
        device = fit_long_side(device, round(min(middle.height, middle.width * self.rng.uniform(0.3, 0.55))))
        sheet.place(Kind.ORNAMENT, device, middle.x + (middle.width - device.shape[1]) // 2, middle.y)
        return sheet.finish(grain=0)

    def early_page(self) -> Composed:
        """Close columns with initials, and framed woodcuts that are little larger and have no caption."""
        sheet = self._sheet()
        for column in self._cut(sheet.frame, self.rng.choice((1, 2, 2)), 20, across=True):
            for band in self._cut(column, 3, 2 * self.style.size):
                if self.rng.random() < 0.7:
                    self.rng.choice((self._woodcut, self._initial))(sheet, band)
            sheet.text(self._prose() + self._prose(), column)
        return sheet.finish(grain=0)

    def _specimens(self, sheet: Sheet, band: Box) -> None:
        """A row of small drawings is one illustration, under one caption or under none."""
        count = self.rng.choice((1, 1, 2, 3, 4))
        row = side_by_side([self._specimen() for _ in range(count)], self.rng.uniform(0.03, 0.3))
        room = self._room(band, row.shape[1] / len(row))
        wording = Wording(self._words(self.rng.randint(2, 2 + room.width // 80)), capitals=True, scale=0.7)
        sheet.figure(row, room, None if count > 1 and self.rng.random() < 0.3 else wording)

    def _numbered_figures(self, sheet: Sheet, band: Box) -> None:
        """Each has its own number, so each is an illustration."""
        count, slenderness = self.rng.choice((1, 1, 2, 3)), self.rng.choice((0.35, 0.6, 1, 1, 1.6))
        side, room = self.rng.choice(NUMBER_SIDES), self._room(band, count * slenderness)
        for cell in self._cut(room, count, self.rng.randint(10, 30), across=True):
            picture = resize(self._specimen(), round(200 * slenderness), 200)
            sheet.figure(picture, cell, Wording(f"Fig. {self.rng.randint(1, 199)}.", scale=0.7), side)

    def _woodcut(self, sheet: Sheet, band: Box) -> None:
        height = self.rng.randint(95, max(96, min(190, band.height)))
        width = min(band.width, round(height * self.rng.uniform(0.6, 1.8)))
        x = band.x + round((band.width - width) * self.rng.choice((0, 0, 0.5)))
        count = self.rng.choice((1, 1, 1, 2, 3))  # early printers made one scene of several blocks
        blocks = [framed(resize(self._picture(), max(30, width // count), height)) for _ in range(count)]
        scene = resize(side_by_side(blocks, self.rng.uniform(0, 0.02)), width, height)
        woodcut = sheet.place(Kind.ILLUSTRATION, scene, x, band.y).box
        beside = Box.from_edges(woodcut.right + self.rng.randint(2, 8), band.y, band.right, band.bottom)
        if beside.width > 100 and self.rng.random() < 0.6:  # the chapter that the woodcut opens
            self._initial(sheet, beside.moved(0, self.rng.choice((0, 0, height // 4))))

    def _initial(self, sheet: Sheet, band: Box) -> None:
        size = self.rng.randint(35, 100)
        square = [it for it in self.stock.ornaments if 0.7 < it.shape[1] / len(it) < 1.4]
        initial = self.rng.choice(square or [draw_initial(self.rng, size, self.style.face)])
        sheet.place(Kind.ORNAMENT, resize(initial, size, size), band.x, band.y)

    def _specimen(self) -> Pixels:
        """One object, with no ground round it."""
        kind = self.rng.random()
        if kind < 0.15:
            return to_rgb(draw_diagram(self.rng, self.style.face))
        if kind < 0.55 and self.stock.illustrations:
            return as_vignette(self.rng, self._picture())
        compact = [it for it in self.stock.ornaments if it.shape[1] < 2 * len(it)]
        motif = to_rgb(self.rng.choice([*compact, *compact, draw_tailpiece(self.rng, 200)]))
        return self.rng.choice((motif, framed(motif), as_vignette(self.rng, motif)))

    def _room(self, band: Box, shape: float) -> Box:
        """A place for a figure of this width to its height, and for a line or two of caption."""
        caption = 2 * self.style.size
        height = min(band.height - caption, self.rng.randint(65, 170))
        width = int(np.clip(shape * height + 20, 5 * self.style.size * max(1, shape) ** 0.5, band.width))
        x = band.x + round((band.width - width) * self.rng.choice((0, 0.5, 1)))
        return Box(x, band.y + self.rng.randint(0, band.height - caption - height), width, height + caption)
