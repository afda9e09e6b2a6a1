"""Mending OCR slips towards what is known: the book's own words, and the dictionaries."""

import re
from collections.abc import Iterator, Mapping
from functools import lru_cache
from itertools import combinations

from rapidfuzz import process
from rapidfuzz.distance import Levenshtein

from enrich.subjects.lexicon import GRAMMAR, Lexicon, Role, two_word_names
from enrich.text.spelling import word_frequency
from enrich.text.words import WORDS_CACHED, fold

# What OCR read, and what may have been printed. A worn E loses a bar, a long s looks like an f.
CONFUSIONS = re.findall(
    r"(\w+)>(\w+)",
    """0>o 1>i 1>l 5>s 8>s 8>b 6>g l>i i>l i>t t>i l>t t>l j>i c>e e>c o>c c>o c>g g>c q>o o>d d>o t>e f>e
    f>p f>s p>f k>e k>r r>e l>e b>h h>b b>e b>r h>n n>h n>u u>n v>y y>v rn>m m>rn in>m ii>u ii>h li>h il>h
    ll>h ti>h cl>d vv>w w>m m>n h>k k>h v>u j>s d>j e>oe e>ae""",
)
SHORTEST_MENDED = 4  # letters; most changes to a shorter word give another true word
SHORTEST_UNCHECKED = 7  # the same, in a language for which we have no dictionary
SHORTEST_BY_DICTIONARY = 5
EVERYDAY = 2e-6  # a word's frequency
MOST_PIECES = 3  # of one word
MOST_LONG_S = 3  # in one word
LONG_S_WORDS = 4  # that show a book to print it
LONG_S = re.compile(r"f(?=[^\Wlr])")
WORD = re.compile(r"[^\W_]+")
RUN_TOGETHER = re.compile(r"(?<=[a-z])(?<!Mac)(?<!Mc)(?=[A-Z][a-z])|(?<=[A-Za-z]{2}[.,])(?=[A-Z][A-Za-z])")


def mend(text: str, counts: Mapping[str, int], lexicon: Lexicon, has_long_s: bool = False) -> str:
    """Return a text with its misread words put right.

    A word is changed only if no dictionary has it, and only towards a word that the book uses more often, or
    that a dictionary has and that differs by a usual slip.

    :param counts: how often the book uses each folded word.
    :param has_long_s: whether the book prints a long s, so that an f in an unknown word is taken for one.
    """
    spaced = RUN_TOGETHER.sub(" ", text.replace("ſ", "s"))
    joined = " ".join(_closed_up(spaced.split(), lexicon))
    keys = ["", *map(fold, WORD.findall(joined)), ""]
    neighbours = zip(keys, keys[2:], strict=False)

    def mended(word: re.Match[str]) -> str:
        better = _mend_word(word[0], next(neighbours), counts, lexicon)
        return LONG_S.sub("s", better) if has_long_s and not is_known(fold(better), lexicon) else better

    return WORD.sub(mended, joined)


def prints_long_s(counts: Mapping[str, int], lexicon: Lexicon) -> bool:
    """Tell whether several of a book's words are true words only if their f is read as an s."""
    unknown = (key for key in counts if "f" in key and not is_known(key, lexicon))
    return sum(is_known(LONG_S.sub("s", key), lexicon) for key in unknown) >= LONG_S_WORDS


@lru_cache(WORDS_CACHED)
def is_known(key: str, lexicon: Lexicon) -> bool:
    """Tell whether a dictionary of the language has a folded word."""
    if lexicon.look_up(key).roles or lexicon.guess(key):
        return True
    return not lexicon.has_dictionary and word_frequency(key, lexicon.language) > 0


def _closed_up(words: list[str], lexicon: Lexicon) -> Iterator[str]:
    """Yield the words, with the pieces of one that was set in spaced letters joined: "FOU RTH"."""
    while words:
        for count in range(min(MOST_PIECES, len(words)), 0, -1):
            whole, pieces = "".join(words[:count]), [fold(word) for word in words[:count]]
            are_pieces = whole.rstrip(".,").isalpha() and not all(is_known(it, lexicon) for it in pieces)
            is_word = len(fold(whole)) >= SHORTEST_BY_DICTIONARY and lexicon.look_up(fold(whole)).roles
            if count == 1 or (are_pieces and is_word):
                break
        yield whole
        words = words[count:]


def _mend_word(word: str, neighbours: tuple[str, str], counts: Mapping[str, int], lexicon: Lexicon) -> str:
    key = fold(word)
    shortest = SHORTEST_MENDED if lexicon.has_dictionary or not key.isalpha() else SHORTEST_UNCHECKED
    if len(key) < shortest or not key.isascii() or sum(map(str.isalpha, key)) < 3 or is_known(key, lexicon):
        return word
    in_book = [guess for guess in _slips(key) if counts.get(guess, 0) > max(1, counts.get(key, 0))]
    mended = max(in_book, key=counts.__getitem__) if in_book else None
    mended = mended or _in_a_phrase(key, *neighbours)
    is_initial = len(neighbours[0]) == 1 and not lexicon.look_up(neighbours[0]).roles & GRAMMAR
    if not (is_initial or Role.GENUS in lexicon.look_up(neighbours[0]).roles):  # few epithets are listed
        mended = mended or _by_dictionary(key, lexicon)
    if not mended:
        return word
    if sum(map(str.isupper, word)) > max(2, len(word) / 2):
        return mended.upper()
    return mended if word[0].islower() else mended.title()


def _in_a_phrase(key: str, before: str, after: str) -> str | None:
    """Return the word, one letter off, that makes a listed name with its neighbour: "Skye terrier"."""
    after_first, before_last = two_word_names()
    partners = [*after_first.get(before, ()), *before_last.get(after, ())]
    match = process.extractOne(key, partners, scorer=Levenshtein.distance, score_cutoff=1)
    return match[0] if match else None


@lru_cache(WORDS_CACHED)
def _by_dictionary(key: str, lexicon: Lexicon) -> str | None:
    """Return the commonest word that differs by one slip, or else two listed words that were run together."""
    guesses = [it for it in _slips(key) if len(it) >= SHORTEST_BY_DICTIONARY or "f" in key]
    if known := [it for it in guesses if _is_likely(it, key, lexicon)]:
        return max(known, key=lambda word: word_frequency(word, lexicon.language))
    pieces = ((key[:cut], key[cut:]) for cut in range(2, len(key) - 2))
    return next((" ".join(pair) for pair in pieces if all(it in lexicon.listed for it in pair)), None)


def _is_likely(guess: str, read: str, lexicon: Lexicon) -> bool:
    """Tell whether a guess is a name or an everyday word, or is listed and differs only by a long s.

    An unknown name is often one slip from a rare word.
    """
    if not (roles := lexicon.look_up(guess).roles):
        return False
    is_long_s = guess.replace("s", "f") == read.replace("s", "f")
    is_everyday = word_frequency(guess, lexicon.language) >= EVERYDAY
    return is_long_s or is_everyday or bool(roles & ~(Role.COMMON | Role.PERSON))


def _slips(key: str) -> Iterator[str]:
    """Yield what may have been printed where a word was read: with one slip, or with each f a long s."""
    for read, printed in CONFUSIONS:
        for start in range(len(key)):
            if key.startswith(read, start):
                yield key[:start] + printed + key[start + len(read) :]
    places = [place for place, letter in enumerate(key[:-1]) if letter == "f"][:MOST_LONG_S]
    for count in range(2, len(places) + 1):
        for chosen in combinations(places, count):
            yield "".join("s" if place in chosen else letter for place, letter in enumerate(key))
