"""A quick look at a few pages, which tells the book's language, its words, and what all its pages bear."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from enrich.captions.page import is_same_head, letters_of
from enrich.captions.wording import part_caption
from enrich.core.book_context import BookContext
from enrich.core.regions import Word
from enrich.text import tesseract
from enrich.text.languages import ENGLISH, detect_language, is_installed, language_name, packs_for
from enrich.text.letters import longest_lines
from enrich.text.lines import white_page
from enrich.text.ocr import read_margins
from enrich.text.words import fold, words_of
from index.images import Pixels

SAMPLE_PAGES = 6
SAMPLE_LINES = 5  # to a page
ROUNDS, PAGES_PER_ROUND = 8, 4
STUDIED_SHARE = 3  # at most one page in so many is read twice
TRUSTED = 0.85  # Tesseract's confidence in a word that joins the vocabulary
FEWEST_LETTERS = 5  # in a running head


def habit_rounds(pages: int) -> list[range]:
    """The places of the pages to study, round by round until the habit is known. A short book has few."""
    step = max(STUDIED_SHARE, pages // (ROUNDS * PAGES_PER_ROUND))
    places = range(step // 2, pages, step) if pages >= STUDIED_SHARE * PAGES_PER_ROUND else range(0)
    rounds = len(places) // PAGES_PER_ROUND
    return [places[start::rounds] for start in range(rounds)]


@dataclass(frozen=True)
class TextSample:
    words: Sequence[Word] = ()
    margins: Sequence[str] = ()  # the page's first and last lines


def sample_text(pixels: Pixels, language: str | None = None) -> TextSample:
    """Tesseract reads the sample, since what its English pack makes of Fraktur gives that type away."""
    grey, language = white_page(pixels), language or ENGLISH
    lines = tesseract.read_words(longest_lines(grey, SAMPLE_LINES), packs_for(language))
    return TextSample([word for line in lines for word in line], read_margins(grey, language))


def survey_book(
    samples: Iterable[TextSample], title: str | None, subject: str | None = None, language: str | None = None
) -> BookContext:
    """A given language stands. Otherwise it is worked out from the samples, or else from the title."""
    samples = list(samples)
    words = [word for sample in samples for word in sample.words]
    named, seen = words_of(f"{title or ''} {subject or ''}"), words_of(" ".join(it.text for it in words))
    trusted = words_of(" ".join(word.text for word in words if word.confidence >= TRUSTED))
    language = language or detect_language(seen) or detect_language(seen + named) or ENGLISH
    return BookContext(
        language,
        (subject or "").strip(),
        dict(Counter(map(fold, named + trusted))),
        _repeated([sample.margins for sample in samples]),
        None if is_installed(language) else _missing_pack(language),
    )


def _repeated(margins: Sequence[Sequence[str]]) -> frozenset[str]:
    """The lines that stand on a third of the pages. "Plate IV" and an artist's credit are no furniture."""
    pages = [{letters_of(line) for line in own if not any(part_caption([line])[1:])} for own in margins]
    return frozenset(
        line
        for line in set().union(*pages)
        if len(line) >= FEWEST_LETTERS
        and sum(any(is_same_head(line, other) for other in page) for page in pages) >= max(2, len(pages) / 3)
    )


def _missing_pack(language: str) -> str:
    return (
        f"The book seems to be in {language_name(language)}, but Tesseract's pack {language!r} is missing, "
        f"so its text may be read less well. Install it: {tesseract.install_command(language)}"
    )
