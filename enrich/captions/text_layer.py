"""A PDF's own text, which saves the OCR where it is good."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import pairwise
from statistics import median

from enrich.captions.lines import Line, turned
from enrich.geometry import Box
from enrich.pages.model import Word

MOST_GARBLED = 0.1  # of the words
LEAST_COVERED = 0.8  # of a line's length
GARBLED = re.compile(
    r"[^\W\d_][\d|^~\\{}<>*#%$@]+[^\W\d_]"  # a digit or a sign inside a word
    r"|[a-z][A-Z]{2}|[A-Z]{2}[a-z]+[A-Z]"  # cases mixed
    r"|[\^~\\|\ufffd]|\(cid:"
)


def is_good_text(words: Sequence[Word]) -> bool:
    """False for the text of a poor OCR run, or of a font whose letters have no known meaning."""
    return bool(words) and sum(_is_garbled(word.text) for word in words) <= MOST_GARBLED * len(words)


def text_of(line: Line, rotation: int, layer: Sequence[Word]) -> str | None:
    """What the layer has for a line: None where OCR must read it, and "" where it runs the other way."""
    room = line.box.grown(line.size)
    words = [word for word in layer if word.box.share_inside(room) > 0.7]
    if not is_good_text(words) or (line.sideways and len(words) == 1):  # one word has no direction
        return None
    boxes = [turned(word.box, rotation) for word in words]
    if Box.around(boxes).width < LEAST_COVERED * turned(line.box, rotation).width:
        return None
    if boxes[0].x > boxes[-1].x:
        return ""
    gaps = [second.x - first.right for first, second in pairwise(boxes)]
    spaces = ["  " if gap > 1.5 * median(gaps) else " " for gap in gaps]  # parts words of spaced capitals
    return "".join(word.text + space for word, space in zip(words, [*spaces, ""], strict=True))


def _is_garbled(word: str) -> bool:
    return bool(GARBLED.search(word)) or any(unicodedata.category(sign) in ("Co", "Cc") for sign in word)
