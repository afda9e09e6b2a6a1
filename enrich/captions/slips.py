"""Mending OCR slips against the words that the book itself uses."""

import re
from collections.abc import Iterator, Mapping
from difflib import get_close_matches

from enrich.captions.lexicon import USUAL_WORDS
from enrich.captions.words import fold, stem

# What OCR read, and what may have been printed. A worn E loses a bar, a long s looks like an f.
CONFUSIONS = re.findall(
    r"(\w+)>(\w+)",
    """0>o 1>i 1>l 5>s 8>s 8>b 6>g l>i i>l i>t t>i l>t t>l j>i c>e e>c o>c c>o c>g g>c q>o o>d d>o f>e f>p f>s
    p>f k>e k>r r>e l>e b>h h>b b>e b>r h>n n>h n>u u>n v>y y>v rn>m m>rn in>m ii>u ii>h li>h il>h ll>h ti>h
    cl>d vv>w w>m""",
)
SHORTEST_MENDED = 4  # letters; most changes to a shorter word give another true word
LONG_WORD = 8  # letters, from which any one slip leaves a word recognisable
LONG_WORD_LIKENESS = 0.86


def mend(word: str, vocabulary: Mapping[str, int]) -> str:
    """The book's word that this one is a slip for, or the word itself."""
    folded = fold(word)
    if len(folded) < SHORTEST_MENDED or folded in USUAL_WORDS or folded in vocabulary or folded.isdigit():
        return word
    once = set(_confusions(folded))
    twice = {second for first in once for second in _confusions(first)} if len(folded) >= LONG_WORD else set()
    for guesses in (once, twice):
        if found := sorted(guess for guess in guesses if guess in USUAL_WORDS or guess in vocabulary):
            return max(found, key=lambda guess: vocabulary.get(guess, 1))
    if len(folded) < LONG_WORD:
        return word
    close = get_close_matches(folded, [*USUAL_WORDS, *vocabulary], 1, LONG_WORD_LIKENESS)
    return close[0] if close and not _differ_in_ending(close[0], folded) else word


def _differ_in_ending(one: str, other: str) -> bool:
    """Then both are likely true words: "ornament" and "ornamented"."""
    return one.startswith(stem(other)) or other.startswith(stem(one))


def _confusions(word: str) -> Iterator[str]:
    for read, printed in CONFUSIONS:
        for start in range(len(word)):
            if word.startswith(read, start):
                yield word[:start] + printed + word[start + len(read) :]
