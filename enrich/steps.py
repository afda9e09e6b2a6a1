"""The steps that workers run. Each takes and gives plain values, and touches no library."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from enrich.captions import TextSample, read_captions, sample_text
from enrich.geometry import turn_clockwise
from enrich.jpeg import PAGE_SIDE, PICTURE_SIDE, Jpeg, decode_jpeg, encode_jpeg
from enrich.layout.method import Method, Paints, StudiesBook
from enrich.layout.overlay import draw_regions
from enrich.pages import decode_image, decode_page, region_in_input, straighten
from enrich.pages.model import Leaf, Page, Scan
from enrich.regions import Kind, PageLayout, Region
from index.images import Pixels
from index.ranking import Description, Ranker


@dataclass(frozen=True)
class SegmentedPage:
    layout: PageLayout
    image: Jpeg | None = None
    crops: tuple[Jpeg, ...] = ()  # one for each illustration, upright


@dataclass(frozen=True)
class Segmenter:
    method: Method
    language: str | None  # None reads no captions

    def layout_only(self, scan: Scan) -> SegmentedPage:
        page = decode_page(scan)
        return SegmentedPage(_layout(page, list(self._find(page))))

    def with_overlay(self, scan: Scan) -> SegmentedPage:
        """The image is the page with its regions drawn on it."""
        page = decode_page(scan)
        layout = _layout(page, list(self._find(page)))
        shown = [region.scaled(page.pixels.shape[1] / page.width) for region in layout.regions]
        ground = self.method.paint(page.pixels) if isinstance(self.method, Paints) else page.pixels
        return SegmentedPage(layout, encode_jpeg(draw_regions(ground, shown), PAGE_SIDE))

    def with_images(self, scan: Scan) -> SegmentedPage:
        page = decode_page(scan)
        found = list(self._find(page))
        crops = (_crop(leaf, region) for leaf, region in found if region.kind == Kind.ILLUSTRATION)
        return SegmentedPage(_layout(page, found), encode_jpeg(page.pixels, PAGE_SIDE), tuple(crops))

    def _find(self, page: Page) -> Iterator[tuple[Leaf, Region]]:
        for leaf in straighten(page):
            regions: Sequence[Region] = self.method.find_regions(leaf.pixels)
            if self.language:
                regions = read_captions(leaf, regions, self.language)
            yield from ((leaf, region) for region in regions if leaf.pixels[region.box.slices].size)


def _layout(page: Page, found: Sequence[tuple[Leaf, Region]]) -> PageLayout:
    regions = tuple(region_in_input(region, leaf, page) for leaf, region in found)
    return PageLayout(page.file, page.number, page.width, page.height, regions)


def _crop(leaf: Leaf, region: Region) -> Jpeg:
    return encode_jpeg(turn_clockwise(leaf.pixels[region.box.slices], region.rotation), PICTURE_SIDE)


def sample_words(scan: Scan, language: str | None) -> list[TextSample]:
    return [sample_text(leaf, language) for leaf in straighten(decode_page(scan))]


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
