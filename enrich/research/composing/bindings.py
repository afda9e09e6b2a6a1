"""What a scan shows besides the book's own pages: endpapers, bookplates and the scanner's colour chart."""

from collections.abc import Sequence
from random import Random

import cv2
import numpy as np
from PIL import Image, ImageDraw

from enrich.core.geometry import Box
from enrich.core.regions import Kind, Region
from enrich.research.composing import scanning
from enrich.research.composing.drawings import clouds, draw_band, draw_tailpiece, in_colour
from enrich.research.composing.layouts import LONG_SIDE
from enrich.research.composing.pictures import Stock, as_vignette
from enrich.research.composing.sheet import Composed
from enrich.research.composing.typesetting import load_font
from index.images import Pixels, fit_long_side, resize, to_grey, to_rgb

PIGMENTS = (
    *((140, 35, 35), (175, 60, 40), (35, 55, 110), (50, 90, 70), (200, 160, 60), (225, 210, 175)),
    *((30, 28, 28), (110, 75, 45), (120, 140, 160), (235, 228, 210)),
)
FORMULAS = ("EX LIBRIS", "Ex Libris", "EX BIBLIOTHECA", "FROM THE LIBRARY OF", "THE GIFT OF", "BEQUEST OF")
OWNERS = ("THE UNIVERSITY", "PUBLIC LIBRARY", "Stadtbibliothek", "The Athenaeum", "SOCIETY OF ARTS", "1887")


def endpaper(chance: Random) -> Composed:
    """Marbled or printed paper on the inside of a board."""
    return Composed(_on_board(chance, _decorated_paper(chance, *_size(chance))), ())


def bookplate(chance: Random, stock: Stock, faces: Sequence[str | None]) -> Composed:
    """An owner's label on a paste-down. Like a stamp, it is a mark of ownership, and has that kind."""
    width, height = _size(chance)
    plain = scanning.on_paper(chance, np.full((height, width, 3), 255, np.uint8))
    paper = _decorated_paper(chance, width, height) if chance.random() < 0.3 else plain
    label = fit_long_side(_label(chance, stock, chance.choice(faces)), chance.randint(170, 420))
    board = _on_board(chance, paper)
    x, y = (
        (side - own) * chance.uniform(0.3, 0.6)
        for side, own in zip(board.shape[1::-1], label.shape[1::-1], strict=True)
    )
    box = Box(round(x), round(y), label.shape[1], len(label))
    board[box.slices] = scanning.on_paper(chance, label)
    return Composed(board, (Region(Kind.STAMP, box),))


def calibration_frame(chance: Random) -> Composed:
    """The scanner's bed with nothing on it but a colour chart."""
    bed = np.full((*_size(chance)[::-1], 3), scanning.pick_colour(chance, scanning.BACKGROUNDS), np.uint8)
    chart = np.rot90(scanning.draw_colour_chart(chance, 900), chance.randint(0, 1))
    chart = fit_long_side(np.ascontiguousarray(chart), chance.randint(300, bed.shape[1] - 40))
    x, y = chance.randint(0, bed.shape[1] - chart.shape[1]), chance.randint(0, len(bed) - len(chart))
    bed[Box(x, y, chart.shape[1], len(chart)).slices] = chart
    return Composed(bed, ())


def _size(chance: Random) -> tuple[int, int]:
    return round(LONG_SIDE * chance.uniform(0.6, 0.8)), LONG_SIDE


def _on_board(chance: Random, paper: Pixels) -> Pixels:
    """Inside the turn-ins of the cover, and on the scanner's bed."""
    for colours in (PIGMENTS + scanning.PAPERS, scanning.BACKGROUNDS):
        side, colour = chance.choice((0, 8, 18, 40)), scanning.pick_colour(chance, colours)
        framed = cv2.copyMakeBorder(paper, side, side, side, side, cv2.BORDER_CONSTANT, value=colour)
        paper = np.asarray(framed, np.uint8)
    return paper


def _decorated_paper(chance: Random, width: int, height: int) -> Pixels:
    palette = np.array(
        [scanning.pick_colour(chance, PIGMENTS) for _ in range(chance.randint(3, 7))], np.uint8
    )
    if chance.random() < 0.15:
        row = draw_band(chance, width, size := chance.randint(40, 110))
        printed = in_colour(np.tile(row, (height // size + 1, 1))[:height], chance.choice(PIGMENTS))
        return scanning.on_paper(chance, printed)
    # Colours are dropped on the bath as spots or stripes, and then swirled, and perhaps combed.
    y, x = np.indices((height, width), np.float32)
    bath = clouds(chance, width, height, chance.randint(12, 60)) * chance.uniform(0.8, 2.5)
    bath += y / chance.choice((3, 6, 10, np.inf, np.inf))
    swirl, tooth = chance.uniform(0, 30), chance.uniform(4, 16)
    x += swirl * clouds(chance, width, height, chance.randint(4, 14))
    y += swirl * clouds(chance, width, height, chance.randint(4, 14))
    y += chance.choice((0, 2, 4)) * tooth * np.abs(np.sin(x / tooth))
    bath = np.asarray(cv2.remap(bath, x, y, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REFLECT), np.float32)
    return np.asarray(
        cv2.GaussianBlur(palette[np.floor(bath).astype(int) % len(palette)], (3, 3), 0), np.uint8
    )


def _label(chance: Random, stock: Stock, face: str | None) -> Pixels:
    """A device or a picture, a formula and the owner, mostly inside a ruled border."""
    device = chance.choice((stock.picture(chance), to_rgb(draw_tailpiece(chance, 200)), *stock.ornaments[:1]))
    device = as_vignette(chance, device) if chance.random() < 0.5 else device
    device = to_grey(resize(device, 240, chance.randint(200, 320)))
    lines = []
    for words in (chance.choice(FORMULAS), *chance.sample(OWNERS, chance.randint(1, 2))):
        line = Image.new("L", (240, 38), 255)
        ImageDraw.Draw(line).text((120, 19), words, 0, load_font(face, min(28, 370 // len(words))), "mm")
        lines.append(np.asarray(line))
    lines.insert(chance.randint(0, 1), device)
    label = np.pad(np.vstack(lines), chance.randint(8, 24), constant_values=255)
    for _ in range(chance.choice((0, 1, 1, 1, 2))):
        label = np.pad(np.pad(label, chance.randint(1, 4)), chance.randint(0, 8), constant_values=255)
    return to_rgb(label)
