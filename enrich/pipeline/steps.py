"""What workers do with a page: read → analyse → segment → caption. Each step takes and gives plain values."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from enrich.captions import TextSample, decide_figures, observe_style, sample_text
from enrich.captions.lettering import read_lettering
from enrich.captions.model import CaptionModel
from enrich.captions.surroundings import is_bare_plate, lone_caption, with_citations, with_facing_caption
from enrich.core.book_context import BookContext, CaptionStyle
from enrich.core.geometry import Box, turn_clockwise
from enrich.core.jpeg import PAGE_SIDE, PICTURE_SIDE, Jpeg, encode_jpeg, encode_scan
from enrich.core.lettering import Depth, Lettering
from enrich.core.regions import Caption, Kind, PageLayout, Region, Word
from enrich.layout.method import Method, Paints, StudiesBook
from enrich.layout.overlay import draw_regions
from enrich.pages import decode_page, region_in_input, straighten
from enrich.pages.model import Page, Scan
from enrich.pages.page_numbers import read_numerals
from enrich.pages.upright.mapping import Leaf, box_around, mapped
from enrich.pages.upright.spreads import Leaves, join_across_fold
from enrich.text.analysis import Findings
from index.images import Pixels


@dataclass
class PageNotes:
    """What was found on a page while its book was studied. It is handed on, so that none is found twice."""

    as_scanned: Findings = field(default_factory=Findings)
    # By the bytes of each leaf's map to the input, which differ if it is straightened in another way.
    leaves: dict[bytes, Findings] = field(default_factory=dict)
    proposals: dict[bytes, Sequence[Region]] = field(default_factory=dict)

    def straighten(self, page: Page, language: str) -> Sequence[Leaf]:
        """Return a page's leaves, whose analyses start from these notes and add to them."""
        leaves = straighten(page, language, self.as_scanned)
        for leaf in leaves:
            leaf.analysis.findings = self.leaves.setdefault(leaf.to_input.tobytes(), leaf.analysis.findings)
        return leaves

    def propose(self, method: Method, leaf: Leaf) -> Sequence[Region]:
        """Return the regions that a layout method finds on a leaf."""
        if (key := leaf.to_input.tobytes()) not in self.proposals:
            self.proposals[key] = method.find_regions(leaf.analysis)
        return self.proposals[key]


@dataclass(frozen=True)
class SegmentedPage:
    layout: PageLayout
    lone_caption: Caption | None = None  # all that the page holds: it is for the plate before or after
    image: Jpeg | None = None
    crops: tuple[Jpeg, ...] = ()  # one for each illustration, upright
    words: tuple[Word, ...] = ()  # the file's own text, in the input's pixels
    numerals: tuple[str, ...] = ()  # of the first and last lines: one may be the printed page number
    lettering: Lettering = field(default_factory=Lettering)  # in the input's pixels


