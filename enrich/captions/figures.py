"""The stage that decides a page's figures, their captions and their rotations together."""

from collections.abc import Sequence
from dataclasses import replace

from enrich.captions.assignment import Claim, Scores, assign, score_lines
from enrich.captions.features import body_type, style_of
from enrich.captions.model import CaptionModel
from enrich.captions.splitting import add_missed_figures, numbers_of, split_captions, split_figures
from enrich.captions.surroundings import caption_across_the_gutter, heading_above
from enrich.captions.wording import OWNER
from enrich.core.book_context import BookContext, CaptionStyle
from enrich.core.geometry import Box
from enrich.core.regions import Kind, Region
from enrich.text.analysis import PageAnalysis

SURE_ORNAMENT = 0.7  # layout's score, from which a page is not read for an ornament's sake
SMALLEST_DRAWING = 0.02  # of the page; nor is it read for a smaller one
PLAINLY_A_CAPTION = 0.9  # the model's score
TYPICAL = 0.7  # its score for a caption that shows the book's style
LARGEST_BOOKPLATE = 0.25  # of the page
BOOKPLATE_LINES = 8


def decide_figures(
    page: PageAnalysis, proposed: Sequence[Region], book: BookContext, model: CaptionModel | None = None
) -> list[Region]:
    """Return a page's regions, with each illustration's box, caption and rotation settled.

    Each is evidence for the others: a box with two numbered captions is two figures, an ornament with a
    caption is an illustration, and a sideways caption turns its picture.

    :param proposed: the regions that a layout method found.
    :param model: a caption model other than the shipped one.
    """
    if not any(it.kind is Kind.ILLUSTRATION or _may_be_a_drawing(it, page) for it in proposed):
        return list(proposed)
    if _is_bookplate(page, proposed):
        return [replace(it, kind=Kind.STAMP) if it.kind is Kind.ILLUSTRATION else it for it in proposed]
    page = split_captions(page, _figure_boxes(proposed))
    regions = add_missed_figures(page, split_figures(page, proposed))
    pictures = [region for region in regions if _may_have_a_caption(region, page)]
    scores = score_lines(page, [picture.box for picture in pictures], book, model)
    figures = [it for it in pictures if it.kind is Kind.ILLUSTRATION or _is_a_drawing(it, page, scores)]
    claims = assign(page, [figure.box for figure in figures], scores)
    decided = dict(zip(figures, _captioned(page, figures, claims), strict=True))
    return [decided.get(region, region) for region in regions]


def observe_style(
    page: PageAnalysis, proposed: Sequence[Region], book: BookContext, model: CaptionModel | None = None
) -> CaptionStyle:
    """Return what the plain captions of one page show of its book's caption style."""
    if not (figures := _figure_boxes(proposed)):
        return CaptionStyle()
    page = split_captions(page, figures)
    scores = score_lines(page, figures, book, model)
    claims = assign(page, figures, scores)
    return style_of(scores.pairings, [it.lines if it and it.score > TYPICAL else () for it in claims])


def _figure_boxes(regions: Sequence[Region]) -> list[Box]:
    return [region.box for region in regions if region.kind is Kind.ILLUSTRATION]


def _is_bookplate(page: PageAnalysis, regions: Sequence[Region]) -> bool:
    """Tell whether the page holds only a small picture and a few words, of which some name an owner."""
    area = sum(box.area for box in _figure_boxes(regions))
    if len(page.lines) > BOOKPLATE_LINES or area > LARGEST_BOOKPLATE * page.box.area:
        return False
    return any(OWNER.match(page.read(line).text) for line in page.lines if not line.sideways)


def _may_be_a_drawing(region: Region, page: PageAnalysis) -> bool:
    is_doubtful = region.kind is Kind.ORNAMENT and region.score < SURE_ORNAMENT
    return is_doubtful and region.box.area >= SMALLEST_DRAWING * page.box.area


def _may_have_a_caption(region: Region, page: PageAnalysis) -> bool:
    if region.kind is Kind.ORNAMENT:
        return _may_be_a_drawing(region, page) or bool(numbers_of(page, region.box))
    return region.kind is Kind.ILLUSTRATION


def _is_a_drawing(ornament: Region, page: PageAnalysis, scores: Scores) -> bool:
    """Tell a drawing of carved foliage from a tailpiece, which it looks like, by its caption."""
    claim = scores.own_claim(page, ornament.box)
    if not claim or claim.score < PLAINLY_A_CAPTION:
        return False
    is_numbered = (claim.caption.number or "")[:1].isalpha()
    is_below = claim.caption.box.y > ornament.box.y + ornament.box.height / 2
    among_text = body_type(page.lines, list(scores.by_figure))["size"] > 0  # a title page's vignette is not
    return is_numbered or (is_below and among_text and _may_be_a_drawing(ornament, page))


def _captioned(page: PageAnalysis, figures: Sequence[Region], claims: Sequence[Claim | None]) -> list[Region]:
    """Give each figure its caption and rotation. One that no caption describes gets its heading."""
    captioned = [_with_caption(figure, claim) for figure, claim in zip(figures, claims, strict=True)]
    if len(figures) == 1 and not captioned[0].is_described:
        captioned = [captioned[0].captioned_by(caption_across_the_gutter(page, figures[0].box))]
    taken = {line for claim in claims if claim for line in claim.lines}
    return [
        it if it.is_described else replace(it, heading=heading_above(page, it.box, taken)) for it in captioned
    ]


def _with_caption(figure: Region, claim: Claim | None) -> Region:
    figure = replace(figure, kind=Kind.ILLUSTRATION)
    if not claim:
        return figure
    # A credit may run up the edge of an upright picture, and a number may head a plate that lies sideways.
    decides = claim.caption.text or (claim.caption.number and claim.rotation)
    return replace(figure, caption=claim.caption, rotation=claim.rotation if decides else figure.rotation)
