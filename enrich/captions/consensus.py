"""One reading of a line out of several, each of which may have other words right."""

from collections.abc import Sequence
from dataclasses import replace
from difflib import SequenceMatcher, get_close_matches

from enrich.captions.lexicon import CREDIT_PHRASES, USUAL_WORDS
from enrich.captions.slips import mend
from enrich.captions.tesseract import ReadWord
from enrich.captions.words import WORD, fold

# Added to Tesseract's confidence in a word, which runs from 0 to 100.
SECONDED = 12  # for each reading that has the word
USUAL = 25  # for a word that many captions use
DOUBTFUL = 85  # under this, a word may be a slip
DOUBTFUL_WHEN_WORN = 94
WORN_LIKENESS = 0.8  # one letter in five may be wrong
PHRASE_LIKENESS = 0.7
WORN_PHRASE_LIKENESS = 0.6


def agree(readings: Sequence[Sequence[ReadWord]], worn: bool = False) -> list[ReadWord]:
    """Start from the best reading, and take each stretch of words that another has better."""

    def merit(words: Sequence[ReadWord]) -> float:
        merits = [
            word.confidence
            + SECONDED * sum(fold(word.text) in {fold(it.text) for it in reading} for reading in readings)
            + USUAL * (len(word.text) > 1 and fold(word.text) in USUAL_WORDS)
            for word in words
        ]
        return weighted_by_length(words, merits)

    readings = [_mend_credit([_mend_word(word, worn) for word in reading], worn) for reading in readings]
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


def _mend_word(word: ReadWord, worn: bool) -> ReadWord:
    """A doubtful word that is a known slip for a usual one: "CHAPFL"."""
    if word.confidence >= (DOUBTFUL_WHEN_WORN if worn else DOUBTFUL) or not (
        letters := WORD.search(word.text)
    ):
        return word
    mended = _parted(letters[0]) or mend(letters[0], {})
    if worn and mended.isupper() and len(mended) > 4 and fold(mended) not in USUAL_WORDS:
        alike = [usual for usual in USUAL_WORDS if len(usual) == len(mended)]
        mended = next(iter(get_close_matches(fold(mended), alike, 1, WORN_LIKENESS)), mended)
    if mended == letters[0]:
        return word
    capitals = sum(map(str.isupper, letters[0]))
    mended = mended.upper() if capitals > 1 else mended.capitalize() if capitals else mended
    return replace(word, text=word.text.replace(letters[0], mended))


def _parted(word: str) -> str | None:
    """Two usual words that ran together: "INTHE"."""
    halves = ((word[:cut].lower(), word[cut:].lower()) for cut in range(2, len(word) - 1))
    return next((" ".join(pair) for pair in halves if "the" in pair and set(pair) <= USUAL_WORDS), None)


def _mend_credit(words: list[ReadWord], worn: bool) -> list[ReadWord]:
    """Credits are set in the thinnest type, but open with a few stock phrases that survive many slips."""
    if not words or min(word.confidence for word in words[:4]) >= DOUBTFUL:
        return words
    likeness, count, phrase = max(
        (
            SequenceMatcher(None, fold("".join(it.text for it in words[:count])), fold(phrase)).ratio(),
            count,
            phrase,
        )
        for phrase in CREDIT_PHRASES
        for count in range(1, 7)
    )
    sure = {fold(word.text) for word in words[:count] if word.confidence >= DOUBTFUL and len(word.text) > 3}
    if likeness < (WORN_PHRASE_LIKENESS if worn else PHRASE_LIKENESS) or not sure <= set(
        map(fold, phrase.split())
    ):
        return words
    if [fold(word.text) for word in words[:count]] == list(map(fold, phrase.split())):
        return words  # as printed, with its own capitals
    return [ReadWord(word, 100 * likeness) for word in phrase.split()] + words[count:]