@dataclass(frozen=True)
class Segmenter:
    """The steps for the pages of one book. Workers load the shipped caption model themselves."""

    method: Method
    book: BookContext = field(default_factory=BookContext)
    model: CaptionModel | None = None
    reads_captions: bool = True

    def layout_only(self, scan: Scan, notes: PageNotes | None = None) -> SegmentedPage:
        """Return a page's regions with their captions."""
        page = decode_page(scan)
        return self._segmented(page, self._decide(page, notes))

    def with_overlay(self, scan: Scan, notes: PageNotes | None = None) -> SegmentedPage:
        """Return a page's regions, and an image of the page with them drawn on it."""
        page = decode_page(scan)
        segmented = self._segmented(page, self._decide(page, notes))
        shown = [region.scaled(page.pixels.shape[1] / page.width) for region in segmented.layout.regions]
        ground = self.method.paint(page.pixels) if isinstance(self.method, Paints) else page.pixels
        return replace(segmented, image=encode_jpeg(draw_regions(ground, shown), PAGE_SIDE))

    def for_library(self, scan: Scan, notes: PageNotes | None = None) -> SegmentedPage:
        """Return all that a library keeps of a page."""
        page = decode_page(scan)
        leaves = [(leaf, with_citations(leaf.analysis, own)) for leaf, own in self._decide(page, notes)]
        figures = ((leaf, it) for leaf, regions in leaves for it in regions if it.kind == Kind.ILLUSTRATION)
        return replace(
            self._segmented(page, leaves),
            image=encode_scan(page.pixels, PAGE_SIDE),
            crops=tuple(_crop(leaf, figure) for leaf, figure in figures),
            words=page.words_in_input,
            numerals=tuple(numeral for leaf, _ in leaves for numeral in read_numerals(leaf.analysis)),
            lettering=_lettering(leaves, Depth.GLANCE),
        )

    def sample_text(self, scan: Scan, notes: PageNotes) -> tuple[list[TextSample], PageNotes]:
        """Return a few lines of each leaf, for the survey of the book."""
        leaves = notes.straighten(decode_page(scan), self.book.language)
        return [sample_text(leaf.analysis) for leaf in leaves], notes

    def sample_style(self, scan: Scan, notes: PageNotes) -> tuple[list[CaptionStyle], PageNotes]:
        """Return what each leaf shows of how the book sets its captions."""
        leaves = notes.straighten(decode_page(scan), self.book.language)
        proposals = ((leaf.analysis, notes.propose(self.method, leaf)) for leaf in leaves)
        return [observe_style(*proposal, self.book, self.model) for proposal in proposals], notes

    def sample_pixels(self, scan: Scan, notes: PageNotes) -> tuple[list[Pixels], PageNotes]:
        """Return each leaf's pixels, for a method that studies the book."""
        return [leaf.pixels for leaf in notes.straighten(decode_page(scan), self.book.language)], notes

    def _decide(self, page: Page, notes: PageNotes | None) -> Leaves:
        notes, leaves = notes or PageNotes(), []
        proposals = [
            (leaf, notes.propose(self.method, leaf)) for leaf in notes.straighten(page, self.book.language)
        ]
        for leaf, regions in join_across_fold(proposals):
            if self.reads_captions:
                regions = decide_figures(leaf.analysis, regions, self.book, self.model)
            leaves.append((leaf, [region for region in regions if leaf.pixels[region.box.slices].size]))
        return leaves

    def _segmented(self, page: Page, leaves: Leaves) -> SegmentedPage:
        regions = tuple(region_in_input(region, leaf, page) for leaf, own in leaves for region in own)
        layout = PageLayout(page.file, page.number, page.width, page.height, regions)
        if not self.reads_captions or (layout.illustrations and not is_bare_plate(layout)):
            return SegmentedPage(layout)
        empty = (leaf for leaf, own in leaves if all(region.kind != Kind.ILLUSTRATION for region in own))
        lone = next(filter(None, (lone_caption(leaf.analysis) for leaf in empty)), None)
        if lone and layout.illustrations:  # on the other page of an open book
            return SegmentedPage(with_facing_caption(layout, lone))
        return SegmentedPage(layout, lone)


def study_book(method: StudiesBook, sample: Sequence[Pixels]) -> Method:
    """Return a method once it has studied some pages of a book."""
    return method.study(sample)


def read_further(scan: Scan, figures: Sequence[Region], depth: Depth, language: str) -> Lettering:
    """Read more of a stored page.

    `figures` are its illustrations, boxed like the result in the input's pixels.
    """
    leaves = straighten(decode_page(scan), language)
    return _lettering([(leaf, _on_leaf(figures, leaf)) for leaf in leaves], depth)


def _on_leaf(figures: Sequence[Region], leaf: Leaf) -> list[Region]:
    """Map the figures that lie on a leaf from the input's pixels to its own."""
    to_leaf = np.linalg.inv(np.vstack([leaf.to_input, (0, 0, 1)]))[:2]

    def move(box: Box) -> Box:
        return box_around(mapped(box.corners, to_leaf)).intersection(leaf.analysis.box)

    moved = (
        replace(it, box=move(it.box), caption=it.caption and replace(it.caption, box=move(it.caption.box)))
        for it in figures
    )
    return [figure for figure in moved if figure.box.area]


def _lettering(leaves: Leaves, depth: Depth) -> Lettering:
    read = []
    for leaf, regions in leaves:
        figures = [region for region in regions if region.kind is Kind.ILLUSTRATION]
        scale = float(np.hypot(*leaf.to_input[0, :2]))
        read.append(read_lettering(leaf.analysis, figures, depth).mapped(leaf.box_in_input, scale, leaf.turn))
    return sum(read[1:], read[0]) if read else Lettering(depth)


def _crop(leaf: Leaf, region: Region) -> Jpeg:
    return encode_scan(turn_clockwise(leaf.pixels[region.box.slices], region.rotation), PICTURE_SIDE)
