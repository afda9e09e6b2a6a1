"""From the model's scores to captions: the lines of a page are dealt out among all its figures at once."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import compress, groupby

import numpy as np
from numpy.typing import NDArray

from enrich.captions.features import Pairing, pair_up
from enrich.captions.model import CaptionModel, load_model
from enrich.captions.roles import LineRole, line_roles
from enrich.captions.wording import (
    NOTICE,
    Parts,
    is_same_head,
    letters_of,
    part_caption,
    split_entries,
    split_number,
    tidy,
)
from enrich.core.book_context import BookContext
from enrich.core.geometry import Box
from enrich.core.lettering import PrintedLine
from enrich.core.regions import Caption
from enrich.text.analysis import MARGIN, PageAnalysis
from enrich.text.lines import Line, rows_of, turned
from enrich.text.ocr import Reading

LIKELY = 0.4  # a missed line costs a little more than a stray one
BEST_GUESS = 0.2  # for a figure that would otherwise have no caption
BOLD_GUESS = 0.06  # the same, in a book whose other figures have them
AS_GOOD = 0.3  # of a guess's best line
CERTAIN = 0.95  # for a line that many pages have, since the plates of an album may all have one caption
PLAINLY_A_CREDIT = 0.85  # the probability of that role
LEGIBLE = 0.25  # OCR's confidence in a line; below it the line is hatching or handwriting
COLUMN_LINES = 5  # flush with each other on both sides
# In thicknesses of a line.
SET_APART = 2.5
OPENING = 8  # a shorter line may hold only the opening of a notice
SURELY_SIDEWAYS = 4  # a shorter line reads nearly as well upside down


@dataclass(frozen=True)
class Claim:
    """A figure's caption, with the lines that it was read from and the best one's score."""

    caption: Caption
    lines: frozenset[Line]
    rotation: int
    score: float


@dataclass(frozen=True)
class Scores:
    """The model's verdict on a page's lines, for each figure that may have a caption."""

    by_figure: Mapping[Box, Mapping[Line, float]]  # the probability of each line that is worth considering
    sideways: int  # the turn that sets the page's sideways lines upright
    pairings: Sequence[Pairing]

    def own_claim(self, page: PageAnalysis, figure: Box) -> Claim | None:
        """Return the caption that one figure gets when all compete."""
        figures = list(self.by_figure)
        return assign(page, figures, self)[figures.index(figure)]


def score_lines(
    page: PageAnalysis, figures: Sequence[Box], book: BookContext, model: CaptionModel | None = None
) -> Scores:
    """Score each line near each figure, leaving out running heads, scanners' notices and doubtful prose."""
    sideways = sideways_turn(page, figures)
    pairings = pair_up(page.lines, figures, page.box, sideways)
    scored = (model or load_model()).score(pairings, page.read, book.caption_style)
    least = BOLD_GUESS if book.caption_style.captions_its_figures else BEST_GUESS
    by_figure = {figure: dict[Line, float]() for figure in figures}
    for pairing, probabilities in zip(pairings, scored, strict=True):
        setting, rotation = pairing.setting, pairing.setting.rotation
        is_prose_or_heading = (pairing.table["block's justified"] >= 1) | (pairing.table["gap above"] > 0)
        for at in np.flatnonzero((probabilities >= least) & ~_is_column_after_caption(pairing)).tolist():
            line, score = setting.lines[at], float(probabilities[at])
            number, _ = split_number(page.read(setting.lines[setting.head[at]], rotation).text)
            if (score < LIKELY and is_prose_or_heading[at] and not number) or is_notice(page, line, rotation):
                continue
            if score >= CERTAIN or not is_running_head(page, line, rotation, book.furniture):
                by_figure[figures[pairing.figure]][line] = score
    return Scores(by_figure, sideways, pairings)


def _is_column_after_caption(pairing: Pairing) -> NDArray[np.bool_]:
    """Mark the running text that stands in narrow columns under a wide figure, set apart from its caption."""
    table = pairing.table
    is_body = (table["block's justified"] >= COLUMN_LINES) & (np.abs(table["block's size to body"]) < 0.1)
    is_narrow = table["block's width to figure"] < 0.6
    column = is_body & is_narrow & (table["widest leading between"] > SET_APART)
    return column | (pairing.between & column).any(axis=1)  # and whatever lies beyond it


def assign(page: PageAnalysis, figures: Sequence[Box], scores: Scores) -> list[Claim | None]:
    """Return each figure's caption.

    A line goes to the figure that scores it best. A figure that is left bare shares a neighbour's caption, or
    else takes its own best guess.
    """
    rivals = [scores.by_figure[figure] for figure in figures]
    best = {line: max(own.get(line, 0) for own in rivals) for own in rivals for line in own}
    claims = []
    for figure, own in zip(figures, rivals, strict=True):
        won = {line for line, score in own.items() if score >= best[line]}
        likely = {line for line, score in own.items() if score >= LIKELY}
        # A caption between two figures that is the upper one's is not also the lower one's.
        shared = {it for it in likely if it in won or it.sideways or it.box.y > figure.y + it.thickness}
        floor = AS_GOOD * max((own[line] for line in won - likely), default=0)
        guessed = {line for line in won if own[line] >= floor}
        tries = [
            _claim(
                page, figure, {line: score for line, score in own.items() if line in lines}, scores.sideways
            )
            for lines in (won & likely, shared, guessed)
        ]
        claims.append(next((it for it in tries if it and (it.caption.text or it.caption.number)), tries[0]))
    return _with_own_entries(claims, figures)


