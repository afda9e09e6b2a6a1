"""Stamps, signatures and old paper for the tests of `colour`."""

from random import Random

import cv2
import numpy as np

from enrich.core.geometry import Box
from enrich.research.composing.marks import draw_signature, draw_stamp
from enrich.research.composing.scanning import overprint

BLACK, BROWN, RED = (0, 0, 0), (95, 60, 30), (190, 40, 45)
BLUE, VIOLET, GREEN = (45, 70, 165), (105, 60, 160), (40, 110, 80)
YELLOWED = (232, 212, 165)


def stamp(ink, size=200):
    return draw_stamp(Random(3), size, ink=ink)


def signature(ink, width=300):
    return draw_signature(Random(1), width, ink)


def marked(pixels, mark, x, y):
    """A copy with the mark centred on a point, and the mark's box."""
    box = Box(x - mark.shape[1] // 2, y - len(mark) // 2, mark.shape[1], len(mark))
    pixels = pixels.copy()
    pixels[box.slices] = overprint(pixels[box.slices], mark)
    return pixels, box


def scanned(pixels, paper=YELLOWED):
    _, jpeg = cv2.imencode(".jpg", overprint(pixels, np.full_like(pixels, paper))[..., ::-1])
    return cv2.imdecode(jpeg, cv2.IMREAD_COLOR_RGB)
