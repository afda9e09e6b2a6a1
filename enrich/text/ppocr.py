"""PP-OCR's two networks: one marks the lines of type on a page, and one reads a line.

The weights are PaddlePaddle's (Apache 2.0), as the package `rapidocr` carries them, so nothing is downloaded.
They are run directly, since that package's own pipeline gives neither one thread nor an image's own size.
"""

from collections.abc import Iterator
from functools import cache
from importlib.util import find_spec
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from enrich.core.errors import OcrError
from enrich.core.geometry import Box
from enrich.core.regions import Word
from enrich.text.languages import iso_code, script_of
from enrich.text.spelling import respell, word_frequency
from index.images import Pixels, resize
from index.networks import open_session

DETECTOR = "PP-OCRv6_det_small.onnx"
RECOGNISER = "PP-OCRv6_rec_small.onnx"
STRIDE = 32  # the detector takes sides that are multiples of this
LINE_HEIGHT = 48  # the recogniser takes no other
MARKS = ".,-–—_'\"‘’“”"
NEARLY_A_SPACE = 0.2  # its probability; close-set capitals often lose theirs
SHORTEST_PIECE = 3  # letters
WIDEST_LINE = 3200  # bounds the work on a long thin scrap


def for_detector(grey: Pixels, scale: float) -> Pixels:
    """Scale an image to sides that the detector takes."""
    height, width = (STRIDE * max(1, round(side * scale / STRIDE)) for side in grey.shape)
    return resize(grey, width, height)


def text_map(sized: Pixels) -> NDArray[np.float32]:
    """Return the probability that each pixel lies in the core of a line."""
    return _run(DETECTOR, sized)[0]


def read_line(image: Pixels, language: str | None = None) -> list[Word]:
    """Return the words of one upright line. With a language, doubtful ones are weighed against its words."""
    height, width = image.shape
    scaled_width = int(np.clip(width * LINE_HEIGHT / height, LINE_HEIGHT, WIDEST_LINE))
    probabilities = _run(RECOGNISER, resize(image, scaled_width, LINE_HEIGHT))
    if language and script_of(language) == "Latn":
        probabilities *= _is_for_latin()  # or a worn letter is read as its Greek twin, and a blot as Chinese
    best, step = probabilities.argmax(axis=1), width / len(probabilities)
    # CTC decoding: class 0 is a blank, and a class that stays for several steps is one letter.
    steps = np.flatnonzero((best > 0) & (np.diff(best, prepend=0) != 0))
    words = []
    for own in _words(steps, best, probabilities[:, -1], language):
        start, end = steps[steps < own[0]].max(initial=-1) + 1, steps[steps > own[-1]].min(initial=len(best))
        text = "".join(_alphabet()[it] for it in best[own])
        confidence = _confidence(text, probabilities[own])
        if language:
            text, confidence = respell(text, confidence, probabilities[start:end], _classes(), language)
        words.append(Word(text, Box.from_edges(own[0] * step, 0, (own[-1] + 1) * step, height), confidence))
    return words


def _words(
    steps: NDArray[np.intp], best: NDArray[np.intp], spaces: NDArray[np.float32], language: str | None
) -> Iterator[NDArray[np.intp]]:
    """Yield the steps of each word's letters. An unknown word is cut where a space was nearly read."""
    for is_space, group in groupby(steps, key=lambda at: _alphabet()[best[at]].isspace()):
        if is_space:
            continue
        own = np.fromiter(group, np.intp)
        letters = "".join(filter(str.isalpha, (_alphabet()[it] for it in best[own]))).lower()
        cuts = range(SHORTEST_PIECE, len(own) - SHORTEST_PIECE + 1)
        nearly = [spaces[own[cut - 1] + 1 : own[cut]].max(initial=0) for cut in cuts]
        is_unknown = (
            language and script_of(language) == "Latn" and not word_frequency(letters, iso_code(language))
        )
        if is_unknown and max(nearly, default=0) > NEARLY_A_SPACE:
            yield from np.split(own, [cuts[int(np.argmax(nearly))]])
        else:
            yield own


def _confidence(word: str, probabilities: NDArray[np.float32]) -> float:
    """Return the probability of a word, whatever its case and punctuation, which small capitals confuse."""
    cases = ([_classes()[it] for it in {sign, sign.swapcase()} if it in _classes()] for sign in word)
    sure = [
        step[own].sum()
        for sign, own, step in zip(word, cases, probabilities, strict=True)
        if sign not in MARKS
    ]
    return float(np.prod(sure or probabilities.max(axis=1)))


def _run(model: str, grey: Pixels) -> NDArray[np.float32]:
    planes = np.repeat((grey / np.float32(127.5) - 1)[None, None], 3, axis=1)
    return _session(model).run(None, {"x": planes})[0][0]


@cache
def _alphabet() -> list[str]:
    return ["", *_session(RECOGNISER).get_modelmeta().custom_metadata_map["character"].splitlines(), " "]


@cache
def _is_for_latin() -> NDArray[np.bool_]:
    return np.array([not sign or sign < "ɐ" or "–" <= sign <= "…" for sign in _alphabet()])


@cache
def _classes() -> dict[str, int]:
    return {sign: number for number, sign in enumerate(_alphabet())}


@cache
def _session(model: str) -> Any:
    package = find_spec("rapidocr")  # importing it would take longer than reading a page
    path = Path(package.origin).parent / "models" / model if package and package.origin else None
    if not path or not path.is_file():
        raise OcrError(f"The OCR model {model} is missing. Install Enrich again, with its package rapidocr.")
    return open_session(path)
