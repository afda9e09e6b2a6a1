"""Languages: their codes and names, their Tesseract packs, and telling them apart by their commonest words.

Everywhere else, a language is the name of its Tesseract pack: "eng", "frk", "chi_sim".
"""

import re
import tomllib
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import langcodes

from enrich.core.errors import OcrError, UsageError
from enrich.text.tesseract import available_packs, install_command, installed_languages, require_packs
from enrich.text.words import fold, words_of

ENGLISH = "eng"
GERMAN = "deu"
FRAKTUR = "frk"
FRAKTUR_PACKS = (FRAKTUR, "deu_latf")  # one pack, which Tesseract renamed in 2024
FRAKTUR_CODES = {*FRAKTUR_PACKS, "fraktur", "de_latf"}
PACKS_BY_ANOTHER_NAME = {"nob": "nor", "nno": "nor"}  # than their language's ISO 639-2 code
LEAST_EVIDENCE = 2  # common words; a single one may be a slip or a name
USUAL_SHARE = 0.15  # of a text's words are common ones; with fewer, further languages are tried
ENOUGH_WORDS = 20  # to try them on
COMMONEST = 60  # the words of a further language that count as common
CLEAR_LEAD = 1.5  # it must have so many times as many


def language_named(code: str) -> str:
    """Return Tesseract's name for "en", "eng", "en-GB" or "English", whether or not its pack is installed."""
    wanted = code.strip().lower().replace("-", "_")
    if wanted in FRAKTUR_CODES:
        return FRAKTUR
    if wanted in available_packs():
        return wanted
    if (named := _parse(wanted)) and _pack_of(named) in _published_packs():
        return _pack_of(named)
    raise UsageError(
        f"There is no language {code!r}. Give a code such as en, it, fr, de or es, or the name of an "
        f"installed Tesseract pack: {', '.join(available_packs()) or 'there is none'}."
    )


def resolve_language(code: str) -> str:
    """Return Tesseract's name for a language, or raise `OcrError` if its pack is not installed."""
    require_packs(_own_packs(language := language_named(code)))
    return language


def refuse_unknown_language(code: str | None) -> None:
    """Raise `UsageError` for a code that names no language, so that a wrong call stops before any work."""
    if code:
        language_named(code)


@cache
def iso_code(language: str) -> str:
    """Return a language's ISO 639-1 code, or three letters if it has none. An unknown pack is English."""
    named = _parse(GERMAN if language == FRAKTUR else language.partition("_")[0])
    return (named and named.language) or "en"


@cache
def script_of(language: str) -> str:
    """Return a language's script by ISO 15924: "Latn", "Cyrl", "Jpan"."""
    return langcodes.get(iso_code(language)).maximize().script or "Latn"


def language_name(language: str) -> str:
    """Return a language's name in English."""
    return langcodes.get(iso_code(language)).display_name()


def packs_for(language: str) -> str:
    """Return the installed packs that read a language: its own, or else English, or else any."""
    if is_installed(language):
        return _own_packs(language)
    if not (installed := installed_languages()):
        raise OcrError(f"Tesseract has no language pack. Install one: {install_command(ENGLISH)}")
    return ENGLISH if ENGLISH in installed else installed[0]


def is_installed(language: str) -> bool:
    """Tell whether Tesseract has the language's own pack."""
    return set(_own_packs(language).split("+")) <= set(available_packs())


def has_packs() -> bool:
    """Tell whether Tesseract is installed, with any language."""
    return bool(available_packs())


@cache
def common_words() -> dict[str, frozenset[str]]:
    """Return the folded articles, prepositions and the like of each language that has a list of them."""
    table = _tables()["common_words"]
    return {language: frozenset(map(fold, words.split())) for language, words in table.items()}


def detect_language(words: Iterable[str]) -> str | None:
    """Return the language in Latin script whose common words are the most frequent, or None if few are."""
    folded = [word for word in map(fold, words) if len(word) > 1]  # OCR makes single letters of any speck
    counts = {pack: sum(word in common for word in folded) for pack, common in common_words().items()}
    if (misread := counts.pop(FRAKTUR)) >= max(LEAST_EVIDENCE, counts[GERMAN] / 8):
        counts[FRAKTUR] = counts[GERMAN] + misread
    best = max(counts, key=lambda pack: counts[pack])
    if counts[best] < USUAL_SHARE * len(folded) and len(folded) >= ENOUGH_WORDS:
        others = _count_common_words(folded, "Latn")
        if max(others.values()) > max(
            CLEAR_LEAD * counts[best], USUAL_SHARE / 2 * len(folded), LEAST_EVIDENCE
        ):
            return max(others, key=lambda pack: others[pack])
    return best if counts[best] >= LEAST_EVIDENCE else None


def language_of_script(text: str) -> str | None:
    """Return the likeliest language of a text in another script than Latin, or None if it is mostly Latin."""
    scripts = Counter(unicodedata.name(sign, "?").split()[0] for sign in text if sign.isalpha())
    if scripts["HIRAGANA"] + scripts["KATAKANA"] > scripts["CJK"] / 10:  # Japanese mixes three scripts
        scripts["JAPANESE"] = sum(scripts.pop(it, 0) for it in ("HIRAGANA", "KATAKANA", "CJK"))
    if not scripts or not (language := language_by_script(scripts.most_common(1)[0][0])):
        return None
    counts = {language: 0} | _count_common_words([*map(fold, words_of(text))], script_of(language))
    return max(counts, key=lambda pack: counts[pack])


def language_by_script(script: str) -> str | None:
    """Return the usual language of a script, named as in Unicode or by Tesseract. Latin has none."""
    return _tables()["scripts"].get(script.lower())


def _count_common_words(folded: Sequence[str], script: str) -> dict[str, int]:
    """Count the words that are among the commonest of each further language in a script."""
    import wordfreq

    codes = [code for code in _tables()["further"] if script_of(code) == script]
    common = {code: set(map(fold, wordfreq.top_n_list(code, COMMONEST, "small"))) for code in codes}
    return {language_named(code): sum(word in own for word in folded) for code, own in common.items()}


@cache
def _tables() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("languages.toml").read_text("utf-8"))


def _parse(code: str) -> langcodes.Language | None:
    if code.startswith("chi_"):  # Tesseract's chi_sim and chi_tra
        code = "zh_hant" if code.startswith("chi_tra") else "zh"
    if not re.fullmatch(r"[^\W\d_]+(?:[_ ]\w+)*", code):
        return None
    for tag in (code, code.partition("_")[0]):
        if langcodes.tag_is_valid(tag) and (named := langcodes.get(tag)).language:
            return named
    with suppress(LookupError):
        return langcodes.find(code) if len(code) > 3 else None  # a short name is a mistyped code
    return None


def _published_packs() -> list[str]:
    return _tables()["packs"].split()


def _pack_of(language: langcodes.Language) -> str:
    if language.language == "zh":
        return "chi_tra" if language.maximize().script == "Hant" else "chi_sim"
    return PACKS_BY_ANOTHER_NAME.get(code := language.to_alpha3(), code)


def _own_packs(language: str) -> str:
    """Return a language's own packs. German books mix roman type and Fraktur, so both packs read them."""
    if language not in (GERMAN, FRAKTUR):
        return language
    installed = available_packs()
    fraktur = next((pack for pack in FRAKTUR_PACKS if pack in installed), FRAKTUR)
    first, second = (GERMAN, fraktur) if language == GERMAN else (fraktur, GERMAN)
    return f"{first}+{second}" if second in installed else first
