"""How far a reading lies from a word, counting little for the slips that worn type causes."""

from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

Costs = NDArray[np.float32]

# Letters that look alike once their thin strokes are worn away or blotted.
ALIKE_CAPITALS = "eflt itlj1 fpti1 erk pr rbk bs8 cgo ocqd0 ce hnm hu uv vy wv nx ax s5 ha"
ALIKE_SMALL = "ceo aeo anu asz iltj1 ft fp rt rv bilt hb hk hl hn nr nu mn mw vy vw uv gqy s5 si o0"
THIN = "iljt1"  # a faint one is missed, and a speck is taken for one
STEMS, TWO_STEMMED = "iljt1fpre", "hnu"  # an H without its bar reads as "II" or "IL"
ALIKE, THIN_MISSED, MISSED = 0.4, 0.55, 0.9  # costs, where a letter for an unlike one costs 1
SIGNS = "abcdefghijklmnopqrstuvwxyz0123456789"
OTHER_SIGNS = 220  # places in the tables for the letters of other scripts


class Spellings:
    """Folded words laid side by side, so that a reading is measured against all of them at once."""

    def __init__(self, words: Sequence[str], capitals: bool) -> None:
        self.words = tuple(words)
        self.lengths = np.array([len(word) for word in words])
        self._signs = np.array([_signs(word.ljust(self.lengths.max())) for word in words], np.intp)
        self._swaps, self._gaps = _costs(capitals)
        self._skipped = np.zeros((len(words), self._signs.shape[1] + 1), np.float32)
        self._skipped[:, 1:] = self._gaps[self._signs].cumsum(axis=1)
        self._joins = np.where(_among(TWO_STEMMED)[self._signs], ALIKE, np.inf).astype(np.float32)

    def distances(self, read: str) -> Costs:
        return self.tables(read)[-1][np.arange(len(self.words)), self.lengths]

    def from_openings(self, read: str) -> Costs:
        """A row for each opening of `read`, from the empty one to the whole."""
        return np.array(self.tables(read))[:, np.arange(len(self.words)), self.lengths]

    def tables(self, read: str) -> list[Costs]:
        """For each opening of `read`, its edit distance from each opening of each word."""
        rows = [self._skipped]
        for place, sign in enumerate(_signs(read)):
            row = rows[-1] + self._gaps[sign]
            np.minimum(row[:, 1:], rows[-1][:, :-1] + self._swaps[sign][self._signs], out=row[:, 1:])
            if place and read[place] in STEMS and read[place - 1] in STEMS:
                np.minimum(row[:, 1:], rows[-2][:, :-1] + self._joins, out=row[:, 1:])
            rows.append(np.minimum.accumulate(row - self._skipped, axis=1) + self._skipped)
        return rows


def align(line: str, other: str, capitals: bool) -> list[int]:
    """For each place between the letters of `line`, and for its ends, the same place in another reading."""
    before = np.vstack(Spellings([line], capitals).tables(other))
    after = np.vstack(Spellings([line[::-1]], capitals).tables(other[::-1]))[::-1, ::-1]
    return [0, *(before + after).argmin(axis=0)[1:-1].tolist(), len(other)]


def _signs(text: str) -> list[int]:
    return [SIGNS.index(sign) if sign in SIGNS else len(SIGNS) + ord(sign) % OTHER_SIGNS for sign in text]


@cache
def _among(signs: str) -> NDArray[np.bool_]:
    return np.isin(np.arange(len(SIGNS) + OTHER_SIGNS), _signs(signs))


@cache
def _costs(capitals: bool) -> tuple[Costs, Costs]:
    """Of reading each sign for each other, and of missing or adding one."""
    swaps = np.ones((len(SIGNS) + OTHER_SIGNS,) * 2, np.float32)
    for group in (ALIKE_CAPITALS if capitals else ALIKE_SMALL).split():
        swaps[np.ix_(_signs(group), _signs(group))] = ALIKE
    np.fill_diagonal(swaps, 0)
    return swaps, np.where(_among(THIN), THIN_MISSED, MISSED).astype(np.float32)
