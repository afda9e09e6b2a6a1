"""Captions read from the bare page, against the typed ones."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

import numpy as np

from enrich import captions
from enrich.evaluation.layout.scores import match_boxes
from enrich.layout.truth import LabelledPage
from enrich.pages.model import Leaf
from enrich.regions import Caption, Kind, Region

MIN_WORD_F1 = 0.7


def typed_captions(page: LabelledPage) -> int:
    return sum(bool(region.caption) for region in _illustrations(page.regions))


def detect_language(pages: Sequence[LabelledPage]) -> str:
    """The language of one book, found as `enrich add` finds it."""
    sample = pages[:: max(1, len(pages) // captions.SAMPLE_PAGES)][: captions.SAMPLE_PAGES]
    return captions.survey_book([captions.sample_text(_leaf(page)) for page in sample], None).language


def read_found(task: tuple[LabelledPage, Sequence[Region], str]) -> tuple[Region, ...]:
    page, found, language = task
    return captions.read_captions(_leaf(page), found, language)


def caption_pairs(page: LabelledPage, found: Sequence[Region]) -> list[tuple[str, Caption | None]]:
    """Each typed caption with the one read for its illustration, if that was found and had one."""
    truth, found = _illustrations(page.regions), _illustrations(found)
    partners = dict(match_boxes([region.box for region in truth], [region.box for region in found]))
    return [
        (region.caption.text, found[partners[place]].caption if place in partners else None)
        for place, region in enumerate(truth)
        if region.caption
    ]


def is_read_right(typed: str, read: Caption | None) -> bool:
    """Typists keep the number and the credit of some captions and drop those of others, so either counts."""
    return read is not None and any(
        word_f1(typed, f"{number} {read.text} {credit}") >= MIN_WORD_F1
        for number in ("", read.number or "")
        for credit in ("", read.credit or "")
    )


def word_f1(typed: str, read: str) -> float:
    """Over the words of both in any order, ignoring case and punctuation."""
    a, b = (
        Counter(re.findall(r"\w+", unicodedata.normalize("NFKC", text).casefold())) for text in (typed, read)
    )
    return 2 * (a & b).total() / max(1, a.total() + b.total())


def _illustrations(regions: Sequence[Region]) -> list[Region]:
    return [region for region in regions if region.kind is Kind.ILLUSTRATION]


def _leaf(page: LabelledPage) -> Leaf:
    return Leaf(page.pixels(), np.eye(2, 3))
