"""Giving each figure the caption that is most surely its own, or its part of one that it shares."""

import re
from collections.abc import Sequence
from dataclasses import replace

from enrich.captions.judging import Finding
from enrich.captions.placement import Side
from enrich.captions.wording import NUMBER_WORDS, Parts, part_caption
from enrich.geometry import Box

KEY = re.compile(
    rf"(?:^|(?<=[\s.;—–]))(?:(?:{NUMBER_WORDS})\.?\s*)?(\d{{1,2}})\s?[.)—–]+\s*(?=[^\W\d_])", re.I
)


def share_out(findings: Sequence[Finding], figures: Sequence[Box]) -> dict[int, Finding]:
    """The caption of each figure that has one, by the figure's index."""
    chosen: dict[int, Finding] = {}
    for finding in sorted(findings, key=lambda it: (not it.parts.text, len(it.place.owners), it.doubt)):
        if not any(_contends(finding, other) for other in chosen.values()):
            chosen = dict.fromkeys(finding.place.owners, finding) | chosen
    used = {line for finding in chosen.values() if finding.parts.text for line in finding.lines}
    scraps = [finding for finding in findings if not finding.parts.text and used.isdisjoint(finding.lines)]
    completed = {}
    for index, finding in chosen.items():
        sharers = [other for other in chosen if set(chosen[other].lines) & set(finding.lines)]
        sharers.sort(key=lambda other: _reading_order(figures[other], figures))
        own = [it for it in scraps if it.place.owners == (index,)]
        completed[index] = _complete(finding, own, sharers.index(index), len(sharers))
    return completed


def _contends(finding: Finding, other: Finding) -> bool:
    """Lines can be under two figures at once, but not under one and over or beside another."""
    same_way = (finding.place.side, finding.place.rotation) == (other.place.side, other.place.rotation)
    return bool(set(finding.lines) & set(other.lines)) and (not same_way or finding.place.side is Side.BESIDE)


def _complete(finding: Finding, scraps: list[Finding], position: int, sharers: int) -> Finding:
    """Add a number or a credit that is printed on another side, and pick the figure's entry from a legend."""
    text, credit, number = finding.parts
    own_number = None
    for scrap in scraps:
        credit = credit or scrap.parts.credit
        own_number = own_number or (
            scrap.parts.number if scrap.place.rotation == finding.place.rotation else None
        )
    entries = _entries(finding.parts) if sharers > 1 else {}
    if len(entries) == sharers:
        key = re.sub(r"\D", "", own_number or "")
        text, _, number = entries.get(key) or list(entries.values())[position]
    return replace(finding, parts=Parts(text, credit, number or own_number))


def _entries(parts: Parts) -> dict[str, Parts]:
    """ "1. The nave. 2. The choir" by its keys, where they count up."""
    legend = f"{parts.number}. {parts.text}" if parts.number else parts.text
    keys = list(KEY.finditer(legend))
    if any(int(key[1]) != int(keys[0][1]) + step for step, key in enumerate(keys)):
        return {}
    ends = [key.start() for key in keys[1:]] + [len(legend)]
    return {key[1]: part_caption([legend[key.start() : end]]) for key, end in zip(keys, ends, strict=False)}


def _reading_order(figure: Box, figures: Sequence[Box]) -> tuple[int, int]:
    return sum(other.bottom < figure.y + figure.height / 2 for other in figures), figure.x
