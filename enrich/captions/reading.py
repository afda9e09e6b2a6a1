"""Each illustration's caption: found by its place, read, and told from the text around it."""

from collections.abc import Sequence
from dataclasses import replace

from enrich.captions.body import find_body
from enrich.captions.judging import Finding, judge
from enrich.captions.languages import packs_for
from enrich.captions.lines import examine
from enrich.captions.placement import find_places, rows_of
from enrich.captions.transcription import Transcriber
from enrich.geometry import Box
from enrich.pages.model import Leaf
from enrich.regions import Caption, Kind, Region


def read_captions(leaf: Leaf, regions: Sequence[Region], language: str) -> tuple[Region, ...]:
    """The same regions in the same order, with each illustration's caption, rotation and heading set."""
    figures = [region for region in regions if region.kind is Kind.ILLUSTRATION]
    if not figures:
        return tuple(regions)
    page = examine(leaf.pixels, [figure.box for figure in figures])
    body = find_body(page.lines)
    transcriber = Transcriber(page.grey, leaf.words, packs_for(language))
    places = list(find_places(page, body, (0, 90, 270)))
    lines = [(line, place.rotation) for place in places for row in place.rows for line in row.lines]
    transcriber.read(lines)
    transcriber.read_again(lines)
    top_row = next(
        iter(rows_of({line: line.box for line in page.lines if not line.sideways and line.letters > 1})), None
    )
    findings = [finding for place in places if (finding := judge(place, body, transcriber, top_row))]
    findings.sort(key=lambda finding: (not finding.parts.text, len(finding.place.owners), finding.doubt))
    read = iter(
        [_captioned(figure, [f for f in findings if i in f.place.owners]) for i, figure in enumerate(figures)]
    )
    return tuple(next(read) if region.kind is Kind.ILLUSTRATION else region for region in regions)


def _captioned(figure: Region, findings: list[Finding]) -> Region:
    if not findings:
        return figure
    best = findings[0]
    caption = Caption(Box.around(line.box for line in best.lines), *best.parts)
    return replace(figure, caption=caption, rotation=best.place.rotation)
