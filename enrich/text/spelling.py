"""A doubtful word, weighed against the usual words of its language by Bayes's rule.

The recogniser gives the probability of every letter at every step along the word, so the image stays the
judge: "CHAFTER" becomes "CHAPTER" only where that F is nearly as like a P. The frequencies are `wordfreq`'s.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby, islice

import numpy as np
from numpy.typing import NDArray

from enrich.text.languages import iso_code

DOUBTFUL = 0.9  # the recogniser's confidence
UNLISTED = 1e-7  # the frequency that a word is given when the list lacks it, as it does most names
FLATTENING = 0.75  # a power of all frequencies, since captions are not everyday speech
LISTED = 30_000
LENGTHS = range(3, 16)
MOST_TRIED = 300
UNSEEN = 1e-3  # added to the probability of each letter when the list is first thinned out
PUNCTUATED = re.compile(r"(\W*)([^\W\d_](?:[^\s\d'’—–.-]*[^\W\d_])?)(\W*)")
MARKS = ".,;:!?'\"()[]-"


@dataclass(frozen=True)
class WordList:
    letters: str
    frequencies: Mapping[str, float]
    by_length: Mapping[int, tuple[list[str], NDArray[np.intp]]]  # the words, and their letters by number


def respell(
    text: str,
    confidence: float,
    probabilities: NDArray[np.float32],
    classes: Mapping[str, int],
    language: str,
) -> tuple[str, float]:
    """Return the likeliest word and its confidence. `probabilities` has steps as rows, classes as columns."""
    if confidence >= DOUBTFUL or not (match := PUNCTUATED.fullmatch(text)):
        return text, confidence
    before, read, after = match.groups()
    if len(read) not in LENGTHS or not (known := _word_list(iso_code(language))):
        return text, confidence

    def probability_of(*signs: str) -> NDArray[np.float64]:
        return probabilities[:, list({classes[sign] for sign in signs if sign in classes})].sum(
            axis=1, dtype=float
        )

    blank = probability_of("", " ", *MARKS)
    letters = np.column_stack([probability_of(letter, letter.upper()) for letter in known.letters])
    own = [sign for sign in read.lower() if sign.isalpha()]
    as_read = np.column_stack([probability_of(letter, letter.upper()) for letter in own])
    prior = known.frequencies.get(read.lower(), UNLISTED) ** FLATTENING
    odds = {read.lower(): prior * _likelihoods(as_read, blank, np.arange(len(own))[None]).item()}
    for length in known.by_length.keys() & range(len(read) - 1, len(read) + 2):
        words, spelled = known.by_length[length]
        tried = np.argsort(-np.log(letters.max(axis=0) + UNSEEN)[spelled].sum(axis=1), kind="stable")[
            :MOST_TRIED
        ]
        for word, likelihood in zip(tried, _likelihoods(letters, blank, spelled[tried]), strict=True):
            odds[words[word]] = likelihood * known.frequencies[words[word]] ** FLATTENING
    best = max(odds, key=lambda word: odds[word])
    if best not in known.frequencies or not odds[best]:
        return text, confidence
    share = odds[best] / sum(odds.values())
    word = read if best == read.lower() else _in_the_case_of(read, best)
    return before + word + after, max(confidence, (confidence * share) ** 0.5)


def word_frequency(word: str, code: str) -> float:
    """Return how often a word in lower case is used in a language, by its ISO code, or 0 for a rare one."""
    return _frequencies(code).get(word, 0)


def _likelihoods(
    letters: NDArray[np.float64], blank: NDArray[np.float64], words: NDArray[np.intp]
) -> NDArray[np.float64]:
    """Return the likelihoods of many words of one length, by CTC's forward algorithm (Graves et al. 2006)."""
    on_letter, after_letter = np.zeros((2, len(words), words.shape[1] + 1))  # column 0 is the start
    after_letter[:, 0] = 1
    differs = np.diff(words, axis=1, prepend=-1) != 0  # a double letter needs a blank inside
    for step, step_blank in zip(letters, blank, strict=True):
        arriving = on_letter[:, 1:] + after_letter[:, :-1] + on_letter[:, :-1] * differs
        after_letter = (after_letter + on_letter) * step_blank
        on_letter[:, 1:] = arriving * step[words]
    return on_letter[:, -1] + after_letter[:, -1]


def _in_the_case_of(read: str, word: str) -> str:
    if sum(map(str.isupper, read)) > len(read) / 2:
        return word.upper()
    return word.capitalize() if read[0].isupper() else word


@lru_cache(maxsize=8)
def _frequencies(code: str) -> dict[str, float]:
    import wordfreq

    if code in ("zh", "ja", "ko") or code not in wordfreq.available_languages("small"):
        return {}
    listed = islice(wordfreq.get_frequency_dict(code, "small").items(), LISTED)
    return {word: frequency for word, frequency in listed if word.isalpha()}


@lru_cache(maxsize=4)
def _word_list(code: str) -> WordList | None:
    if not (frequencies := _frequencies(code)):
        return None
    letters, by_length = "".join(sorted(set("".join(frequencies)))), {}
    for length, group in groupby(sorted(frequencies, key=len), len):
        if length in LENGTHS and (words := list(group)):
            spelled = np.searchsorted(_codes(letters), _codes("".join(words)))
            by_length[length] = words, spelled.reshape(-1, length)
    return WordList(letters, frequencies, by_length)


def _codes(text: str) -> NDArray[np.uint32]:
    return np.frombuffer(text.encode("utf-32-le"), np.uint32)
