"""A page's regions, with a caption for each illustration that has one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from enrich.captions.assignment import LIKELY, Claim, assign
from enrich.captions.facing import caption_across_the_gutter, has_little_print, lone_caption
from enrich.captions.features import body_type
from enrich.captions.habit import UNKNOWN, Habit
from enrich.captions.hints import heading_above
from enrich.captions.model import CaptionModel, load_model
from enrich.captions.page import PageText
from enrich.captions.parting import part_captions, part_figures, with_missed_figures
from enrich.captions.wording import OWNER
from enrich.core.geometry import Box
from enrich.core.regions import Caption, Kind, Region, Word
from enrich.text.languages import packs_for
from index.images import Pixels

SURE_ORNAMENT = 0.7  # layout's score, from which a page is not read for an ornament's sake
SMALLEST_DRAWING = 0.02  # of the page; nor is it read for a smaller one
PLAINLY_A_CAPTION = 0.9  # the model's score
TYPICAL = 0.7  # its score for a caption that tells the book's habit
LARGEST_BOOKPLATE = 0.25  # of the page
BOOKPLATE_LINES = 8


@dataclass(frozen=True)
class CaptionReader:
    """For the pages of one book. It is sent to workers, which load the shipped model themselves."""

    language: str
    furniture: frozenset[str] = frozenset()  # see `BookContext`
    model: CaptionModel | None = None
    habit: Habit = UNKNOWN

    @property
    def identity(self) -> tuple[str, ...]:
        """What its readings depend on, for the recipe of a page."""
        return self.language, packs_for(self.language), (self.model or load_model()).digest

    def read(self, pixels: Pixels, regions: Sequence[Region], layer: Sequence[Word] = ()) -> list[Region]:
        """The regions in their order, with each illustration's caption, rotation and heading set.

        A figure that has several numbered captions is parted, and an ornament that has a caption becomes an
        illustration. `layer` is the file's own text.
        """
        area = pixels.shape[0] * pixels.shape[1]
        if not any(it.kind is Kind.ILLUSTRATION or _may_be_a_drawing(it, area) for it in regions):
            return list(regions)
        return self.read_text(PageText.of(pixels, self.language, layer, self.furniture), regions)

    def read_text(self, text: PageText, regions: Sequence[Region]) -> list[Region]:
        if _is_bookplate(text, regions):
            return [replace(it, kind=Kind.STAMP) if it.kind is Kind.ILLUSTRATION else it for it in regions]
        model = self.model or load_model()
        text = part_captions(replace(text, habit=self.habit), _figure_boxes(regions))
        regions = part_figures(text, _settle_ornaments(text, regions, model))
        claims = assign(text, boxes := _figure_boxes(regions), model)
        sure = (claim.lines if claim and claim.score >= LIKELY else frozenset() for claim in claims)
        if (whole := with_missed_figures(text, regions, dict(zip(boxes, sure, strict=True)))) != regions:
            regions, claims = whole, assign(text, _figure_boxes(whole), model)
        figures = [region for region in regions if region.kind is Kind.ILLUSTRATION]
        captions = {line for claim in claims if claim for line in claim.lines}
        captioned = [_with_caption(figure, claim) for figure, claim in zip(figures, claims, strict=True)]
        if len(figures) == 1 and not captioned[0].is_described:
            captioned = [captioned[0].captioned_by(caption_across_the_gutter(text, figures[0].box))]
        done = (
            it if it.is_described else replace(it, heading=heading_above(text, it.box, captions))
            for it in captioned
        )
        return [next(done) if region.kind is Kind.ILLUSTRATION else region for region in regions]

    def study(self, pixels: Pixels, regions: Sequence[Region]) -> Habit:
        """What a page's plain captions tell of its book's."""
        if not _figure_boxes(regions):
            return UNKNOWN
        return self.study_text(PageText.of(pixels, self.language, (), self.furniture), regions)

    def study_text(self, text: PageText, regions: Sequence[Region]) -> Habit:
        text = part_captions(text, boxes := _figure_boxes(regions))
        claims = assign(text, boxes, self.model or load_model())
        return Habit.of(text.pair_up(boxes), [it.lines if it and it.score > TYPICAL else () for it in claims])

    def read_lone(self, pixels: Pixels, layer: Sequence[Word] = ()) -> Caption | None:
        """The caption of a page that holds nothing else, such as a plate's tissue guard."""
        if not has_little_print(pixels):
            return None
        text = PageText.of(pixels, self.language, layer, self.furniture)
        return lone_caption(text, text.lines)


def _figure_boxes(regions: Sequence[Region]) -> list[Box]:
    return [region.box for region in regions if region.kind is Kind.ILLUSTRATION]


def _is_bookplate(text: PageText, regions: Sequence[Region]) -> bool:
    """A small picture, alone on its page but for a few words, of which some name an owner."""
    area = sum(box.area for box in _figure_boxes(regions))
    if len(text.lines) > BOOKPLATE_LINES or area > LARGEST_BOOKPLATE * text.box.area:
        return False
    return any(OWNER.match(text.reader.read(line).text) for line in text.lines if not line.sideways)


def _may_be_a_drawing(region: Region, page_area: int) -> bool:
    is_doubtful = region.kind is Kind.ORNAMENT and region.score < SURE_ORNAMENT
    return is_doubtful and region.box.area >= SMALLEST_DRAWING * page_area


def _settle_ornaments(text: PageText, regions: Sequence[Region], model: CaptionModel) -> list[Region]:
    """A drawing of carved foliage looks like a tailpiece. Only its caption tells them apart."""
    pictures = [region for region in regions if region.kind in (Kind.ILLUSTRATION, Kind.ORNAMENT)]
    if all(picture.kind is Kind.ILLUSTRATION for picture in pictures):
        return list(regions)
    boxes = [picture.box for picture in pictures]
    among_text = body_type(text.lines, boxes)["size"] > 0  # which the vignette of a title page is not

    def is_captioned(picture: Region, claim: Claim | None) -> bool:
        if not claim or claim.score < PLAINLY_A_CAPTION:
            return False
        is_numbered = (claim.caption.number or "")[:1].isalpha()
        is_below = claim.caption.box.y > picture.box.y + picture.box.height / 2
        return is_numbered or (is_below and among_text and _may_be_a_drawing(picture, text.box.area))

    pairs = zip(pictures, assign(text, boxes, model), strict=True)
    drawings = [picture for picture, claim in pairs if is_captioned(picture, claim)]
    return [replace(it, kind=Kind.ILLUSTRATION) if it in drawings else it for it in regions]


def _with_caption(figure: Region, claim: Claim | None) -> Region:
    if not claim:
        return figure
    # A credit may run up the edge of an upright picture, and a number may head a plate that lies sideways.
    decides = claim.caption.text or (claim.caption.number and claim.rotation)
    return replace(figure, caption=claim.caption, rotation=claim.rotation if decides else figure.rotation)