def sideways_turn(page: PageAnalysis, figures: Sequence[Box]) -> int:
    """Return the turn that sets the sideways lines upright, as told by the longest one beside a figure."""

    def weight(line: Line) -> float:
        beside = any(line.box.intersection(it.grown(8 * line.thickness)).area for it in figures)
        outside = 1.05 - max(map(line.box.share_inside, figures), default=0)
        return line.length * outside * (1 if beside else 0.1)

    long = [it for it in page.lines if it.sideways and it.length > SURELY_SIDEWAYS * it.thickness]
    return page.rotation_of(max(long, key=weight)) if long else 90


def is_notice(page: PageAnalysis, line: Line, rotation: int) -> bool:
    """Tell whether a line is a scanning library's: "Original from", or its name close under that."""
    over = turned(line.box, rotation).moved(0, -round(line.thickness))
    alike = (it for it in page.lines if it.sideways == line.sideways)
    near = (it for it in alike if turned(it.box, rotation).intersection(over).area)
    openings = (page.read(it, rotation).text for it in near if it.length < OPENING * it.thickness)
    return any(map(NOTICE.search, (page.read(line, rotation).text, *openings)))


def is_running_head(page: PageAnalysis, line: Line, rotation: int, furniture: Collection[str]) -> bool:
    """Tell whether a line in the margin says what stands on many pages of the book."""
    if min(line.box.y, page.box.height - line.box.bottom) >= MARGIN * page.box.height:
        return False
    letters = letters_of(page.read(line, rotation).text)
    return any(is_same_head(letters, other) for other in furniture)


def in_reading_order(lines: Sequence[Line], rotation: int = 0) -> list[Line]:
    """Order lines row by row. A legend in columns is read one column after the other."""
    ordered = []
    for in_pieces, group in groupby(rows_of(lines, rotation), key=lambda row: len(row) > 1):
        rows = list(group)
        run = [line for row in rows for line in row]
        if in_pieces:
            starts = [turned(line.box, rotation).x for line in max(rows, key=len)]
            run.sort(key=lambda line: np.abs(np.subtract(starts, turned(line.box, rotation).x)).argmin())
        ordered += run
    return ordered


def _claim(page: PageAnalysis, figure: Box, scores: dict[Line, float], sideways: int) -> Claim | None:
    """Read some scored lines as one caption, which runs the way that its best words do.

    A plate may lie sideways under a level number, and a credit may run up the edge of an upright one.
    """
    ways = []
    for rotation in (0, sideways):
        own = in_reading_order([line for line in scores if line.sideways == bool(rotation)], rotation)
        readings = {line: page.read(line, rotation) for line in own}
        if legible := {line: it for line, it in readings.items() if it.confidence >= LEGIBLE}:
            ways.append((_parts_of(legible, rotation, figure, page.box), list(legible), rotation))
    if not (ways := [way for way in ways if any(way[0])]):
        return None
    ways.sort(key=lambda way: (bool(way[0].text), max(scores[line] for line in way[1])), reverse=True)
    (parts, lines, rotation), other = ways[0], ways[-1][0]
    box = Box.around(line.box for line in lines)
    caption = Caption(box, parts.text, parts.credit or other.credit, parts.number or other.number)
    return Claim(caption, frozenset(lines), rotation, max(scores[line] for line in lines))


def _parts_of(readings: Mapping[Line, Reading], rotation: int, figure: Box, page: Box) -> Parts:
    """Split a caption into its parts.

    A line that the model of roles takes for a credit or an imprint is one.
    """
    lines = [
        PrintedLine(it.text, line.box, line.size, it.confidence, rotation) for line, it in readings.items()
    ]
    roles = line_roles(lines, [figure], page)
    is_credit = roles[:, LineRole.CREDIT] + roles[:, LineRole.IMPRINT] > PLAINLY_A_CREDIT
    # Where a stock phrase shows the credit, the rest of its line may be the title.
    is_credit &= [not any(part_caption([line.text])[1:]) for line in lines]
    is_credit |= roles[:, LineRole.IMPRINT] > PLAINLY_A_CREDIT
    parts = part_caption([line.text for line in compress(lines, ~is_credit)])
    credits = [parts.credit, *(tidy(line.text).strip(" .,[]") for line in compress(lines, is_credit))]
    return parts._replace(credit="; ".join(filter(None, credits)) or None)


def _with_own_entries(claims: list[Claim | None], figures: Sequence[Box]) -> list[Claim | None]:
    """Give each figure its own part of a shared caption such as "1. The nave. 2. The choir"."""
    result = list(claims)
    for index, claim in enumerate(claims):
        if not claim:
            continue
        sharers = [other for other, it in enumerate(claims) if it and it.lines & claim.lines]
        sharers.sort(key=lambda other: turned(figures[other], claim.rotation).x)
        entries = split_entries(Parts(claim.caption.text, claim.caption.credit, claim.caption.number))
        if len(entries) == len(sharers) > 1:
            result[index] = replace(claim, caption=Caption(claim.caption.box, *entries[sharers.index(index)]))
    return result
