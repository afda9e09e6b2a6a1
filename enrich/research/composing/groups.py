"""Pages on which only the captions tell several figures from one figure in several parts."""

from random import Random

import numpy as np

from enrich.core.geometry import Box
from enrich.core.regions import Kind
from enrich.research.composing.drawings import clouds, cut_to_ink, draw_diagram
from enrich.research.composing.layouts import Compositor
from enrich.research.composing.pictures import as_vignette, is_free_drawing, side_by_side
from enrich.research.composing.sheet import Composed, Sheet
from enrich.research.composing.typesetting import Wording, set_caption
from index.images import Pixels, fit_long_side, resize, to_rgb

SMALLEST_FIGURE = 36  # pixels
NUMBER_WORDS = ("Fig.", "FIG.", "No.", "Abb.", "Figure")


class FigureGroups(Compositor):
    def rows_in_text(self) -> Composed:
        """Rows of figures that break into one column of text, or into two."""
        sheet = self._sheet()
        sheet.running_head(self._words(3).upper(), self.rng.randint(1, 400))
        columns = self._cut(sheet.frame, 1 + (self.style.size < 12), self.style.size, across=True)
        for column in columns:
            bands = self._cut(column, self.rng.choice((2, 2, 3, 3, 3, 4)), self.style.size)
            for band in self.rng.sample(bands, self.rng.randint(1, len(bands))):
                self.rng.choices((self._neighbours, self._parts, self._inset), (5, 2, 1.5))[0](sheet, band)
            sheet.text(self._prose() + self._prose(), column)
        return sheet.finish(grain=0)

    def plate_of_parts(self) -> Composed:
        """Many drawings under one caption, on a page of their own or above some text."""
        sheet = self._sheet()
        band = sheet.frame._replace(height=round(sheet.frame.height * self.rng.choice((0.6, 0.8, 1))))
        rows = self.rng.randint(2, 4)
        parts = self._collage(rows, self.rng.randint(rows - 1, rows))
        self._captioned(sheet, parts, band, band.bottom - 4 * self.style.size)
        sheet.text(self._prose(), Box.from_edges(band.x, band.bottom, band.right, sheet.frame.bottom))
        return sheet.finish(grain=0)

    def small_plate(self) -> Composed:
        """One small picture alone on a page, which only its caption tells from a bookplate."""
        sheet, size = self._sheet(), self.rng.randint(160, 380)
        cell = Box(sheet.frame.x + (sheet.frame.width - size) // 2, self.rng.randint(150, 320), size, size)
        self._captioned(sheet, self._picture(), cell, cell.bottom)
        return sheet.finish(grain=0)

    def corner_vignette(self) -> Composed:
        """A picture that runs along the top of the text and down one side of it."""
        sheet, rng = self._sheet(), self.rng
        frame = sheet.frame
        width, height = (round(side * rng.uniform(0.6, 1)) for side in frame[2:])
        left, top = (round(side * rng.uniform(0.25, 0.5)) for side in (width, height))
        picture = resize(self._picture(), width, height)
        y, x = np.indices((height, width)) + 12 * clouds(rng, width, height, 8)
        picture[(x > left - 20) & (y > top - 20)] = 255
        foot = frame.y + height
        sheet.text(self._prose(), Box.from_edges(frame.x + left, frame.y + top, frame.right, foot))
        sheet.place(Kind.ILLUSTRATION, picture, frame.x, frame.y)
        sheet.text(self._prose(), Box.from_edges(frame.x, foot, frame.right, frame.bottom))
        return sheet.finish(grain=0)

    def _neighbours(self, sheet: Sheet, band: Box) -> None:
        """Each figure has its own caption, and may itself be in parts."""
        rng, count = self.rng, self.rng.choice((2, 2, 2, 3))
        foot = band.bottom - 3 * self.style.size
        height = (foot - band.y) * rng.uniform(0.5, 1)
        filled, above = rng.random() < 0.5, rng.random() < 0.12
        for cell in self._cut(band, count, rng.choice((6, 10, 16, 30)), across=True):
            picture = self._picture() if rng.random() < 0.4 else self._drawing()
            if rng.random() < 0.3:
                picture = self._collage(*rng.choice(((1, 2), (2, 1), (2, 2))))
            tall = max(SMALLEST_FIGURE, round(height * rng.uniform(0.75, 1)))
            if filled:
                picture = resize(picture, cell.width, int(np.clip(tall, cell.width / 2, cell.width * 2)))
            self._captioned(sheet, picture, Box(cell.x, foot - tall, cell.width, tall), foot, above)
        sheet.reserve(Box.from_edges(band.x, foot - height, band.right, foot))

    def _parts(self, sheet: Sheet, band: Box) -> None:
        parts = self._collage(*self.rng.choice(((1, 2), (1, 2), (1, 3), (1, 4), (2, 1), (2, 2), (2, 3))))
        if self.rng.random() < 0.25:  # the text says what they are
            box = sheet.figure(parts, band).box
        else:
            box = self._captioned(sheet, parts, band, band.bottom - 3 * self.style.size)
        sheet.reserve(box._replace(x=band.x, width=band.width))

    def _inset(self, sheet: Sheet, band: Box) -> None:
        """A small figure at one edge of the column, with the text run round it."""
        width = min(band.width // 2, self.rng.randint(55, 130))
        cell = band._replace(x=self.rng.choice((band.x, band.right - width)), width=width)
        picture = fit_long_side(self._drawing(), self.rng.randint(45, 110))
        self._captioned(sheet, picture, cell, band.bottom - 4 * self.style.size, enlarge=False)

    def _captioned(
        self, sheet: Sheet, picture: Pixels, cell: Box, foot: int, above: bool = False, enlarge: bool = True
    ) -> Box:
        """Stand a picture on the row `foot`, in the middle of a cell, with a caption as wide as the cell."""
        scale = min(cell.width / picture.shape[1], max(SMALLEST_FIGURE, foot - cell.y) / len(picture))
        scale = scale if enlarge else min(1, scale)
        width, height = (max(1, int(side * scale)) for side in picture.shape[1::-1])
        x = cell.x + (cell.width - width) // 2
        box = sheet.place(Kind.ILLUSTRATION, resize(picture, width, height), x, foot - height).box
        most = 0 if above else int(cell.width / self.style.size * 0.55)
        words = self._words(self.rng.choice((0, self.rng.randint(0, min(most, 25)), min(most // 2, 25))))
        number = f"{self.rng.choice(NUMBER_WORDS)} {self.rng.randint(1, 299)}"
        caption = set_caption(Wording(words, number, scale=0.75), self.style, cell.width)
        gap = round(self.style.size * self.rng.uniform(0.3, 1))
        top = box.y - gap - len(caption) if above else foot + gap
        sheet.place(Kind.TEXT, caption, cell.x + (cell.width - caption.shape[1]) // 2, top)
        return box

    def _collage(self, rows: int, columns: int) -> Pixels:
        gap = self.rng.uniform(0.03, 0.4)
        counts = [columns, *(self.rng.randint(1, columns) for _ in range(rows - 1))]
        lines = [side_by_side([self._drawing() for _ in range(count)], gap) for count in counts]
        self.rng.shuffle(lines)
        lines = [_padded(self.rng, fit_long_side(line, 200 * columns), 200 * columns, gap) for line in lines]
        return cut_to_ink(np.vstack(lines))

    def _drawing(self) -> Pixels:
        """One object, with no frame and no ground."""
        if self.rng.random() < 0.25:
            return to_rgb(draw_diagram(self.rng, self.style.face))
        picture = fit_long_side(self._picture(), 300)
        return picture if is_free_drawing(picture) else as_vignette(self.rng, picture)


def _padded(rng: Random, line: Pixels, width: int, gap: float) -> Pixels:
    """A row of a collage at the collage's width, with some space under it."""
    if len(line) > 260:
        line = resize(line, max(1, line.shape[1] * 260 // len(line)), 260)
    spare = width - line.shape[1]
    left = round(spare * rng.uniform(0.3, 0.7))
    return np.pad(line, ((0, round(150 * gap)), (left, spare - left), (0, 0)), constant_values=255)
