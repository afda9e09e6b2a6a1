"""A caption as clauses of tagged words, without its number, credit, scale, dates and legend."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from itertools import groupby, pairwise

from enrich.subjects.lexicon import (
    EDIFICE,
    GRAMMAR,
    LANDMARK,
    NOUN,
    PICTURE,
    PROPER,
    Lexicon,
    Role,
    any_language,
    key_of,
    numbering_words,
)
from enrich.text.words import WORDS_CACHED, is_in_capitals

LONGEST_CAPTION = 400  # characters; what follows is commentary
LONGEST_ENTRY = 4  # words, in the lexicon
LONG_CLAUSE = 9  # words; more than one name has

ELIDED = r"(?i:[dl]|qu|(?:d[ae]|ne|su|a)ll|un|sant)'"
TOKEN = re.compile(
    rf"\b{ELIDED}(?=\w)|(?:[^\W\d_]\.){{2,}}|\d+(?:[/.,⁄]\d+)+|[^\W_]+(?:[-'][^\W_]+)*(?:(?<=[sS])'(?=\s))?"
    r'|-{2,}|\s-\s|[.,;:!?()\[\]"—–=&]'
)
ROMAN = re.compile(r"(?![LC]e)(?=[IVXLC])C{0,3}(?:XC|XL|L?X{0,3})(?:IX|IV|V?I{0,3})(?:e|me|ème)?")
PLAIN_MARKS = str.maketrans("’‘“”„«»‐‑", '\'\'"""""--', "\u00ad")
QUOTED_NAME = re.compile(r'"((?:[^\W\da-z_][\w\'-]*[ .,]?){1,3})"')
LEGEND_KEY = re.compile(r"([a-z])\1?|\d{1,2}|[A-H]")


@dataclass(frozen=True)
class TaggedWord:
    """A word, or a fixed phrase such as "chapter house"."""

    text: str  # as printed, except that a caption in capitals gets the case of a title
    roles: Role = Role.NONE
    lemma: str = ""
    listed: bool = False  # its language's file has it
    cased: bool = True  # whether a capital initial tells anything: not in a title, nor at the start

    def __contains__(self, roles: Role) -> bool:
        return bool(self.roles._value_ & roles._value_)  # ten times as fast as the flags' own operator

    @property
    def key(self) -> str:
        return key_of(self.text)

    @property
    def is_lower(self) -> bool:
        return self.text[0].islower()


Words = tuple[TaggedWord, ...]


@dataclass(frozen=True)
class Clause:
    words: Words
    bracketed: bool = False
    opens_sentence: bool = False
    keyed: bool = False  # an item of a legend, which its letter or number preceded


def split_caption(caption: str, lexicon: Lexicon) -> list[list[Clause]]:
    """The clauses of a caption, as one entry. A caption that is all legend gives an entry for each item."""
    entries: list[list[Clause]] = [[]]
    for clause in _without_credits(clauses_of(without_numbers(caption), lexicon)):
        if clause.keyed:
            entries.append([])
        if words := _without_measures(clause.words):
            entries[-1].append(replace(clause, words=words))
    has_title = any(not clause.bracketed for clause in entries[0])
    return entries[:1] if has_title else list(filter(None, entries[1:] + entries[:1]))


def plain_text(text: str) -> str:
    text = unicodedata.normalize("NFC", text[:LONGEST_CAPTION]).translate(PLAIN_MARKS).replace("ſ", "s")
    return " ".join(text.split())


def without_numbers(text: str) -> str:
    """ "Fig. 13", "Plate XIX" and "p. 40" give way to a dash."""
    return figure_reference().sub(" — ", plain_text(text)).replace("&c", "")


@cache
def figure_reference() -> re.Pattern[str]:
    words = numbering_words()
    short = "|".join(word for word in words if len(word) < 3 and word != "pl")
    full = "|".join(word for word in words if len(word) >= 3 or word == "pl")
    digits = r"\d+(?: ?(?:[a-h]|bis)\b(?= ?[.,:;)—–]|$))?(?:\s?(?:[,&–-]|\w{1,3} )\s?\d+\b)*"
    return re.compile(
        rf"\b(?:(?:{short})[.°º] ?{digits}"
        rf"|(?:{full}|f[il1r]\w(?=\.))[.,]? ?(?:{digits}|(?-i:[IVXLC]+)\b|[a-z]\b(?= ?\.)))",
        re.IGNORECASE,
    )


def clauses_of(text: str, lexicon: Lexicon) -> Iterator[Clause]:
    depth, opens_sentence, keyed = 0, True, False
    quoted = {key for name in QUOTED_NAME.findall(text) for key in key_of(name).split()}
    for tokens, mark in _runs(text, lexicon):
        if len(tokens) == 1 and LEGEND_KEY.fullmatch(tokens[0]) and mark:
            keyed, tokens = not depth, []
        for piece in _lines(tokens):
            words = tuple(
                _as_name(it) if set(it.key.split()) <= quoted else it for it in _tag(piece, lexicon)
            )
            yield Clause(words, depth > 0, opens_sentence, keyed)
            opens_sentence = keyed = False
        depth = max(0, depth + (mark in ("(", "[")) - (mark in (")", "]")))
        opens_sentence = opens_sentence or mark not in (",", '"')


