"""Finding the Latin name of a species among a caption's clauses."""

import re
from collections.abc import Sequence
from dataclasses import replace

from enrich.subjects.clauses import Clause, TaggedWord
from enrich.subjects.lexicon import GRAMMAR, LANDMARK, PROPER, SOMEWHERE, Lexicon, Role, key_of
from enrich.subjects.phrases import phrase_of
from enrich.text.words import fold_text

GENUS = re.compile(r"[a-z]{2,}(?:us|um|a|is|es|as|os|on|ys|[aeioy]x|o|er|ur|e|ops|ium)")
EPITHET = re.compile(r"(?![ivxl]+$)[a-z]{2,}(?:us|um|a|is|e|i|ae|ens|ans|es|as|os|or|er|o|[aeioy]x|on|ps)")
ONLY_LATIN = re.compile(r"(?:ii|ae|ensis|oides|formis|folius|folium|atus|atum|icus|icum)$")
HIGHER_RANK = re.compile(r"[a-z]+(?:aceae|idae|inae|ales|eae|ferae|itae|atae|osae)")
ENOUGH_SIGNS = 2


def split_taxon(
    clauses: Sequence[Clause], lexicon: Lexicon, *, in_nature_book: bool
) -> tuple[str | None, list[Clause]]:
    """The first Latin name, and the clauses without it, its author and the names of families."""
    clauses = [c for c in clauses if not (len(c.words) == 1 and HIGHER_RANK.fullmatch(c.words[0].key))]
    names_species = _names_species(clauses)
    for index, clause in enumerate(clauses):
        for start in range(len(clause.words)):
            expected = in_nature_book + (clause.bracketed and index > 0) + (names_species and index > 0)
            expected += 2 * (Role.GENUS in clause.words[start] and _names_species(clauses[index + 1 :]))
            if name := _binomial(clause.words[start:], lexicon, expected, opens_clause=start == 0):
                before = [replace(clause, words=clause.words[:start])] if start else []
                after = [it for it in clauses[index + 1 :] if _is_common_name(it, lexicon)]
                return name, [*clauses[:index], *before, *after]
    return None, list(clauses)


def has_latin_form(genus: str, epithet: str) -> bool:
    """Tell whether two words end as those of a species' Latin name do."""
    return bool(GENUS.fullmatch(key_of(genus)) and EPITHET.fullmatch(key_of(epithet)))


def _names_species(clauses: Sequence[Clause]) -> bool:
    return any(Role.SPECIES in word for clause in clauses[:1] for word in clause.words)


def _binomial(
    words: Sequence[TaggedWord], lexicon: Lexicon, expected: int, *, opens_clause: bool
) -> str | None:
    """Latin endings are needed, but "Porta Nigra" has them too. So other signs are counted."""
    tokens = [(token, word) for word in words[:2] for token in word.text.split()]
    if len(tokens) < 2 or not tokens[0][0][0].isupper():
        return None
    (genus, first), (epithet, second) = tokens[:2]
    abbreviated = re.fullmatch(r"[A-Z]\.", genus) and epithet.islower()
    if first is second:  # a fixed phrase, which may be English: "common dandelion"
        first, second = (TaggedWord(token, *lexicon.look_up(key_of(token))) for token in (genus, epithet))
    known = Role.GENUS in first
    shaped = (GENUS.fullmatch(key_of(genus)) or abbreviated) and EPITHET.fullmatch(key_of(epithet))
    if not shaped or (GRAMMAR | Role.REMARK | Role.MODIFIER | LANDMARK | Role.SAINT) in second:
        return None
    if (LANDMARK | Role.SAINT | Role.TITLE | Role.GIVEN_NAME | Role.WORK | Role.THING) in first and not known:
        return None
    ambiguous = expected < ENOUGH_SIGNS and ((PROPER & ~Role.GENUS) in first or SOMEWHERE in second)
    ordinary = sum((Role.COMMON in word or word.listed) for word in (first, second))
    spelling = epithet.islower() + bool(ONLY_LATIN.search(key_of(epithet)))
    signs = expected + 2 * known + spelling - 2 * ambiguous - ordinary - (not opens_clause)
    return fold_text(f"{genus} {epithet}").capitalize() if signs >= ENOUGH_SIGNS else None


def _is_common_name(clause: Clause, lexicon: Lexicon) -> bool:
    """After the Latin name come also its author, and remarks: "Amanita muscaria, Fr. Cap yellow"."""
    phrase = phrase_of(clause.words, lexicon)
    return bool(phrase and Role.SPECIES in phrase and not phrase.words[0].is_lower)
