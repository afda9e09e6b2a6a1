"""Mentions: the pieces of text, anywhere in a book, that may name a picture, each with where it stands."""

import math
from bisect import bisect_left
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from rapidfuzz import fuzz

from enrich.captions.wording import split_number
from enrich.core.geometry import Box
from enrich.core.lettering import Depth, PrintedLine
from enrich.core.subjects import Place
from enrich.naming.book import Book, BookPage, Picture
from enrich.naming.joining import ListJoiner, agreement, numbers_of_pictures, plates_on
from enrich.naming.legends import (
    Entry,
    plain_key,
    plate_numbers,
    split_legend,
)
from enrich.naming.passages import Passage, passages_of
from enrich.text.lines import turned
from enrich.text.words import fold

FACING_PASSAGES = 14  # from the head of a neighbouring page, beside its legend
SAME_WORDS = 90  # of 100: the similarity of two readings of one text
HEADING_GAP = 0.15  # of the page: a line further above its picture heads the text, and not the picture

Signs = Mapping[str, float]


@dataclass(frozen=True)
class Mention:
    how: Place
    text: str
    page: int | None
    lines: tuple[PrintedLine, ...] = ()
    entry: Entry | None = None  # if it is an item of a legend
    source: str = ""  # what books have in common that name their pictures alike, such as "page after"
    signs: Signs = field(default_factory=dict, compare=False)  # what the model is told of where it stands

    @property
    def box(self) -> Box | None:
        return Box.around(line.box for line in self.lines) if self.lines else None

    @property
    def is_label(self) -> bool:
        """Whether it stands in the picture or close by, where it may name one figure of several."""
        return self.source == "in the picture"