def _as_name(word: TaggedWord) -> TaggedWord:
    """In quotes, "Rocket" and "Great Eastern" are no longer ordinary words."""
    if (GRAMMAR | LANDMARK) in word or word.is_lower:
        return word
    return replace(word, roles=word.roles & PROPER | Role.NAME, listed=False)


def _runs(text: str, lexicon: Lexicon) -> Iterator[tuple[list[str], str]]:
    """The words up to each mark of punctuation, and that mark."""
    run: list[str] = []
    for match in TOKEN.finditer(text):
        token = match[0]
        if token[0].isalnum() or token == "&":
            run.append(token)
        elif run and _closes_abbreviation(token, run, lexicon):
            run[-1] += "."
        elif token != '"' or _opens_motto(run, text[match.end() :], lexicon):
            yield run, token
            run = []
    yield run, ""


def _is_abbreviation(run: Sequence[str], lexicon: Lexicon) -> bool:
    last = run[-1]
    if len(last) == 1 and last.isupper():  # an initial, unless it is a king's number
        return not (last in "IVX" and len(run) > 1 and len(run[-2]) > 2)
    return len(run) + len(last) > 2 and key_of(last) in lexicon.abbreviations


def _closes_abbreviation(token: str, run: Sequence[str], lexicon: Lexicon) -> bool:
    """OCR often reads "St. Anselm" as "St, Anselm". But "High St, Oxford" has a true comma."""
    if token != ",":
        return token == "." and _is_abbreviation(run, lexicon)
    key = key_of(run[-1])
    opens_name = len(run) == 1 or lexicon.look_up(key_of(run[-2])).roles & GRAMMAR
    return bool(opens_name) and key in lexicon.abbreviations


def _opens_motto(before: Sequence[str], after: str, lexicon: Lexicon) -> bool:
    """Words in quotes that close a sentence stand apart, as in: Lark "It was a dear little thing"."""
    closes = re.fullmatch(r'[^"]+"\W*', after)
    return bool(closes and before) and not lexicon.look_up(key_of(before[-1])).roles & GRAMMAR


def _lines(tokens: Sequence[str]) -> Iterator[Sequence[str]]:
    """Parts what were lines of their own: after capitals, before a person's office or a translation."""
    start = 0
    for index, (last, token) in enumerate(pairwise(tokens), 1):
        if not token[0].isupper() or any_language(key_of(last)) & GRAMMAR:
            continue
        roles, line = any_language(key_of(token)), " ".join(tokens[start:index])
        leaves_capitals = len(last) > 3 and "." not in last and line.isupper() and token[1:].islower()
        translates = len(tokens) > LONG_CLAUSE and roles & Role.DEFINITE and not tokens[0].isupper()
        if leaves_capitals or (index - start > 1 and (roles & Role.OFFICE or translates)):
            yield tokens[start:index]
            start = index
    if tokens:
        yield tokens[start:]


def _tag(tokens: Sequence[str], lexicon: Lexicon) -> Words:
    if is_in_capitals("".join(token for token in tokens if not ROMAN.fullmatch(token) and "." not in token)):
        tokens = [_as_title(token, index == 0, lexicon) for index, token in enumerate(tokens)]
    cased = not lexicon.capital_nouns and any(
        token.islower() and not any_language(key_of(token)) & GRAMMAR for token in tokens
    )
    words: list[TaggedWord] = []
    while tokens:
        length = next(n for n in range(LONGEST_ENTRY, 0, -1) if n == 1 or _is_entry(tokens[:n], lexicon))
        word, tokens = _word(join(tokens[:length]), lexicon, cased=cased and bool(words)), tokens[length:]
        words.append(word if word.listed or not tokens else _as_loan(word, tokens[0], lexicon))
    return tuple(words)


def _is_entry(tokens: Sequence[str], lexicon: Lexicon) -> bool:
    if not (entry := lexicon.look_up(" ".join(map(key_of, tokens)))).roles:
        return False
    if entry.listed or not entry.roles & (NOUN | PROPER):
        return entry.listed
    # These are read as well word by word: "Tower of Pisa" then shows its town, and "La Tour" is no painter.
    roles = [lexicon.listed.get(key_of(token), Role.NONE) for token in tokens]
    has_place = entry.roles & Role.BUILDING and any(role & Role.OF for role in roles)
    return not has_place and not (roles[0] & Role.DEFINITE and roles[-1] & NOUN)


