"""A book as the naming step sees it: its pictures, and what has been read of its pages."""

import re
import tomllib
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from enrich.core.geometry import Box
from enrich.core.lettering import Lettering
from enrich.core.regions import Caption
from enrich.core.subjects import PictureType
from enrich.subjects import BookFacts
from enrich.text.words import fold, words_of

WORDS = tomllib.loads(Path(__file__).with_name("words.toml").read_text("utf-8"))
BLANK = 0.0004  # the share of ink on the back of a plate or on a bare tissue guard
REACH = 3  # scans between a plate and the page that it faces


@dataclass(frozen=True)
class Picture:
    """One illustration."""

    id: int
    page: int  # the place of its page in the book, from 1
    box: Box
    rotation: int = 0
    caption: Caption | None = None
    citation: str | None = None  # the sentence on its page that cites its number
    seen: Mapping[PictureType, float] = field(default_factory=dict, compare=False)  # by its pixels alone

    @property
    def type_seen(self) -> PictureType | None:
        return max(self.seen, key=self.seen.__getitem__, default=None)


@dataclass(frozen=True)
class BookPage:
    number: int  # its place in the book, from 1
    box: Box
    numerals: tuple[str, ...] = ()  # its printed number where that is known, or else those in its margins
    lettering: Lettering = field(default_factory=Lettering)

    @property
    def side(self) -> int:
        return max(self.box[2:])

    @property
    def is_blank(self) -> bool:
        return self.lettering.ink_share <= BLANK


@dataclass(frozen=True)
class Book:
    facts: BookFacts
    pages: Mapping[int, BookPage]  # by their numbers
    pictures: Sequence[Picture]  # in reading order

    @cached_property
    def pictures_on(self) -> Mapping[int, Sequence[Picture]]:
        """The pictures of each page that has some."""
        by_page = defaultdict(list)
        for picture in self.pictures:
            by_page[picture.page].append(picture)
        return dict(by_page)

    @cached_property
    def word_counts(self) -> Counter[str]:
        """How often each folded word was read with confidence, or stands in the title."""
        counts = Counter(self.facts.vocabulary)
        counts.update(3 * [fold(word) for word in words_of(self.facts.title)])
        for page in self.pages.values():
            sure = (line.text for line in page.lettering.lines if line.confidence > 0.8)
            counts.update(fold(word) for text in sure for word in words_of(text))
        return counts

    def neighbour(self, page: int, way: int) -> BookPage | None:
        """Return the nearest page before (-1) or after (1) that is not blank."""
        for number in range(page + way, page + way * (REACH + 1), way):
            if not (other := self.pages.get(number)):
                return None
            if not other.is_blank or number in self.pictures_on:
                return other
        return None

    def neighbours(self, page: int) -> list[BookPage]:
        """Return the pages that a page may face."""
        return [other for way in (-1, 1) if (other := self.neighbour(page, way))]


def any_of(group: str) -> str:
    """Return a regular expression for one group of the words in `words.toml`."""
    return "|".join(sorted(map(re.escape, WORDS[group].split()), key=len, reverse=True))
