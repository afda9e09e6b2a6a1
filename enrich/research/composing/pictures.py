"""Pictures for composed pages: cut from a labelled page, drawn, or engraved from a photograph."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from random import Random

import cv2
import numpy as np

from enrich.core.geometry import Box, turn_clockwise
from enrich.research.composing.drawings import FAINTEST_INK, clouds, cut_to_ink, draw_diagram, in_colour
from index.images import Pixels, fit_long_side, resize, shrink, to_grey, to_rgb

LINE_PITCH = 7.0  # pixels between strokes
FRAME = 3

SAMPLES = ("astronaut", "camera", "chelsea", "coffee", "rocket")  # free of copyright, and in the wheel
SEPIAS = ((20, 20, 20), (45, 30, 20), (90, 60, 30), (150, 120, 70))
PENCILS = ((150, 150, 150), (185, 180, 175), (170, 90, 70), (120, 90, 60), (90, 130, 180))
LARGEST = 700  # pixels; composed pages are small
PAPER_PERCENTILE = 90


def engrave(photograph: Pixels, long_side: int = 1200) -> Pixels:
    """Strokes that swell with the shade and bend with the form, crossed in the shadows, and outlines."""
    grey = cv2.createCLAHE(2.0, (3, 3)).apply(fit_long_side(to_grey(photograph), long_side))
    light = grey.astype(np.float32) / 255
    shade = (0.92 - 1.05 * _blur(light, 1.5) ** 0.8).clip(0, 1)
    relief = 3 * LINE_PITCH * _blur(light, 9)
    down, across = np.indices(light.shape, np.float32)
    strokes = _strokes(down + 0.12 * across + relief, 0.85 * shade)
    crossing = _strokes(0.75 * across - 0.66 * down + relief, shade - 0.45)
    outlines = (22 * (_blur(light, 3.2) - _blur(light, 1.6)) - 0.35).clip(0, 1)
    paper = (1 - strokes) * (1 - crossing) * (1 - outlines)
    return np.pad((30 + 225 * paper).astype(np.uint8), FRAME, constant_values=30)


def _strokes(position: np.ndarray, width: np.ndarray) -> np.ndarray:
    """Ink from 0 to 1, in lines along which `position` is level. `width` is a share of their pitch."""
    from_middle = np.abs(position / LINE_PITCH % 1 * 2 - 1)
    return ((width - from_middle) * LINE_PITCH / 2 + 0.3).clip(0, 1)


def _blur(image: np.ndarray, sigma: float) -> np.ndarray:
    return cv2.GaussianBlur(image, (0, 0), sigma)


@dataclass(frozen=True)
class Stock:
    """What one page lends to the pages composed from it. All is upright, and RGB on white."""

    illustrations: tuple[Pixels, ...] = ()
    ornaments: tuple[Pixels, ...] = ()

    def picture(self, rng: Random, face: str | None = None) -> Pixels:
        if self.illustrations and rng.random() < 0.85:
            return vary(rng, rng.choice(self.illustrations))
        return to_rgb(draw_diagram(rng, face)) if rng.random() < 0.55 else photograph(rng)


def cut_out(page: Pixels, box: Box, rotation: int = 0) -> Pixels:
    """A region, upright and with its paper made white."""
    crop = to_rgb(shrink(page[box.slices], LARGEST))
    paper = np.percentile(crop[::3, ::3], PAPER_PERCENTILE, axis=(0, 1)).clip(150)
    return cut_to_ink(turn_clockwise((crop * (255 / paper)).clip(0, 255).astype(np.uint8), rotation))


def vary(rng: Random, picture: Pixels) -> Pixels:
    """Mirrored or not, and whole or a detail, so that one picture makes many."""
    if rng.random() < 0.5:
        picture = cut_to_ink(picture[_detail(rng, picture).slices])
    return np.ascontiguousarray(picture[:, :: rng.choice((1, -1))])


def as_vignette(rng: Random, picture: Pixels) -> Pixels:
    """In an oval, like a portrait or a medal, or with a ragged outline and no frame."""
    if rng.random() < 0.4:
        picture = resize(picture, len(picture), len(picture))
    height, width = picture.shape[:2]
    radius = np.hypot(np.linspace(-1, 1, height)[:, None], np.linspace(-1, 1, width))
    if rng.random() < 0.5:
        radius += 0.15 * clouds(rng, width, height, 5)
    else:
        picture = np.where(radius[..., None] > 0.98, np.uint8(40), picture)
    return cut_to_ink(np.where(radius[..., None] > 1, np.uint8(255), picture))


def is_free_drawing(picture: Pixels) -> bool:
    """Whether bare paper lies along most of its edges, where a frame or a photograph has none."""
    grey, depth = to_grey(picture), max(2, min(picture.shape[:2]) // 25)
    rims = (side[:depth].min(axis=0) for side in (grey, grey[::-1], grey.T, grey.T[::-1]))
    return bool(np.mean(np.concatenate(list(rims)) > FAINTEST_INK) > 0.5)


def framed(picture: Pixels) -> Pixels:
    """With a black line along its edges."""
    line = max(2, len(picture) // 60)
    return np.pad(picture[line:-line, line:-line], ((line, line), (line, line), (0, 0)), constant_values=30)


def side_by_side(pictures: Sequence[Pixels], gap: float) -> Pixels:
    """At one height, with gaps of this share of it."""
    height = min(map(len, pictures))
    space = np.full((height, round(gap * height), 3), 255, np.uint8)
    row = (resize(it, max(1, it.shape[1] * height // len(it)), height) for it in pictures)
    return np.hstack([piece for picture in row for piece in (picture, space)][:-1])


def photograph(rng: Random) -> Pixels:
    picture = vary(rng, _sample(rng.choice(SAMPLES)))
    return picture if rng.random() < 0.2 else as_old_print(rng, picture)


def as_old_print(rng: Random, picture: Pixels) -> Pixels:
    """In soft tones of sepia, and often with the burnt-out sky of an early plate."""
    grey = cv2.GaussianBlur(to_grey(picture), (0, 0), max(picture.shape) * rng.uniform(0.001, 0.004))
    if rng.random() < 0.5:
        horizon = np.linspace(0, 1, len(grey))[:, None] - rng.uniform(0.15, 0.5)
        grey = 238 - (238.0 - grey) * (8 * horizon).clip(0, 1)
    return in_colour((grey * 0.96).astype(np.uint8), rng.choice(SEPIAS))


def as_sketch(rng: Random, picture: Pixels) -> Pixels:
    """Outlines alone, in pale pencil or chalk."""
    grey = to_grey(picture).astype(np.float32)
    lines = (cv2.GaussianBlur(grey, (0, 0), 2.5) - cv2.GaussianBlur(grey, (0, 0), 1) - 1).clip(0)
    lines /= max(1.0, float(np.percentile(lines[::2, ::2], 99)))
    return in_colour(cut_to_ink((255 * (1 - lines.clip(0, 1))).astype(np.uint8)), rng.choice(PENCILS))


def _detail(rng: Random, picture: Pixels) -> Box:
    height, width = picture.shape[:2]
    wide, tall = (max(1, round(side * rng.uniform(0.55, 1))) for side in (width, height))
    return Box(rng.randint(0, width - wide), rng.randint(0, height - tall), wide, tall)


@cache
def _sample(name: str) -> Pixels:
    from skimage import data

    return to_rgb(getattr(data, name)())
