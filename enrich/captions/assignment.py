"""From the model's scores to captions: the lines of a page are dealt out among all its figures at once."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from enrich.captions.model import CaptionModel
from enrich.captions.page import PageText
from enrich.captions.wording import Parts, part_caption, split_entries, split_number
from enrich.core.geometry import Box
from enrich.core.regions import Caption
from enrich.text.lines import Line, rows_of, turned

LIKELY = 0.4  # a missed line costs a little more than a stray one
BEST_GUESS = 0.2  # for a figure that would otherwise have no caption
BOLD_GUESS = 0.06  # the same, in a book whose other figures have them
AS_GOOD = 0.3  # of a guess's best line
CERTAIN = 0.95  # for a line that many pages have, since the plates of an album may all have one caption
LEGIBLE = 0.25  # OCR's confidence in a line; below it the line is hatching or handwriting


@dataclass(frozen=True)
class Claim:
    """A figure's caption, with the lines that it was read from and the best one's score."""

    caption: Caption
    lines: frozenset[Line]
    rotation: int
    score: float


def assign(text: PageText, figures: Sequence[Box], model: CaptionModel) -> list[Claim | None]:
    """For each figure. A line goes to the figure that scores it best; one left bare shares, or guesses."""
    scores, sideways = _score(text, figures, model), text.sideways_turn(figures)
    best = {line: max(own.get(line, 0) for own in scores) for own in scores for line in own}
    claims = []
    for figure, own in zip(figures, scores, strict=True):
        won = {line for line, score in own.items() if score >= best[line]}
        likely = {line for line, score in own.items() if score >= LIKELY}
        # A caption between two figures that is the upper one's is not also the lower one's.
        shared = {it for it in likely if it in won or it.sideways or it.box.y > figure.y + it.thickness}
        floor = AS_GOOD * max((own[line] for line in won - likely), default=0)
        choices = won & likely, shared, {line for line in won if own[line] >= floor}
        tries = [_claim(text, {it: own[it] for it in own if it in lines}, sideways) for lines in choices]
        claims.append(next((it for it in tries if it and _says_what(it.caption)), tries[0]))
    return _with_own_entries(claims, figures)


def _says_what(caption: Caption) -> bool:
    """A credit alone does not."""
    return bool(caption.text or caption.number)


def in_reading_order(lines: Sequence[Line], rotation: int = 0) -> list[Line]:
    """Row by row, but a legend in columns is read one column after the other."""
    ordered = []
    for in_pieces, group in groupby(rows_of(lines, rotation), key=lambda row: len(row) > 1):
        rows = list(group)
        run = [line for row in rows for line in row]
        if in_pieces:
            starts = [turned(line.box, rotation).x for line in max(rows, key=len)]
            run.sort(key=lambda line: np.abs(np.subtract(starts, turned(line.box, rotation).x)).argmin())
        ordered += run
    return ordered


def _score(text: PageText, figures: Sequence[Box], model: CaptionModel) -> list[dict[Line, float]]:
    pairings, scores = text.pair_up(figures), [dict[Line, float]() for _ in figures]
    least = BOLD_GUESS if text.habit.captions_its_figures else BEST_GUESS
    for pairing, chances in zip(pairings, model.score(pairings, text.reader.read, text.habit), strict=True):
        setting, rotation = pairing.setting, pairing.setting.rotation
        is_prose_or_heading = (pairing.table["block's justified"] >= 1) | (pairing.table["gap above"] > 0)
        for at in np.flatnonzero(chances >= least).tolist():
            line, chance = setting.lines[at], float(chances[at])
            number, _ = split_number(text.reader.read(setting.lines[setting.head[at]], rotation).text)
            if (chance < LIKELY and is_prose_or_heading[at] and not number) or text.is_notice(line, rotation):
                continue
            if chance >= CERTAIN or not text.is_furniture(line, rotation):
                scores[pairing.figure][line] = chance
    return scores


def _claim(text: PageText, scores: dict[Line, float], sideways: int) -> Claim | None:
    """A plate may lie sideways under a level number, and a credit may run up the edge of an upright one."""
    ways = []
    for rotation in (0, sideways):
        own = in_reading_order([line for line in scores if line.sideways == bool(rotation)], rotation)
        readings = {line: text.reader.read(line, rotation) for line in own}
        if legible := {line: it.text for line, it in readings.items() if it.confidence >= LEGIBLE}:
            ways.append((part_caption(list(legible.values())), list(legible), rotation))
    if not (ways := [way for way in ways if any(way[0])]):
        return None
    ways.sort(key=lambda way: (bool(way[0].text), max(scores[line] for line in way[1])), reverse=True)
    (parts, lines, rotation), other = ways[0], ways[-1][0]
    box = Box.around(line.box for line in lines)
    caption = Caption(box, parts.text, parts.credit or other.credit, parts.number or other.number)
    return Claim(caption, frozenset(lines), rotation, max(scores[line] for line in lines))


def _with_own_entries(claims: list[Claim | None], figures: Sequence[Box]) -> list[Claim | None]:
    """Of a shared "1. The nave. 2. The choir", each figure gets its own part."""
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
