"""Finding the pages that a package holds more than once, and keeping the best copy of each.

Names propose, and headers or pixels confirm. In doubt both files stay: a page shown twice is a smaller
fault than a page lost.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from itertools import combinations
from statistics import median
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from enrich.core.errors import InputError
from enrich.core.filetypes import Format
from enrich.core.folders import in_reading_order
from enrich.pages.decoding import decode_page
from enrich.pages.documents import FilePage
from enrich.pages.faults import MAX_COLOUR_PIXELS, MAX_GREY_PIXELS
from enrich.pages.package.names import DERIVATIVE, MASTER, THUMBNAIL, page_name
from enrich.pages.raster import decode_image
from enrich.pages.storage import Stored
from index.images import resize, to_grey

T = TypeVar("T")

SAMPLE = 8  # pairs that speak for two sets of pages
SAME_SHAPE = 0.02
OTHER_SCALE = 1.3
MINIATURE_SIDE = 48  # pixels: a thumbnail has as many, and the words of two pages of text still differ
SAME_DETAIL = 0.9  # correlation
BLANK_DETAIL = 1.0  # grey levels
SAME_TONE = 12

Pair = tuple[FilePage, FilePage]  # the better copy first

MOST_COMPARED = 12  # files or sets that are compared each with each; more than these are no copies
NO_ACCIDENT = 50  # so many names in common, with none left over
THUMBNAIL_SIDE = 500  # pixels
COVER_NAMES = frozenset({"cover", "folder", "front", "logo", "itemimage", "icon"})
MOST_ADDED_PAGES = 2  # a library's cover sheets on its PDF
LOSSLESS_SUFFIXES = frozenset({".tif", ".tiff", ".png", ".jp2"})


def have_one_shape(a: FilePage, b: FilePage) -> bool:
    """Whether two pages have the same proportions, either way up, since a header tells no rotation."""
    (a_short, a_long), (b_short, b_long) = sorted(a.header[:2]), sorted(b.header[:2])
    if not (a_short and b_short):
        return False
    rounding = 1 / min(a_short, b_short)
    return math.isclose(a_long / a_short, b_long / b_short, rel_tol=SAME_SHAPE + rounding)


def differ_in_scale(a: FilePage, b: FilePage) -> bool:
    smaller, larger = sorted(max(page.header[:2]) for page in (a, b))
    return larger > OTHER_SCALE * smaller


def sample_of(items: Sequence[T], count: int = SAMPLE) -> list[T]:
    """Return some items from all through a list, its ends included."""
    if len(items) <= count:
        return list(items)
    return [items[step * (len(items) - 1) // (count - 1)] for step in range(count)]


class PixelCheck:
    """Decodes each page at most once."""

    def __init__(self) -> None:
        self._miniatures: dict[FilePage, NDArray[np.float32] | None] = {}

    def same(self, a: FilePage, b: FilePage) -> bool | None:
        """Whether two pages show the same. None for two blank pages, which may or may not be one."""
        if not have_one_shape(a, b):
            return False
        first, second = self._miniature(a), self._miniature(b)
        if first is None or second is None:
            return False
        details = _detail(first), _detail(second)
        if max(detail.std() for detail in details) < BLANK_DETAIL:
            return None if abs(first.mean() - second.mean()) < SAME_TONE else False
        product = float((details[0] * details[1]).mean())
        return product > SAME_DETAIL * float(details[0].std() * details[1].std())

    def _miniature(self, page: FilePage) -> NDArray[np.float32] | None:
        if page not in self._miniatures:
            self._miniatures[page] = _miniature(page)
        return self._miniatures[page]


def _miniature(page: FilePage) -> NDArray[np.float32] | None:
    try:
        scan = page.load(1)
        is_pdf = page.file.format is Format.PDF
        pixels = (
            decode_page(scan).pixels if is_pdf else decode_image(scan.data, scan.name, 8 * MINIATURE_SIDE)
        )
    except InputError:
        return None  # it stays a page, and its fault is told when its turn comes
    return resize(to_grey(pixels), MINIATURE_SIDE, MINIATURE_SIDE).astype(np.float32)


def _detail(tones: NDArray[np.float32]) -> NDArray[np.float32]:
    """Return an image's detail, without the margins, lines and shading that a book's pages share."""
    return np.diff(np.diff(tones, axis=0), axis=1)


def grouped(items: Iterable[T], key: Callable[[T], Hashable]) -> list[list[T]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return list(groups.values())


class Copies:
    def __init__(self, pages: Sequence[FilePage]) -> None:
        self._pages = pages
        self.names = {page: page_name(page.file.path) for page in pages}
        self._spare: dict[FilePage, FilePage | None] = {}
        self._pixels = PixelCheck()
        self._one_page_files: set[Stored] = set()  # but for their thumbnails

    @property
    def kept(self) -> list[FilePage]:
        return [page for page in self._pages if page not in self._spare]

    def spare(self) -> list[tuple[FilePage, FilePage | None]]:
        """Return each page that was passed over, with the one that stands for it."""
        return [(page, self.chosen_for(page)) for page in self._pages if page in self._spare]

    def chosen_for(self, page: FilePage) -> FilePage | None:
        """Return the page itself, the copy that stands for it, or None if it is no page of the book."""
        found: FilePage | None = page
        while found and found in self._spare:
            found = self._spare[found]
        return found

    def pass_over(self, page: FilePage, better: FilePage | None = None) -> None:
        if page not in self._spare and (better is None or self.chosen_for(better) is not page):
            self._spare[page] = better

    def keep_best(self, pages: Iterable[FilePage]) -> None:
        """Keep the best of some pages that are known to be copies of one."""
        left = list(dict.fromkeys(filter(None, map(self.chosen_for, pages))))
        if len(left) > 1:
            best = max(left, key=self._quality)
            for page in left:
                self.pass_over(page, best)

    def find(self) -> None:
        self._find_small_frames()
        self._find_namesakes()
        self._find_whole_books()
        self._find_previews()

    def in_order(self) -> list[FilePage]:
        """Return the kept pages in reading order.

        A page that only a folder of lesser copies holds takes its place among the others.
        """
        homes: dict[str, str] = {}
        for spare in self._spare:
            if (chosen := self.chosen_for(spare)) and self._is_single(spare):
                folders = self.names[chosen].folder, self.names[spare].folder
                if folders[0] != folders[1]:
                    home = homes.get(folders[0]) or homes.get(folders[1]) or folders[0]
                    homes |= dict.fromkeys(folders, home)
        kept = self.kept
        if len({self.names[page].folder for page in kept} & homes.keys()) < 2:
            return kept

        def path(page: FilePage) -> str:
            name = self.names[page]
            return f"{homes[name.folder]}/{' '.join(name.words)}" if name.folder in homes else page.file.path

        return in_reading_order(kept, lambda page: path(page).lstrip("/"))

    def _is_single(self, page: FilePage) -> bool:
        return page.is_whole_file or page.file in self._one_page_files

    def _find_small_frames(self) -> None:
        """Pass over each thumbnail or pyramid level of a TIFF that is not marked as one."""
        in_tiffs = (page for page in self.kept if not page.is_whole_file and page.file.format is Format.TIFF)
        for frames in grouped(in_tiffs, lambda page: page.file):
            last = frames[0]
            for frame in frames[1:]:
                small, large = sorted((last, frame), key=lambda page: page.header.width)
                is_reduced = 1.9 * small.header.width < large.header.width and have_one_shape(small, large)
                may_lead = small is frame or last is frames[0]  # a thumbnail is first only in the file
                if is_reduced and may_lead and self._is_reduced_copy(small, large):
                    self.pass_over(small, large)
                last = frame if frame not in self._spare else last
        by_file = Counter(page.file for page in self.kept)
        self._one_page_files = {file for file, count in by_file.items() if count == 1}

    def _is_reduced_copy(self, small: FilePage, large: FilePage) -> bool:
        is_tiny = max(small.header[:2]) <= min(THUMBNAIL_SIDE / 2, max(large.header[:2]) / 4)
        return is_tiny or self._pixels.same(small, large) is not False

    def _find_namesakes(self) -> None:
        """Find copies among files of one page each, whose paths differ only in their kind of copy."""
        singles = list(filter(self._is_single, self.kept))
        self._settle(singles, lambda page: (self.names[page].place, self.names[page].numbers))
        singles = list(filter(self._is_single, self.kept))
        folders = grouped(singles, lambda page: self.names[page].place)
        for alike in grouped(folders, lambda pages: frozenset(self.names[page].numbers for page in pages)):
            if 1 < len(alike) <= MOST_COMPARED:  # volumes, or copies in folders whose names we do not know
                self._settle([page for pages in alike for page in pages], lambda p: self.names[p].numbers)

    def _settle(self, pages: Sequence[FilePage], identity: Callable[[FilePage], Hashable]) -> None:
        sizes = Counter(self.names[page].series for page in pages)
        pairs = [pair for group in grouped(pages, identity) for pair in self._candidates(group)]
        for alike in grouped(pairs, self._kind_of):
            alike = [pair for pair in alike if not self._spare.keys() & set(pair)]
            is_complete = alike and all(sizes[self.names[page].series] == len(alike) for page in alike[0])
            for better, worse in self._confirmed(alike, bool(is_complete)) if alike else ():
                self.pass_over(worse, better)

    def _candidates(self, group: list[FilePage]) -> Iterator[Pair]:
        parts = [group] if len(group) <= MOST_COMPARED else grouped(group, lambda p: self.names[p].words)
        for part in parts:
            if 1 < len(part) <= MOST_COMPARED:
                pairs = combinations(sorted(part, key=self._quality, reverse=True), 2)
                yield from (pair for pair in pairs if self._may_be_copies(*pair))

    def _may_be_copies(self, a: FilePage, b: FilePage) -> bool:
        """Whether two pages are worth comparing.

        Files of one format and size are recto and verso or two volumes, unless only a role parts them.
        """
        first, second = self.names[a], self.names[b]
        if self._have_one_name(a, b):
            return (first.folder, first.suffix, first.roles) != (second.folder, second.suffix, second.roles)
        return (first.suffix != second.suffix or differ_in_scale(a, b)) and have_one_shape(a, b)

    def _have_one_name(self, a: FilePage, b: FilePage) -> bool:
        return self.names[a].identity == self.names[b].identity

    def _kind_of(self, pair: Pair) -> Hashable:
        """Return a pair's kind. Pairs of one kind are all copies or none, as a rule."""
        names = [self.names[page] for page in pair]
        patterns = [] if self._have_one_name(*pair) else [(name.folder, name.pattern) for name in names]
        return names[0].series, names[1].series, *patterns

    def _confirmed(self, pairs: list[Pair], is_complete: bool) -> list[Pair]:
        have_one_name = self._have_one_name(*pairs[0])
        if have_one_name and self._names_suffice(pairs, is_complete):
            return pairs
        pairs = [pair for pair in pairs if have_one_shape(*pair)]
        verdicts = {self._pixels.same(*pair) for pair in sample_of(pairs)}
        if False not in verdicts:
            return pairs if True in verdicts or have_one_name else []
        return [pair for pair in pairs if self._pixels.same(*pair)] if True in verdicts else []

    def _names_suffice(self, pairs: list[Pair], is_complete: bool) -> bool:
        a, b = pairs[0]
        first, second = self.names[a], self.names[b]
        differ_in_kind = first.suffix != second.suffix or differ_in_scale(a, b)
        if (first.roles ^ second.roles) & (MASTER | DERIVATIVE):
            return differ_in_kind
        is_regular = (
            is_complete and len(pairs) >= NO_ACCIDENT and all(have_one_shape(*pair) for pair in pairs)
        )
        return is_regular and (differ_in_kind or all(a.file.size == b.file.size for a, b in pairs))

    def _find_whole_books(self) -> None:
        """Find a PDF, DjVu or TIFF of many pages that lies beside the same pages in another form."""
        books = grouped(self.kept, lambda p: self.names[p].place if self._is_single(p) else p.file)
        books = [pages for pages in books if len(pages) > 1]
        for group in [books] if len(books) <= MOST_COMPARED else grouped(books, self._title):
            for a, b in combinations(group if len(group) <= MOST_COMPARED else (), 2):
                if self._may_be_one_book(a, b) and (pairs := self._aligned(a, b)):
                    first, second = (
                        sum(map(self._quality, side)) for side in zip(*sample_of(pairs, 3), strict=True)
                    )
                    for better, worse in pairs if first >= second else (pair[::-1] for pair in pairs):
                        self.pass_over(worse, better)

    def _title(self, book: list[FilePage]) -> Hashable:
        name = self.names[book[0]]
        return name.place if self._is_single(book[0]) or not name.words else (*name.place, name.words)

    def _may_be_one_book(self, a: list[FilePage], b: list[FilePage]) -> bool:
        if (self._is_single(a[0]) and self._is_single(b[0])) or {a[-1], b[-1]} & self._spare.keys():
            return False
        return self.names[a[0]].suffix != self.names[b[0]].suffix or self._title(a) == self._title(b)

    def _aligned(self, a: list[FilePage], b: list[FilePage]) -> list[Pair]:
        """Pair the pages of two books, if they are the same. One may have a few more at its start or end."""
        count = min(len(a), len(b))
        if abs(len(a) - len(b)) <= MOST_ADDED_PAGES:
            for start in range(abs(len(a) - len(b)) + 1):
                sides = (pages[start:] if len(pages) > count else pages for pages in (a, b))
                pairs = list(zip(*sides, strict=False))
                sample = sample_of(pairs)
                if all(self._pixels.same(*pair) is not False for pair in sample) and any(
                    self._pixels.same(*pair) for pair in sample
                ):
                    return pairs
        return []

    def _find_previews(self) -> None:
        """Pass over a small picture that is named as a thumbnail or a cover, among much larger pages."""
        kept = self.kept
        named_so = dict.fromkeys(page for page in kept if self._is_named_as_preview(page))
        if named_so and (others := [page for page in kept if page not in named_so]):
            usual = median(max(page.header[:2]) for page in sample_of(others))
            for page in named_so:
                if 0 < max(page.header[:2]) <= min(THUMBNAIL_SIDE, usual / 2):
                    self.pass_over(page)

    def _is_named_as_preview(self, page: FilePage) -> bool:
        name = self.names[page]
        return page.is_whole_file and bool(name.roles & THUMBNAIL or COVER_NAMES.intersection(name.words))

    def _quality(self, page: FilePage) -> float:
        """Return a page's number of pixels, weighed by what they are worth to an illustration."""
        name, (width, height, is_bitonal) = self.names[page], page.header
        if width * height > (MAX_GREY_PIXELS if is_bitonal else MAX_COLOUR_PIXELS):
            return 1
        weights = (
            (is_bitonal or "bw" in name.roles, 0.1),  # grey at 300 dpi shows a plate better than this at 600
            (page.file.format in (Format.PDF, Format.DJVU), 0.5),  # they are compressed hard
            (name.suffix in LOSSLESS_SUFFIXES, 1.1),
            (bool(name.roles & MASTER), 1.5),
        )
        quality = float(width * height)
        for applies, weight in weights:
            quality *= weight if applies else 1
        return quality
