"""Captions read from the bare page, against the typed ones."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from enrich.captions import decide_figures, sample_text, survey_book
from enrich.captions.survey import SAMPLE_PAGES, spread
from enrich.core.book_context import BookContext
from enrich.core.regions import Caption, Kind, Region
from enrich.research.evaluation.layout.scores import match_boxes
from enrich.research.labels import LabelledPage
from enrich.text.analysis import PageAnalysis
from enrich.text.languages import ENGLISH
from enrich.text.words import fold

MIN_WORD_F1 = 0.7
OWN_LETTERS = (
    0.5  # a caption with fewer of its pairs of letters in the typed one is another's, and not just misread
)
# Typed text has no OCR slips, so this need not be the reader's own pattern, which it checks.
TYPED_NUMBER = re.compile(
    r"(?:^\W*|—)(?:fig(?:ure)?|plate|pl|no)s?\b[.\s]*(\d+|[IVXLC]+\b)(?:, \d+\.|\s?\(?(?:[a-h]|bis)\)?\.)?",
    re.I,
)


@dataclass(frozen=True)
class CaptionResult:
    """Of one labelled illustration."""

    typed: str | None
    read: Caption | None

    @property
    def is_right(self) -> bool:
        return bool(self.typed and is_read_right(self.typed, self.read))

    @property
    def is_not_its_own(self) -> bool:
        """Where nothing was typed, the illustration is taken to have no caption."""
        if not (self.read and (letters := fold(self.read.text))) or self.is_right:
            return False
        pairs = Counter(pairwise(letters))
        return (pairs & Counter(pairwise(fold(self.typed or "")))).total() < OWN_LETTERS * max(
            1, pairs.total()
        )

    @property
    def keeps_its_number(self) -> bool:
        if not (self.read and (number := TYPED_NUMBER.match(self.typed or ""))):
            return False
        is_cited = number[1] in re.findall(r"\w+", number.string[number.end() :])
        is_left = (
            number[1] in re.findall(r"\d+|\w+", self.read.text)[:3] and not is_cited and not self.read.number
        )
        return is_left or bool(re.match(r"(?i)\W*(?:f\w{1,2}\s?[.,]|figure|n[o0]\s?[.,])", self.read.text))


def typed_captions(page: LabelledPage) -> int:
    return sum(bool(region.caption) for region in _illustrations(page.regions))


def survey(pages: Sequence[LabelledPage], language: str | None = None) -> BookContext:
    """Learn one book's language and running heads from a few of its pages."""
    sample = (pages[place].pixels() for place in spread(len(pages), SAMPLE_PAGES))
    analyses = (PageAnalysis(pixels, language=language or ENGLISH) for pixels in sample)
    return survey_book(map(sample_text, analyses), None, language=language)


def read_captions(task: tuple[Mapping[LabelledPage, Sequence[Region]], str | None]) -> list[list[Region]]:
    """Return each page's regions with their captions, given the proposals for one book and its language."""
    proposed, language = task
    book = survey(list(proposed), language)
    return [
        decide_figures(PageAnalysis(page.pixels(), language=book.language), regions, book)
        if typed_captions(page)
        else list(regions)
        for page, regions in proposed.items()
    ]


def caption_results(page: LabelledPage, found: Sequence[Region]) -> Iterator[CaptionResult]:
    truth, found = _illustrations(page.regions), _illustrations(found)
    partners = dict(match_boxes([region.box for region in truth], [region.box for region in found]))
    for place, region in enumerate(truth):
        typed = region.caption.text if region.caption else None
        yield CaptionResult(typed, found[partners[place]].caption if place in partners else None)


def caption_pairs(page: LabelledPage, found: Sequence[Region]) -> list[tuple[str, Caption | None]]:
    """Each typed caption with the one read for its illustration, if that was found and had one."""
    return [(result.typed, result.read) for result in caption_results(page, found) if result.typed]


def is_read_right(typed: str, read: Caption | None) -> bool:
    """Without the number, unless it is all there is. Typists keep some credits, so either way counts."""
    number, words = TYPED_NUMBER.search(typed), TYPED_NUMBER.sub(" ", typed, count=1)
    if read and number and not fold(words):
        return not read.text and number[1] in re.findall(r"\d+|[IVXLC]+\b", read.number or "")
    return read is not None and any(
        word_f1(words, f"{read.text} {credit}") >= MIN_WORD_F1 for credit in ("", read.credit or "")
    )


def word_f1(typed: str, read: str) -> float:
    """Over the words of both in any order, ignoring case and punctuation."""
    a, b = (
        Counter(re.findall(r"\w+", unicodedata.normalize("NFKC", text).casefold())) for text in (typed, read)
    )
    return 2 * (a & b).total() / max(1, a.total() + b.total())


def _illustrations(regions: Sequence[Region]) -> list[Region]:
    return [region for region in regions if region.kind is Kind.ILLUSTRATION]