def _as_loan(word: TaggedWord, following: str, lexicon: Lexicon) -> TaggedWord:
    """Names keep the words of their own language: "Palazzo Pitti", "Rue des Billettes"."""
    roles, after = any_language(word.key), key_of(following)
    if word.is_lower:
        return replace(word, roles=Role.OF) if roles & Role.OF and following[0].isupper() else word
    is_foreign = following[0].isupper() and not lexicon.look_up(after).roles & ~Role.GENUS
    is_foreign = is_foreign or bool(any_language(after) & Role.OF and after not in lexicon.listed)
    loan = roles & (EDIFICE | Role.FEATURE | Role.PLACE | Role.SAINT)
    if loan and (is_foreign or not word.roles):
        return replace(word, roles=loan, listed=True)
    return word


@lru_cache(WORDS_CACHED)
def _word(text: str, lexicon: Lexicon, *, cased: bool) -> TaggedWord:
    if text[0].isdigit() or ROMAN.fullmatch(text):
        return TaggedWord(text, Role.NUMERAL)
    key = key_of(text.replace("'", "' ") if re.search(rf"\b{ELIDED}\w", text) else text)
    roles, lemma, listed = lexicon.look_up(key)
    if len(key) == 1 and text.endswith("."):  # an initial, and no article
        roles &= Role.SAINT | Role.TITLE | Role.OF if text.islower() else Role.SAINT | Role.TITLE
    elif not listed and not roles & (NOUN | Role.COMMON | Role.TOWN | Role.REGION):
        roles |= lexicon.guess(key)
    if text.islower() and not listed and roles & PROPER:
        roles &= ~(PROPER | Role.BUILDING | Role.PLACE)
    if roles & EDIFICE and (ending := key.removeprefix(lemma)) in lexicon.genitives:
        text = text.removesuffix(ending)
    return TaggedWord(text, roles, lemma, listed, cased)


def _as_title(token: str, first: bool, lexicon: Lexicon) -> str:
    if "." in token[:-1] or (len(token) == 2 and token.endswith(".")):
        return token.upper()
    key = key_of(token)
    roles = lexicon.look_up(key).roles
    if ROMAN.fullmatch(token) and not roles & GRAMMAR:
        return token
    foreign = not roles & (NOUN | Role.COMMON) and any_language(key) & Role.OF
    if not first and (roles & (GRAMMAR | Role.REMARK) or foreign):
        return token.lower()
    return "-".join(piece.capitalize() for piece in token.split("-"))


def _without_credits(clauses: Iterator[Clause]) -> Iterator[Clause]:
    """A credit runs from its opening words to the end of its sentence. A signature takes all of it."""
    sentences: list[list[Clause]] = []
    for clause in clauses:
        if clause.opens_sentence or not sentences:
            sentences.append([])
        sentences[-1].append(clause)
    for sentence in sentences:
        signed = any(Role.SIGNATURE in clause.words[-1] for clause in sentence)
        if signed and not any(NOUN in word for word in sentence[0].words):
            continue
        for clause in sentence:
            credit = next((i for i, word in enumerate(clause.words) if Role.CREDIT in word), None)
            if credit is not None and not (clause is sentences[0][0] and _is_picture_of(clause.words)):
                yield replace(clause, words=clause.words[:credit])
                break
            yield clause


def _is_picture_of(words: Words) -> bool:
    """ "Photographie de la lune" opens like a credit, but an article follows."""
    return len(words) > 2 and Role.CREDIT in words[0] and (Role.DEFINITE | Role.OF) in words[1]


def _without_measures(words: Words) -> Words:
    """Without "in 1806", "Twelfth Century" and "Scale 50 ft. to 1 in.". "Three Graces" keeps its number."""
    kept: list[TaggedWord] = []
    for counts, group in groupby(words, lambda word: (Role.NUMERAL | Role.UNIT | GRAMMAR) in word):
        run = list(group)
        numbers = [i for i, word in enumerate(run) if (Role.NUMERAL | Role.UNIT) in word]
        has_unit = any(Role.UNIT in word for word in run) and any(Role.NUMERAL in word for word in run)
        if counts and (has_unit or any(word.text[0].isdigit() for word in run)):
            run = run[numbers[-1] + 1 :] or run[: numbers[0]]
        kept += run
    return trim_end(kept) if any((Role.NUMERAL | Role.UNIT | GRAMMAR) not in word for word in kept) else ()


def trim_end(words: Sequence[TaggedWord]) -> Words:
    """Without the prepositions and articles that lead to nothing."""
    while words and GRAMMAR in words[-1] and (NOUN | PICTURE | Role.MODIFIER) not in words[-1]:
        words = words[:-1]
    return tuple(words)


def join(tokens: Sequence[str]) -> str:
    return re.sub(rf"\b({ELIDED}) ", r"\1", " ".join(tokens))


def text_of(words: Sequence[TaggedWord]) -> str:
    return join([word.text for word in words])
