"""One reading of a line out of several, each of which may have other words right."""

from collections.abc import Sequence
from dataclasses import replace
from difflib import SequenceMatcher

from enrich.captions.languages import ENGLISH
from enrich.captions.lexicon import usual_words
from enrich.captions.openings import credit_opening
from enrich.captions.respelling import respell
from enrich.captions.tesseract import ReadWord
from enrich.captions.witnesses import Readings, votes_for
from enrich.captions.words import fold

# Added to Tesseract's confidence in a word, which runs from 0 to 100.
SECONDED = 12  # for each reading that has the word
USUAL = 25  # for a word that many captions use


def agree(readings: Readings, worn: bool = False, language: str = ENGLISH) -> list[ReadWord]:
    """The line as the readings together have it. A word that they leave open has no confidence."""
    if not (readings := [reading for reading in readings if any(fold(word.text) for word in reading)]):
        return []
    best = _vote(readings, language)
    opening, count = credit_opening(best, readings, language, worn)
    return opening + respell(best, readings, language, count)


def seconded(words: Sequence[ReadWord], readings: Readings, language: str) -> list[ReadWord]:
    """With confidence only in the words that are usual ones, or that two readings have alike."""
    return [
        word
        if fold(word.text) in usual_words(language)
        or (len(fold(word.text)) > 3 and votes_for(word, readings) > 1)
        else replace(word, confidence=0)
        for word in words
    ]


def _vote(readings: Readings, language: str) -> list[ReadWord]:
    """Start from the best reading, and take each stretch of words that another has better."""

    def merit(words: Sequence[ReadWord]) -> float:
        merits = [
            word.confidence
            + SECONDED * votes_for(word, readings)
            + USUAL * (len(word.text) > 2 and fold(word.text) in usual_words(language))
            for word in words
        ]
        return weighted_by_length(words, merits)

    best, *others = sorted(map(list, readings), key=merit, reverse=True)
    for other in others:
        matcher = SequenceMatcher(None, [fold(it.text) for it in best], [fold(it.text) for it in other])
        for change, start, end, other_start, other_end in reversed(matcher.get_opcodes()):
            ours, theirs = best[start:end], other[other_start:other_end]
            if change == "replace" and len(ours) == len(theirs):
                best[start:end] = [
                    max(pair, key=lambda it: merit([it])) for pair in zip(ours, theirs, strict=True)
                ]
            elif change == "replace" and 0.6 < _letters(theirs) / _letters(ours) < 1.6:
                best[start:end] = max(ours, theirs, key=merit)
    return best


def weighted_by_length(words: Sequence[ReadWord], values: Sequence[float]) -> float:
    return sum(len(word.text) * value for word, value in zip(words, values, strict=True)) / max(
        1, _letters(words)
    )


def _letters(words: Sequence[ReadWord]) -> int:
    return sum(len(word.text) for word in words)
