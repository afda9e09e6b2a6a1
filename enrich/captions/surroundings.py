"""What else bears on a figure whose caption says little: a facing caption, a heading, a citing sentence."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

from enrich.captions.assignment import in_reading_order, is_notice
from enrich.captions.features import Setting, body_type
from enrich.captions.wording import CHAPTER, NOTICE, part_caption, split_number
from enrich.core.geometry import Box
from enrich.core.regions import Caption, Kind, PageLayout, Region, Word
from enrich.text.analysis import PageAnalysis
from enrich.text.languages import has_packs
from enrich.text.lines import Line, turned
from enrich.text.ocr import read_page
from enrich.text.words import is_in_capitals, words_of

LITTLE_INK = 0.025  # the share of a page that a few lines cover
MOST_LINES = 14
LEGIBLE = 0.6  # show-through and offset read worse
# Shares of the page's side, or of its area.
LARGEST_TYPE = 1 / 55  # a title is larger
DEEPEST = 0.35
MARGIN = 0.1  # where running heads and page numbers stand
SMALLEST_PLATE = 0.08
MOST_TEXT = 0.1  # on a plate

MOST_TRIED = 3  # headings
MOST_WORDS = 10  # in a heading
LEGIBLE_HEADING = 0.7
FEWEST_WORDS = 3  # in a caption that can do without a sentence
LONGEST_SENTENCE = 400  # letters
PAGE_NUMBERS = re.compile(r"^[\W\d]+|\s\W*\d\w{0,3}\W*$")
SENTENCE_BREAK = re.compile(
    r"(?:(?<=[^\W\d_]{4}[.!?])|(?<=[\d)][.!?]))\s+(?=[^\W\d_a-z])"
)  # not at "St. Paul"
BROKEN_WORD = re.compile(r"(?<=[^\W\d_])- (?=[a-z])")


def lone_caption(page: PageAnalysis) -> Caption | None:
    """Return the caption of a page that holds nothing else, such as a plate's tissue guard."""
    return None if page.is_blank or page.ink_share > LITTLE_INK else _as_lone_caption(page, page.lines)


def is_bare_plate(page: PageLayout) -> bool:
    """Tell whether a page holds one large picture that no caption describes, and next to no text."""
    figures, area = page.illustrations, page.width * page.height
    text = sum(region.box.area for region in page.regions if region.kind is Kind.TEXT)
    is_plate = len(figures) == 1 and figures[0].box.area >= SMALLEST_PLATE * area and text < MOST_TEXT * area
    return is_plate and not figures[0].is_described


def with_facing_caption(plate: PageLayout, caption: Caption) -> PageLayout:
    """Give a plate the caption of its facing page, which has no place on its own and takes its box."""
    (figure,) = plate.illustrations
    captioned = figure.captioned_by(replace(caption, box=figure.box))
    return replace(plate, regions=tuple(captioned if it is figure else it for it in plate.regions))


