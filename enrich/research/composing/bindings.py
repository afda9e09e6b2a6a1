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


def endpaper(rng: Random) -> Composed:
    """Marbled or printed paper on the inside of a board."""
    return Composed(_on_board(rng, _decorated_paper(rng, *_size(rng))), ())


def bookplate(rng: Random, stock: Stock, faces: Sequence[str | None]) -> Composed:
    """An owner's label on a paste-down. Like a stamp, it is a mark of ownership, and has that kind."""
    width, height = _size(rng)
    plain = scanning.on_paper(rng, np.full((height, width, 3), 255, np.uint8))
    paper = _decorated_paper(rng, width, height) if rng.random() < 0.3 else plain
    label = fit_long_side(_label(rng, stock, rng.choice(faces)), rng.randint(170, 420))
    board = _on_board(rng, paper)
    x, y = (
        (side - own) * rng.uniform(0.3, 0.6)
        for side, own in zip(board.shape[1::-1], label.shape[1::-1], strict=True)
    )
    box = Box(round(x), round(y), label.shape[1], len(label))
    board[box.slices] = scanning.on_paper(rng, label)
    return Composed(board, (Region(Kind.STAMP, box),))


def calibration_frame(rng: Random) -> Composed:
    """The scanner's bed with nothing on it but a colour chart."""
    bed = np.full((*_size(rng)[::-1], 3), scanning.pick_colour(rng, scanning.BACKGROUNDS), np.uint8)
    chart = np.rot90(scanning.draw_colour_chart(rng, 900), rng.randint(0, 1))
    chart = fit_long_side(np.ascontiguousarray(chart), rng.randint(300, bed.shape[1] - 40))
    x, y = rng.randint(0, bed.shape[1] - chart.shape[1]), rng.randint(0, len(bed) - len(chart))
    bed[Box(x, y, chart.shape[1], len(chart)).slices] = chart
    return Composed(bed, ())


def _size(rng: Random) -> tuple[int, int]:
    return round(LONG_SIDE * rng.uniform(0.6, 0.8)), LONG_SIDE


def _on_board(rng: Random, paper: Pixels) -> Pixels:
    """Inside the turn-ins of the cover, and on the scanner's bed."""
    for colours in (PIGMENTS + scanning.PAPERS, scanning.BACKGROUNDS):
        side, colour = rng.choice((0, 8, 18, 40)), scanning.pick_colour(rng, colours)
        framed = cv2.copyMakeBorder(paper, side, side, side, side, cv2.BORDER_CONSTANT, value=colour)
        paper = np.asarray(framed, np.uint8)
    return paper


def _decorated_paper(rng: Random, width: int, height: int) -> Pixels:
    palette = np.array([scanning.pick_colour(rng, PIGMENTS) for _ in range(rng.randint(3, 7))], np.uint8)
    if rng.random() < 0.15:
        row = draw_band(rng, width, size := rng.randint(40, 110))
        printed = in_colour(np.tile(row, (height // size + 1, 1))[:height], rng.choice(PIGMENTS))
        return scanning.on_paper(rng, printed)
    # Colours are dropped on the bath as spots or stripes, and then swirled, and perhaps combed.
    y, x = np.indices((height, width), np.float32)
    bath = clouds(rng, width, height, rng.randint(12, 60)) * rng.uniform(0.8, 2.5)
    bath += y / rng.choice((3, 6, 10, np.inf, np.inf))
    swirl, tooth = rng.uniform(0, 30), rng.uniform(4, 16)
    x += swirl * clouds(rng, width, height, rng.randint(4, 14))
    y += swirl * clouds(rng, width, height, rng.randint(4, 14))
    y += rng.choice((0, 2, 4)) * tooth * np.abs(np.sin(x / tooth))
    bath = np.asarray(cv2.remap(bath, x, y, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REFLECT), np.float32)
    return np.asarray(
        cv2.GaussianBlur(palette[np.floor(bath).astype(int) % len(palette)], (3, 3), 0), np.uint8
    )


def _label(rng: Random, stock: Stock, face: str | None) -> Pixels:
    """A device or a picture, a formula and the owner, mostly inside a ruled border."""
    device = rng.choice((stock.picture(rng), to_rgb(draw_tailpiece(rng, 200)), *stock.ornaments[:1]))
    device = as_vignette(rng, device) if rng.random() < 0.5 else device
    device = to_grey(resize(device, 240, rng.randint(200, 320)))
    lines = []
    for words in (rng.choice(FORMULAS), *rng.sample(OWNERS, rng.randint(1, 2))):
        line = Image.new("L", (240, 38), 255)
        ImageDraw.Draw(line).text((120, 19), words, 0, load_font(face, min(28, 370 // len(words))), "mm")
        lines.append(np.asarray(line))
    lines.insert(rng.randint(0, 1), device)
    label = np.pad(np.vstack(lines), rng.randint(8, 24), constant_values=255)
    for _ in range(rng.choice((0, 1, 1, 1, 2))):
        label = np.pad(np.pad(label, rng.randint(1, 4)), rng.randint(0, 8), constant_values=255)
    return to_rgb(label)
