"""A quick look at a few pages, which tells the book's language, its words, and its running heads."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from enrich.captions.wording import is_same_head, letters_of, part_caption
from enrich.core.book_context import BookContext
from enrich.core.regions import Word
from enrich.text import ocr, ppocr, tesseract
from enrich.text.analysis import PageAnalysis
from enrich.text.languages import (
    ENGLISH,
    detect_language,
    has_packs,
    is_installed,
    iso_code,
    language_by_script,
    language_name,
    language_of_script,
)
from enrich.text.lines import Line, cut_line
from enrich.text.words import fold, words_of

SAMPLE_PAGES = 6
SAMPLE_LINES = 5  # to a page
PLATE_LINES = 2  # to a page with no running text
ROUNDS, PAGES_PER_ROUND = 8, 4
STUDIED_SHARE = 3  # at most one page in so many is studied for the caption style
TRUSTED = 0.85  # OCR's confidence in a word that joins the vocabulary
LEGIBLE = 0.6  # its confidence in lines that it reads in the right script
FEWEST_LETTERS = 5  # in a running head
SCRIPT_LETTERS = 10  # fewer do not tell a script


@dataclass(frozen=True)
class TextSample:
    words: Sequence[Word] = ()  # of some of its longest lines
    margins: Sequence[str] = ()  # its first and last lines
    foreign: str | None = None  # its language, if its script is not Latin


def spread(pages: int, count: int) -> list[int]:
    """Return the places of `count` pages from all through a book."""
    count = min(count, pages)
    return [(2 * part + 1) * pages // (2 * count) for part in range(count)]


def style_rounds(pages: int) -> list[range]:
    """Return the places of the pages to study, round by round, until the caption style is known."""
    step = max(STUDIED_SHARE, pages // (ROUNDS * PAGES_PER_ROUND))
    places = range(step // 2, pages, step) if pages >= STUDIED_SHARE * PAGES_PER_ROUND else range(0)
    rounds = len(places) // PAGES_PER_ROUND
    return [places[start::rounds] for start in range(rounds)]


def sample_text(page: PageAnalysis) -> TextSample:
    """Read a few lines of a page. What Tesseract's English pack makes of Fraktur gives that type away."""
    if page.is_blank:
        return TextSample()
    if page.body_lines:
        lines = _longest(page.body_lines, SAMPLE_LINES)
    else:
        lines = _longest([line for line in page.lines if not line.sideways], PLATE_LINES)
    readings = [page.skim(line) for line in lines]
    words = ocr.Reading(tuple(word for reading in readings for word in reading.words))
    foreign = language_of_script(" ".join(word.text for word in page.words))
    if not foreign and lines and words.confidence < LEGIBLE:
        foreign = _foreign_language(page, lines)
    return TextSample(words.words, [page.read(line).text for line in page.margin_lines], foreign)


def survey_book(
    samples: Iterable[TextSample], title: str | None, subject: str | None = None, language: str | None = None
) -> BookContext:
    """Sum up the samples of a book. Unless it is given, the language is told from them, or else the title."""
    samples = list(samples)
    words = [word for sample in samples for word in sample.words]
    named, seen = words_of(f"{title or ''} {subject or ''}"), words_of(" ".join(it.text for it in words))
    trusted = words_of(" ".join(word.text for word in words if word.confidence >= TRUSTED))
    language = language or _by_script(samples) or detect_language(seen) or detect_language(seen + named)
    return BookContext(
        language or ENGLISH,
        (subject or "").strip(),
        dict(Counter(map(fold, named + trusted))),
        _repeated([sample.margins for sample in samples]),
    )


def missing_pack(language: str) -> str | None:
    """Return one line on what is lost without Tesseract or a language's pack, or None if nothing is."""
    if is_installed(language):
        return None
    name, needed = language_name(language), f"Tesseract's pack {language!r}" if has_packs() else "Tesseract"
    commands = [tesseract.install_command()] * (not has_packs())
    commands += [tesseract.install_command(language)] * (has_packs() or language != ENGLISH)
    if not ocr.can_read(language):
        lost = "captions are read only where the file holds them as text"
    elif iso_code(language) == "de":
        lost = "captions in Fraktur are read poorly, and so is its running text"
    elif has_packs():
        lost = "its running text is read less well; captions are not affected"
    else:
        lost = "its running text and the sentences that cite figures are not read; captions are"
    install = "; ".join(commands)
    return f"The book is taken to be in {name}. {needed} is missing, so {lost}. Install it: {install}"


def _longest(lines: Iterable[Line], count: int) -> list[Line]:
    return sorted(lines, key=lambda line: -line.length)[:count]


def _foreign_language(page: PageAnalysis, lines: Sequence[Line]) -> str | None:
    """Tell the script of lines that do not read as Latin: by PP-OCR in all its scripts, or by Tesseract."""
    images = [cut_line(page.white, line) for line in lines]
    reading = ocr.Reading(tuple(ppocr.read_line(images[0])))
    if reading.confidence >= LEGIBLE and (language := language_of_script(reading.text)):
        return language
    if sum(line.length / line.thickness for line in lines) < SCRIPT_LETTERS:
        return None
    return language_by_script(ocr.orientation_of(images, [line.size for line in lines]).script)


def _by_script(samples: Sequence[TextSample]) -> str | None:
    """Return the language in another script that most of the pages with any text are in."""
    votes = [sample.foreign for sample in samples if sample.words or sample.foreign]
    foreign = Counter(filter(None, votes))
    return foreign.most_common(1)[0][0] if 2 * foreign.total() > len(votes) else None


def _repeated(margins: Sequence[Sequence[str]]) -> frozenset[str]:
    """Return the lines that stand on a third of the pages. "Plate IV" and an artist's credit do not count."""
    pages = [{letters_of(line) for line in own if not any(part_caption([line])[1:])} for own in margins]
    return frozenset(
        line
        for line in set().union(*pages)
        if len(line) >= FEWEST_LETTERS
        and sum(any(is_same_head(line, other) for other in page) for page in pages) >= max(2, len(pages) / 3)
    )
