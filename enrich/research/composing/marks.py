"""What owners add to a book: stamps, signatures and notes. Each is RGB on white, cut to its ink."""

from random import Random

import cv2
import numpy as np
from PIL import Image, ImageDraw

from enrich.research.composing.drawings import clouds, cut_to_ink, in_colour, stroke, tilt, white
from enrich.research.composing.typesetting import Colour, load_font
from index.images import Pixels, fit_long_side

STAMP_INKS = ((190, 40, 45), (205, 80, 70), (105, 60, 160), (45, 70, 165), (40, 110, 80), (45, 42, 45))
PEN_INKS = ((95, 60, 30), (60, 45, 35), (35, 45, 120), (125, 125, 125), (165, 45, 40), (30, 30, 30))
OWNERS = ("PUBLIC LIBRARY", "BIBLIOTECA CIVICA", "STADTBIBLIOTHEK", "BIBLIOTHEQUE", "COLLEGE LIBRARY")
NOTICES = ("EX LIBRIS", "WITHDRAWN", "REFERENCE", "DEPOT LEGAL", "DOUBLETTE", "LEGATO")
DIE = 240  # pixels across a stamp as it is drawn, before it is scaled
POINTS_PER_LETTER = 14


def draw_stamp(rng: Random, size: int, face: str | None = None, ink: Colour | None = None) -> Pixels:
    """A round, oval or oblong stamp, `size` pixels across, pressed askew and unevenly."""
    die = _round_die(rng, face) if rng.random() < 0.65 else _oblong_die(rng, face)
    die = fit_long_side(tilt(die, rng.gauss(0, 15)), size)
    pressure = (rng.uniform(0.7, 1.1) + 0.2 * clouds(rng, die.shape[1], die.shape[0], 6)).clip(0.2, 1)
    return in_colour((255 - (255 - die) * pressure).astype(np.uint8), ink or rng.choice(STAMP_INKS))


def draw_handwriting(
    rng: Random, width: int, lines: int = 1, size: int = 10, ink: Colour | None = None
) -> Pixels:
    """Lines of joined-up strokes that pass for writing. `size` is the height of a small letter."""
    step = rng.uniform(2.6, 4) * size
    ground = white(width + 4 * size, round(step * lines + 6 * size))
    slant, thickness = rng.uniform(0, 0.7), max(1, round(size * rng.uniform(0.06, 0.16)))
    for line in range(lines):
        left, end = 2.0 * size, width * rng.uniform(0.75, 1)
        while left < max(end, 3 * size):
            letters = min(rng.randint(2, 9), max(2, int((end - left) / size)))
            word = _word(rng, letters, slant) * size + (left, 3.5 * size + line * step)
            stroke(ground, word, thickness)
            left = word[-1, 0] + size
    return in_colour(tilt(ground, rng.gauss(0, 2)), ink or rng.choice(PEN_INKS))


def draw_signature(rng: Random, width: int, ink: Colour | None = None) -> Pixels:
    """One large word over a flourish, `width` pixels across."""
    ground = white(2 * DIE, DIE)
    stroke(ground, _word(rng, rng.randint(7, 11), 0.5) * 26 + (80, 120), 3)
    turn = np.linspace(0, rng.uniform(3, 9), 80)
    stroke(ground, np.column_stack([230 + 150 * np.cos(turn), 165 + 14 * np.sin(2 * turn) + 3 * turn]), 2)
    signature = fit_long_side(tilt(ground, rng.uniform(-4, 12)), width)
    return in_colour(signature, ink or rng.choice(PEN_INKS))


def _word(rng: Random, letters: int, slant: float) -> np.ndarray:
    """A pen that circles as it moves right, with a tall or a deep loop here and there."""
    along = np.arange(letters * POINTS_PER_LETTER) / POINTS_PER_LETTER
    heights = np.repeat(rng.choices((1, 0.8, 1.1, 2.4, -1.6), (4, 3, 3, 2, 1), k=letters), POINTS_PER_LETTER)
    loops = np.repeat([rng.uniform(0, 0.35) for _ in range(letters)], POINTS_PER_LETTER)
    rise = heights * (1 - np.cos(2 * np.pi * along)) / 2
    return np.column_stack([0.85 * along + loops * np.sin(2 * np.pi * along) + slant * rise, -rise])


def _round_die(rng: Random, face: str | None) -> Pixels:
    image = Image.new("L", (DIE, DIE), 255)
    font, middle = load_font(face, rng.randint(24, 32)), DIE // 2
    legend = f"{rng.choice(OWNERS)} * {rng.randint(1790, 1950)} *"
    for number, letter in enumerate(legend):
        ImageDraw.Draw(image).text((middle, 28), letter, 0, font, "mm", stroke_width=number % 2)
        image = image.rotate(360 / len(legend), fillcolor=255)
    ImageDraw.Draw(image).text((middle, middle), rng.choice(NOTICES)[: rng.randint(2, 6)], 0, font, "mm")
    die = np.array(image)
    for radius in (115, 108, 70)[:: rng.randint(1, 2)][: rng.randint(1, 3)]:
        cv2.circle(die, (middle, middle), radius, (0,), rng.randint(2, 5), cv2.LINE_AA)
    if rng.random() < 0.5:  # arms, or a crown
        half = np.array([(rng.uniform(0, 42), rng.uniform(-45, 45)) for _ in range(14)])
        stroke(die, np.vstack([half, half[::-1] * (-1, 1)]) + middle, 3, closed=True)
    return np.asarray(cv2.resize(die, (DIE, rng.choice((DIE, DIE, 2 * DIE // 3)))), np.uint8)


def _oblong_die(rng: Random, face: str | None) -> Pixels:
    lines = [rng.choice(OWNERS), rng.choice(NOTICES), f"No. {rng.randint(100, 99999)}"]
    image = Image.new("L", (2 * DIE, DIE), 255)
    words = "\n".join(lines[: rng.randint(2, 3)])
    ImageDraw.Draw(image).text((DIE, DIE // 2), words, 0, load_font(face, 30), "mm", 10, "center")
    die = np.pad(cut_to_ink(np.asarray(image)), 12, constant_values=255)
    for _ in range(rng.randint(1, 2)):
        die = np.pad(np.pad(die, rng.randint(2, 4)), 4, constant_values=255)
    return die