def caption_across_the_gutter(page: PageAnalysis, figure: Box) -> Caption | None:
    """Return the caption that stands alone opposite a plate, in the scan of an open book."""
    left = page.box._replace(width=page.box.width // 2)
    halves = sorted((left, left.moved(left.width, 0)), key=figure.share_inside)
    if page.box.width < page.box.height or figure.share_inside(halves[1]) < 0.9:
        return None
    return _as_lone_caption(page, [line for line in page.lines if line.box.share_inside(halves[0]) > 0.9])


def _as_lone_caption(page: PageAnalysis, lines: Sequence[Line]) -> Caption | None:
    """Return these lines as a caption, if they are one short block in small type, as no title page is."""
    top, bottom = (share * page.box.height for share in (MARGIN, 1 - MARGIN))
    lines = [
        it for it in lines if it.length > 2 * it.thickness and top < it.box.y + it.box.height / 2 < bottom
    ]
    if not 0 < len(lines) <= MOST_LINES:
        return None
    longest = max(lines, key=lambda line: line.length)
    rotation = page.rotation_of(longest) if longest.sideways else 0
    ordered = in_reading_order([line for line in lines if line.sideways == longest.sideways], rotation)
    readings = {line: page.read(line, rotation) for line in ordered}
    legible = {
        line: reading.text
        for line, reading in readings.items()
        if reading.confidence >= LEGIBLE and not is_notice(page, line, rotation)
    }
    if not legible:
        return None
    box, opening = Box.around(line.box for line in legible), next(iter(legible.values()))
    side = min(page.box.height, 1.5 * page.box.width)
    is_small = max(line.size for line in legible) < LARGEST_TYPE * side
    is_block = turned(box, rotation).height < DEEPEST * side
    parts = part_caption(list(legible.values()))
    is_prose = opening[0].islower() or CHAPTER.match(opening) or box.y < top + longest.thickness
    return Caption(box, *parts) if is_small and is_block and parts.text and not is_prose else None


def heading_above(page: PageAnalysis, figure: Box, captions: Collection[Line]) -> str | None:
    """Return the nearest line above a figure that stands by itself. The furthest is the running head."""
    level = [line for line in page.lines if not line.sideways]
    if not level:
        return None
    table = Setting(level, page.box, 0, body_type(level, [figure])).table
    is_set_off = ~(table["leading up"] < 1.4) & ~(table["leading down"] < 1.2) & (table["length"] > 2.5)
    is_alone = is_set_off & (table["block's lines"] <= 2) & (table["justified"] < 2)
    above = [it for it, alone in zip(level, is_alone, strict=True) if alone and it.box.bottom <= figure.y]
    for line in [line for line in reversed(above) if line not in captions][:MOST_TRIED]:
        reading = page.read(line)
        words, _, number = part_caption([PAGE_NUMBERS.sub("", CHAPTER.sub("", reading.text))])
        is_title = is_in_capitals(words) or (words[:1].isupper() and len(words.split()) <= MOST_WORDS)
        is_wordy = re.search(r"[^\W\d_]{4}", words) and not number and not NOTICE.search(words)
        if reading.confidence >= LEGIBLE_HEADING and is_title and is_wordy:
            return words
    return None


def with_citations(page: PageAnalysis, regions: Sequence[Region]) -> list[Region]:
    """Give each figure whose caption is little but a number the sentence on its page that cites it."""
    captions = [region.caption for region in regions if region.caption]
    terse = [
        it for it in captions if (it.number or "")[:1].isalpha() and len(words_of(it.text)) < FEWEST_WORDS
    ]
    words = page.own_text
    if terse and not words and has_packs() and len(page.lines) > len(captions) + 1:
        text = page.white.copy()
        for region in regions:
            if region.kind is Kind.ILLUSTRATION:
                text[region.box.slices] = 255  # or Tesseract would spend its time on the hatching
        words = read_page(text, page.language)
    boxes = [caption.box for caption in captions]
    return [
        replace(it, mention=citing_sentence(it.caption, words, boxes))
        if it.caption and it.caption in terse
        else it
        for it in regions
    ]


def citing_sentence(caption: Caption, words: Sequence[Word], captions: Sequence[Box]) -> str | None:
    """Return the first sentence among a page's words, outside its captions, that cites this number."""
    body = (word.text for word in words if all(word.box.share_inside(box) < 0.5 for box in captions))
    for sentence in SENTENCE_BREAK.split(BROKEN_WORD.sub("", " ".join(body))):
        cited = (split_number(sentence[word.start() :])[0] for word in re.finditer(r"\b[^\W\d_]", sentence))
        if len(sentence) <= LONGEST_SENTENCE and _plain(caption.number) in map(_plain, filter(None, cited)):
            return sentence
    return None


def _plain(number: str | None) -> tuple[str, str]:
    """Return a figure number in a form in which "FIG. 13" and "figure 13" are equal."""
    word, _, numeral = (number or "").casefold().partition(" ")
    return word[:2], numeral
