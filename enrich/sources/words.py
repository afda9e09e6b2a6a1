"""Words as the sources need them: safe in a search engine's syntax, and comparable across spellings."""

import re
import unicodedata
from functools import lru_cache

# Articles and prepositions of English, Italian, French, German and Spanish, without their accents.
STOP_WORDS = frozenset(
    re.findall(
        r"\w+",
        """an and at by for from in of on the to with  al alla con da dal dei del dell della delle di il la le
        lo nel nella  au aux dans de des du en et les sur  am das dem den der die im mit und vom von zu zum
        zur  el las los""",
    )
)
UNDECOMPOSED = str.maketrans({"æ": "ae", "œ": "oe", "ø": "o", "ł": "l", "đ": "d", "ı": "i"})
MIN_STEM = 3


def search_text(text: str, max_length: int) -> str:
    """Whole lower-case words that fit, so that no sign in a caption is read as an operator."""
    text = unicodedata.normalize("NFKC", text).lower().replace("’", "'")
    kept = "".join(c if c == "'" or unicodedata.category(c)[0] in "LMN" else " " for c in text)
    line = " ".join(filter(None, (word.strip("'") for word in kept.split())))
    return line if len(line) <= max_length else line[: max_length + 1].rsplit(" ", 1)[0][:max_length]


def fold(text: str) -> str:
    """Without case and accents."""
    letters = unicodedata.normalize("NFKD", text).casefold().translate(UNDECOMPOSED)
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def stems(text: str) -> set[str]:
    """The telling words of a text or file name, blind to case, accents and simple plurals."""
    spaced = re.sub(r"(?<=[a-zß-ÿ])(?=[A-ZÀ-Þ])", " ", unicodedata.normalize("NFC", text))
    words = re.findall(r"[^\W\d_]{2,}|\d+", fold(spaced))
    return {_stem(word) for word in words if word not in STOP_WORDS}


@lru_cache(maxsize=50_000)
def _stem(word: str) -> str:
    """Drop what singular and plural differ by: porch(es), galler(y|ies), capitell(o|i), Kirche(n)."""
    for ending in (r"(?<!s)s$|(?<=u)x$", r"(?<=e)n$", r"[aeiouy]+$"):
        word = word[:MIN_STEM] + re.sub(ending, "", word)[MIN_STEM:]
    return word
