"""`straighten` on every real page: as it is, turned, skewed, and beside itself as in an open book."""

import math
import time
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from statistics import mean

import numpy as np
from PIL import Image

from benchmarks.figures import DATA, Figure
from enrich.core.cores import use_one_thread
from enrich.core.geometry import turn_clockwise
from enrich.pages import decode_image, image_files, straighten
from enrich.pages.model import Page
from enrich.pages.upright.mapping import Leaf
from enrich.research.evaluation.layout.datasets import read_dataset
from enrich.text.analysis import PageAnalysis
from enrich.text.chains import count_letters
from index.images import Pixels, to_grey

TEXT_LETTERS = 150  # about four lines; a page with fewer counts as a plate
CAPTIONED = {"cathedral-guides", "canterbury"}  # the collections whose plates have captions
TURNS = (90, 180, 270)
SKEWS = (-6, -3, 4, 7)  # degrees
SKEW_TOLERANCE = 1.0  # the page's own lean is unknown, and up to this much is left alone


def measure() -> Iterator[Figure]:
    use_one_thread()
    spoiled, seconds = 0, []
    sideways = _sideways_plates()
    mended: dict[str, list[bool]] = defaultdict(list)
    for index, path in enumerate(image_files(DATA / "pages") + image_files(DATA / "books")):
        pixels = decode_image(path.read_bytes(), path.name, 4000)
        started = time.process_time()
        leaves = _leaves(pixels)
        seconds.append(time.process_time() - started)
        own_turn, grey = sideways.get(path.name, 0), to_grey(pixels)
        spoiled += [leaf.turn for leaf in leaves] not in ([0], [own_turn])
        if count_letters(PageAnalysis(grey).chains) >= TEXT_LETTERS:
            for name, is_right in _trials(grey, _lean(leaves[0]), index):
                mended[name].append(is_right)
            continue
        mended["skewed plates levelled"].append(_is_levelled(grey, _lean(leaves[0]), index))
        if CAPTIONED.intersection(path.parts):
            mended["plates upside down set upright"].append(
                _is_set_upright(turn_clockwise(grey, own_turn), 180)
            )
    yield Figure("good pages wrongly turned or cut", spoiled, at_most=0, note=f"of {len(seconds)}")
    yield Figure("CPU ms a page", 1000 * mean(seconds))
    for name, results in mended.items():
        least = 0.85 if "plates" in name else 0.95
        yield Figure(name, mean(results), at_least=least, note=f"{sum(results)} of {len(results)}")


def _sideways_plates() -> dict[str, int]:
    """The turn that each page's labelled illustration needs, where it needs one."""
    pages = read_dataset(DATA / "pages" / "cathedral-guides")
    return {Path(page.name).name: it.rotation for page in pages for it in page.regions if it.rotation}


def _trials(grey: Pixels, own_lean: float, index: int) -> Iterator[tuple[str, bool]]:
    yield "turned pages set upright", _is_set_upright(grey, TURNS[index % len(TURNS)])
    yield "skewed pages levelled", _is_levelled(grey, own_lean, index)
    if grey.shape[0] > grey.shape[1]:
        yield "pairs cut in two", len(_leaves(np.hstack([grey, grey]))) == 2


def _is_levelled(grey: Pixels, own_lean: float, index: int) -> bool:
    skew = SKEWS[index % len(SKEWS)]
    leaning = Image.fromarray(grey).rotate(skew, Image.Resampling.BILINEAR, expand=True, fillcolor=255)
    error = _lean(_leaves(np.asarray(leaning))[0]) - own_lean - skew
    return abs(math.remainder(error, 90)) <= SKEW_TOLERANCE  # a quarter turn is counted elsewhere


def _is_set_upright(upright: Pixels, turn: int) -> bool:
    return [leaf.turn for leaf in _leaves(turn_clockwise(upright, -turn))] == [turn]


def _leaves(pixels: Pixels) -> tuple[Leaf, ...]:
    return straighten(Page("", 1, pixels.shape[1], pixels.shape[0], pixels))


def _lean(leaf: Leaf) -> float:
    return math.degrees(math.atan2(-leaf.to_input[1, 0], leaf.to_input[0, 0]))
