"""The steps that workers run. Each takes and gives plain values, and touches no library."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from enrich.captions import CaptionReader, TextSample, sample_text
from enrich.captions.facing import is_bare_plate, with_facing_caption
from enrich.captions.habit import Habit
from enrich.captions.hints import with_mentions
from enrich.core.geometry import turn_clockwise
from enrich.core.jpeg import PAGE_SIDE, PICTURE_SIDE, Jpeg, decode_jpeg, encode_jpeg
from enrich.core.regions import Caption, Kind, PageLayout, Region, Word
from enrich.layout.method import Method, Paints, StudiesBook
from enrich.layout.overlay import draw_regions
from enrich.pages import decode_image, decode_page, region_in_input, straighten
from enrich.pages.model import Leaf, Page, Scan
from enrich.pages.page_numbers import numerals_among, read_numerals
from index.images import Pixels
from index.ranking import Description, Ranker

FEWEST_WORDS = 30  # a file's own text with fewer may be only the scanner's watermark

Leaves = Sequence[tuple[Leaf, Sequence[Region]]]


@dataclass(frozen=True)
class SegmentedPage:
    layout: PageLayout
    lone_caption: Caption | None = None  # all that the page holds: it is for the plate before or after
    image: Jpeg | None = None
    crops: tuple[Jpeg, ...] = ()  # one for each illustration, upright
    words: tuple[Word, ...] = ()  # the file's own text, in the input's pixels
    numerals: tuple[str, ...] = ()  # of the first and last lines: one may be the printed page number


@dataclass(frozen=True)
class Segmenter:
    method: Method
    captions: CaptionReader | None

    def layout_only(self, scan: Scan) -> SegmentedPage:
        page = decode_page(scan)
        return self._segmented(page, self._find(page))

    def with_overlay(self, scan: Scan) -> SegmentedPage:
        """The image is the page with its regions drawn on it."""
        page = decode_page(scan)
        segmented = self._segmented(page, self._find(page))
        shown = [region.scaled(page.pixels.shape[1] / page.width) for region in segmented.layout.regions]
        ground = self.method.paint(page.pixels) if isinstance(self.method, Paints) else page.pixels
        return replace(segmented, image=encode_jpeg(draw_regions(ground, shown), PAGE_SIDE))

    def for_library(self, scan: Scan) -> SegmentedPage:
        page = decode_page(scan)
        leaves = [(leaf, self._with_mentions(leaf, regions)) for leaf, regions in self._find(page)]
        figures = ((leaf, it) for leaf, regions in leaves for it in regions if it.kind == Kind.ILLUSTRATION)
        return replace(
            self._segmented(page, leaves),
            image=encode_jpeg(page.pixels, PAGE_SIDE),
            crops=tuple(_crop(leaf, figure) for leaf, figure in figures),
            words=page.words_in_input,
            numerals=tuple(numeral for leaf, _ in leaves for numeral in self._numerals(leaf)),
        )

    def habit(self, scan: Scan) -> list[Habit]:
        """What each leaf tells of how the book sets its captions."""
        assert self.captions
        leaves = (leaf.pixels for leaf in straighten(decode_page(scan)))
        return [self.captions.study(pixels, self.method.find_regions(pixels)) for pixels in leaves]

    def _find(self, page: Page) -> Leaves:
        leaves = []
        for leaf in straighten(page):
            regions: Sequence[Region] = self.method.find_regions(leaf.pixels)
            if self.captions:
                regions = self.captions.read(leaf.pixels, regions, leaf.words)
            leaves.append((leaf, [region for region in regions if leaf.pixels[region.box.slices].size]))
        return leaves

    def _segmented(self, page: Page, leaves: Leaves) -> SegmentedPage:
        regions = tuple(region_in_input(region, leaf, page) for leaf, own in leaves for region in own)
        layout = PageLayout(page.file, page.number, page.width, page.height, regions)
        if not self.captions or (layout.illustrations and not is_bare_plate(layout)):
            return SegmentedPage(layout)
        empty = (leaf for leaf, own in leaves if all(region.kind != Kind.ILLUSTRATION for region in own))
        lone = next(filter(None, (self.captions.read_lone(leaf.pixels, leaf.words) for leaf in empty)), None)
        if lone and layout.illustrations:  # on the other page of an open book
            return SegmentedPage(with_facing_caption(layout, lone))
        return SegmentedPage(layout, lone)

    def _with_mentions(self, leaf: Leaf, regions: Sequence[Region]) -> Sequence[Region]:
        if not self.captions:
            return regions
        return with_mentions(leaf.pixels, regions, self.captions.language, _own_text(leaf))

    def _numerals(self, leaf: Leaf) -> list[str]:
        if words := _own_text(leaf):
            return numerals_among(words)
        return read_numerals(leaf.pixels, self.captions.language) if self.captions else []


def _own_text(leaf: Leaf) -> Sequence[Word]:
    return leaf.words if len(leaf.words) >= FEWEST_WORDS else ()


def _crop(leaf: Leaf, region: Region) -> Jpeg:
    return encode_jpeg(turn_clockwise(leaf.pixels[region.box.slices], region.rotation), PICTURE_SIDE)


def sample_words(scan: Scan, language: str | None) -> list[TextSample]:
    return [sample_text(leaf.pixels, language) for leaf in straighten(decode_page(scan))]


def sample_pixels(scan: Scan) -> list[Pixels]:
    return [leaf.pixels for leaf in straighten(decode_page(scan))]


def study_book(method: StudiesBook, sample: Sequence[Pixels]) -> Method:
    return method.study(sample)


def prepare_photograph(data: bytes, name: str, ranker: Ranker) -> tuple[Jpeg, Description]:
    """The stored copy is described, as it would be by any later ranker."""
    jpeg = encode_jpeg(decode_image(data, name, PICTURE_SIDE), PICTURE_SIDE)
    return jpeg, describe_stored(jpeg.data, ranker)


def describe_stored(data: bytes, ranker: Ranker) -> Description:
    return ranker.describe(decode_jpeg(data))
