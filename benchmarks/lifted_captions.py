"""Real captions under composed stamps, read with and without lifting.

The pages are black and white, so each is printed on old paper, stamped across its caption and saved as a
JPEG. The reader is given the true box of each illustration.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from random import Random

import cv2
import numpy as np

from benchmarks.figures import DATA, Figure
from enrich.captions import CaptionReader
from enrich.core.geometry import Box
from enrich.core.regions import Caption, Kind, Region
from enrich.research.composing import scanning
from enrich.research.composing.marks import STAMP_INKS, draw_stamp
from enrich.research.composing.typesetting import find_face
from enrich.research.evaluation.layout.captions import is_read_right, typed_captions
from enrich.research.evaluation.layout.datasets import read_dataset
from enrich.research.labels import LabelledPage
from index.images import Pixels, to_grey, to_rgb

CAPTIONS = 50  # drawn from those that read right before they are stamped
COLOURED_INKS = [ink for ink in STAMP_INKS if max(ink) - min(ink) > 30]
STAMP_SIZES = (0.12, 0.2)  # of the page's height, as the stamps in the labelled pages are
JPEG_QUALITY = 85


def measure() -> Iterator[Figure]:
    pages = [page for page in read_dataset(DATA / "pages" / "cathedral-guides") if typed_captions(page)]
    Random(0).shuffle(pages)
    readings = Counter(islice((reading for page in pages for reading in _readings(page)), CAPTIONS))
    spoiled = readings[False, True] + readings[False, False]
    yield Figure("Real captions under a composed stamp", readings.total(), at_least=50)
    yield Figure("Captions that the stamp spoils", spoiled)
    yield Figure("Share of those read right after lifting", readings[False, True] / spoiled, at_least=0.5)
    yield Figure("Captions that only lifting spoils", readings[True, False])


def _readings(page: LabelledPage) -> Iterator[tuple[bool, bool]]:
    """For each caption that reads right with no stamp: whether it does with one, and after lifting."""
    chance = Random(page.name)
    truth = [region for region in page.regions if region.kind is Kind.ILLUSTRATION]
    clean = scanning.on_paper(chance, to_rgb(page.pixels()))
    legible = {
        index: (true.caption.text, read.box)
        for index, (true, read) in enumerate(zip(truth, _read(_scanned(clean), truth), strict=True))
        if true.caption and read and is_read_right(true.caption.text, read)
    }
    if not legible:
        return
    stamped = _scanned(_stamped(chance, clean, [box for _, box in legible.values()]))
    plain, lifted = _read(to_grey(stamped), truth), _read(stamped, truth)  # grey has no colour to lift
    for index, (typed, _) in legible.items():
        yield is_read_right(typed, plain[index]), is_read_right(typed, lifted[index])


def _read(pixels: Pixels, truth: Sequence[Region]) -> list[Caption | None]:
    figures = [replace(region, caption=None, rotation=0) for region in truth]
    return [region.caption for region in CaptionReader("eng").read(pixels, figures)[: len(figures)]]


def _stamped(chance: Random, page: Pixels, captions: Sequence[Box]) -> Pixels:
    page = page.copy()
    for caption in captions:
        size = round(len(page) * chance.uniform(*STAMP_SIZES))
        stamp = draw_stamp(chance, size, find_face("LiberationSans-Bold.ttf"), chance.choice(COLOURED_INKS))
        height, width = stamp.shape[:2]
        x = caption.x + caption.width * chance.uniform(0.3, 0.7) - width / 2
        y = caption.y + caption.height * chance.uniform(0.3, 0.7) - height / 2
        at = Box(
            int(np.clip(x, 0, page.shape[1] - width)), int(np.clip(y, 0, len(page) - height)), width, height
        )
        page[at.slices] = scanning.overprint(page[at.slices], stamp)
    return page


def _scanned(page: Pixels) -> Pixels:
    _, jpeg = cv2.imencode(".jpg", page[..., ::-1], [cv2.IMWRITE_JPEG_QUALITY, JPEG_QUALITY])
    return np.asarray(cv2.imdecode(jpeg, cv2.IMREAD_COLOR_RGB), np.uint8)