class MentionFinder:
    """Finds the mentions of each picture of one book, and works nothing out twice."""

    def __init__(self, book: Book) -> None:
        self._book = book
        self._passages: dict[int, list[Passage]] = {}
        self._numbers = numbers_of_pictures(book)
        self._lists = ListJoiner(book, self._numbers)

    def mentions(self, picture: Picture) -> list[Mention]:
        """Return all that may name a picture."""
        found = [*self._of_caption(picture), *self._on_own_page(picture), *self._in_list(picture)]
        found += [mention for way in (-1, 1) for mention in self._on_neighbour(picture, way)]
        if picture.citation:
            found.append(Mention(Place.TEXT, picture.citation, picture.page, source="citation"))
        if site := self._book.facts.site:
            found.append(Mention(Place.CATALOGUE, site, None, source="title"))
        return found

    def _of_caption(self, picture: Picture) -> Iterator[Mention]:
        if not (caption := picture.caption) or not caption.text:
            return
        page, is_facing = self._book.pages[picture.page], caption.box == picture.box
        if is_facing:  # it stands alone on the page before or after
            page = max(
                self._book.neighbours(picture.page),
                key=lambda it: _similarity(caption.text, it),
                default=page,
            )
        lines = [
            it
            for it in page.lettering.lines
            if is_facing or it.box.share_inside(caption.box.grown(it.size)) > 0.7
        ]
        opening = f"{caption.number}. " if caption.number and not plate_numbers(caption.number) else ""
        title, entries = split_legend(opening + caption.text)
        signs = {"in caption": 1.0, "legend's entries": len(entries), "caption stands alone": is_facing}
        if lines and not is_facing:
            signs |= self._geometry(picture, Passage(caption.text, tuple(lines)))
        how = Place.FACING if is_facing else Place.CAPTION
        if title := title.removeprefix(opening.strip(". ")).lstrip(". ") if entries else caption.text:
            yield Mention(how, title, page.number, tuple(lines), source="caption", signs=signs)
        for entry in entries:
            own = tuple(
                it for it in lines if fuzz.partial_ratio(fold(entry.text), fold(it.text)) > SAME_WORDS
            )
            keyed = (
                signs | self._key_signs(picture, entry, len(entries)) | {"legend's title": len(title.split())}
            )
            yield Mention(
                how if is_facing else Place.LEGEND,
                entry.text,
                page.number,
                own or tuple(lines),
                entry,
                "legend",
                keyed,
            )

    def _on_own_page(self, picture: Picture) -> Iterator[Mention]:
        caption = picture.caption if picture.caption and picture.caption.box != picture.box else None
        others = [it.box for it in self._book.pictures_on[picture.page] if it is not picture]
        passages = self._passages_on(self._book.pages[picture.page])
        labels = sum(it.rows == 1 and it.box.share_inside(picture.box) > 0.5 for it in passages)
        for passage in passages:
            is_inside = passage.box.share_inside(picture.box.grown(3 * passage.size)) > 0.5
            if not is_inside and any(passage.box.share_inside(box) > 0.8 for box in others):
                continue
            in_caption = bool(caption and passage.box.share_inside(caption.box.grown(passage.size)) > 0.7)
            if (
                in_caption
                and caption
                and fuzz.ratio(fold(split_number(passage.text)[1]), fold(caption.text)) > SAME_WORDS
            ):
                continue
            if passage.entry and passage.siblings == 1:
                passage = replace(passage, entry=None)  # its number is the whole picture's
            signs = self._geometry(picture, passage) | {"in caption": in_caption, "labels": labels}
            if entry := passage.entry:
                signs |= self._key_signs(picture, entry, passage.siblings)
            how, source = _sort_of_place(passage, signs, is_inside)
            yield Mention(how, passage.text, picture.page, passage.lines, entry, source, signs)

    def _on_neighbour(self, picture: Picture, way: int) -> Iterator[Mention]:
        page = self._book.neighbour(picture.page, way)
        if not page or page.lettering.depth is Depth.GLANCE:
            return
        beyond = self._book.neighbour(page.number, way)
        passages = self._passages_on(page)
        largest = max((passage.size for passage in passages), default=1.0)
        of_page = {
            "way": way,
            "scans away": abs(page.number - picture.page),
            "its page has pictures": page.number in self._book.pictures_on,
            "a plate lies beyond": bool(beyond and beyond.number in self._book.pictures_on),
            "its page's ink": page.lettering.ink_share,
            "its page's prose": page.lettering.prose_share,
            "its page is a list": page.number in self._lists.pages,
            "plate agrees": agreement(self._numbers[picture.id].plates, plates_on(page)),
        }
        tops = sorted(turned(passage.box, passage.rotation).y for passage in passages if passage.rows == 1)
        captions = [it.caption.box for it in self._book.pictures_on.get(page.number, ()) if it.caption]
        for passage in passages:
            if any(passage.box.share_inside(it.grown(passage.size)) > 0.7 for it in captions):
                continue  # it speaks of another picture
            box = turned(passage.box, passage.rotation)
            rank, goes_on = bisect_left(tops, box.y - passage.size), passage.text[:1].islower()
            if not passage.entry and (rank >= FACING_PASSAGES or goes_on):
                continue
            signs = (
                of_page
                | _type_signs(passage, page)
                | {"row": rank, "size to largest": passage.size / largest}
            )
            if entry := passage.entry:
                signs |= self._key_signs(picture, entry, passage.siblings)
            source = "page before" if way < 0 else "page after"
            yield Mention(Place.FACING, passage.text, page.number, passage.lines, entry, source, signs)

    def _in_list(self, picture: Picture) -> Iterator[Mention]:
        for item, signs in self._lists.entries_for(picture):
            _, entries = split_legend(item.text)
            if not (entries or item.figures):
                yield Mention(Place.LIST, item.text, item.page, item.lines, None, "list", signs)
                continue
            for entry in entries or [Entry(item.text, item.text, item.figures)]:
                keyed = signs | self._key_signs(picture, entry, len(entries))
                yield Mention(Place.LIST, entry.text, item.page, item.lines, entry, "list", keyed)

    def _geometry(self, picture: Picture, passage: Passage) -> dict[str, float]:
        """Describe where a passage stands to a picture on its own page, once the passage is upright."""
        page, pictures = self._book.pages[picture.page], self._book.pictures_on[picture.page]
        own, figure = turned(passage.box, passage.rotation), turned(picture.box, passage.rotation)
        everything = turned(Box.around(it.box for it in pictures), passage.rotation)
        rival = min((passage.box.gap_to(it.box) for it in pictures if it is not picture), default=math.nan)
        passages = [it for it in self._passages_on(page) if it.rows == 1]
        gap = passage.box.gap_to(picture.box)
        same_side = (it for it in passages if (it.box.y < picture.box.y) == (passage.box.y < picture.box.y))
        return _type_signs(passage, page) | {
            "gap above": (figure.y - own.bottom) / page.side,
            "gap below": (own.y - figure.bottom) / page.side,
            "gap": gap / page.side,
            "depth": (own.y + own.height / 2 - figure.y) / max(1, figure.height),
            "off centre": abs(own.x + own.right - figure.x - figure.right) / 2 / max(1, figure.width),
            "width to picture": own.width / max(1, figure.width),
            "above all pictures": own.y < everything.y + own.height,
            "below all pictures": own.bottom > everything.bottom - own.height,
            "nearer another": (gap - rival) / page.side,
            "runs the other way": passage.rotation != picture.rotation,
            "row": sum(0 < it.box.gap_to(picture.box) < gap - it.size for it in same_side),
            "size to largest": passage.size / max((it.size for it in passages), default=passage.size),
        }

    def _key_signs(self, picture: Picture, entry: Entry, siblings: int) -> dict[str, float]:
        numbers, keys = self._numbers[picture.id], set(map(plain_key, entry.keys))
        return {
            "legend's entries": siblings,
            "keys": len(keys),
            "key is a letter": "".join(keys).isalpha() + "".join(entry.keys).islower(),
            "key in the picture": bool(keys & numbers.figures),
            "key in another picture": bool(keys & numbers.others),
            "numbers in the picture": len(numbers.figures),
        }

    def _passages_on(self, page: BookPage) -> list[Passage]:
        if page.number not in self._passages:
            self._passages[page.number] = passages_of(page.lettering.lines)
        return self._passages[page.number]


def _sort_of_place(passage: Passage, signs: Signs, is_inside: bool) -> tuple[Place, str]:
    """Return the `how` and the `source` of a passage on a picture's own page."""
    is_label = is_inside and -0.02 < signs["depth"] < 1.06
    source = "in the picture" if is_label else "above" if signs["depth"] < 0.5 else "below"
    if passage.entry:
        return Place.LEGEND, source if is_label else "legend"
    if passage.in_prose or signs["gap above"] > HEADING_GAP:
        return Place.TEXT, source
    return Place.CAPTION if signs["in caption"] else Place.LETTERING, source


def _type_signs(passage: Passage, page: BookPage) -> dict[str, float]:
    own, whole = turned(passage.box, passage.rotation), turned(page.box, passage.rotation)
    return {
        "size to page": passage.size / page.side,
        "size to body": passage.size / (page.lettering.type_size or math.nan),
        "height on the page": (own.y - whole.y) / whole.height,
        "off the page's centre": abs(own.x + own.right - whole.x - whole.right) / 2 / whole.width,
        "rows": passage.rows,
        "in prose": passage.in_prose,
    }


def _similarity(text: str, page: BookPage) -> float:
    return fuzz.partial_ratio(fold(text), fold(" ".join(line.text for line in page.lettering.lines)))
