"""Each illustration's caption: found by its place, read, and told from the text around it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from enrich.captions.body import find_body
from enrich.captions.headings import find_headings, heading_among
from enrich.captions.judging import Finding, Judge
from enrich.captions.languages import packs_for
from enrich.captions.lettering import find_lettering, title_among
from enrich.captions.lines import Line
from enrich.captions.placement import Place, Side, find_places
from enrich.captions.sharing import share_out
from enrich.captions.surface import examine
from enrich.captions.transcription import Transcriber, Turned
from enrich.captions.wording import part_caption
from enrich.geometry import Box
from enrich.layout.colour.lifting import lift_marks
from enrich.pages.model import Leaf
from enrich.regions import Caption, Kind, Region

NO_CAPTIONS_IN = (Kind.TABLE, Kind.MUSIC)
SMALLEST_TABLE = 0.02  # of the page; layout may take a caption of a few centred lines for a smaller one
NEAREST_ROWS = 3  # of a place, which earn a second look when no caption was found
SURE_ORNAMENT = 0.7  # a score from which no caption changes its kind
SMALLEST_DRAWING = 0.02  # of the page; a smaller ornament is not worth the reading


def read_captions(leaf: Leaf, regions: Sequence[Region], language: str) -> tuple[Region, ...]:
    """The same regions in the same order, with each illustration's caption, rotation and heading set.

    A doubtful ornament that proves to have a caption becomes an illustration.
    """
    regions = [_settle_kind(leaf, region, regions, language) for region in regions]
    if not any(region.kind is Kind.ILLUSTRATION for region in regions):
        return tuple(regions)
    figures = iter(_PageReader(leaf, regions, language).read())
    return tuple(next(figures) if region.kind is Kind.ILLUSTRATION else region for region in regions)


def _settle_kind(leaf: Leaf, region: Region, regions: Sequence[Region], language: str) -> Region:
    """A drawing of carved foliage looks like a tailpiece. Only its caption tells them apart."""
    doubtful = region.kind is Kind.ORNAMENT and region.score < SURE_ORNAMENT
    if not doubtful or region.box.area < SMALLEST_DRAWING * _area(leaf):
        return region
    figure = replace(region, kind=Kind.ILLUSTRATION)
    return figure if _PageReader(leaf, [figure, *regions], language).is_plainly_captioned(0) else region


def _area(leaf: Leaf) -> int:
    return int(leaf.pixels.shape[0] * leaf.pixels.shape[1])


class _PageReader:
    """Reads for all of a page's figures at once, since they contend for the same lines."""

    def __init__(self, leaf: Leaf, regions: Sequence[Region], language: str) -> None:
        self.figures = [region for region in regions if region.kind is Kind.ILLUSTRATION]
        boxes = [figure.box for figure in self.figures]
        least = SMALLEST_TABLE * _area(leaf)
        ignored = [it.box for it in regions if it.kind in NO_CAPTIONS_IN and it.box.area >= least]
        self.page = examine(lift_marks(leaf.pixels), boxes, ignored)
        self.body = find_body(self.page.lines)
        self.transcriber = Transcriber(self.page.grey, leaf.words, packs_for(language))
        self.judge = Judge(self.page, self.body, self.transcriber)

    def read(self) -> list[Region]:
        findings = self._read_round_figures()
        figures = [_with_caption(figure, findings.get(index)) for index, figure in enumerate(self.figures)]
        return self._read_hints(figures, {line for finding in findings.values() for line in finding.lines})

    def is_plainly_captioned(self, index: int) -> bool:
        """Only among running text: a title page has no usual letter to compare a caption with."""
        finding = self._read_round_figures().get(index) if self.body.lines else None
        return finding is not None and self.judge.is_unmistakable(finding)

    def _read_round_figures(self) -> dict[int, Finding]:
        upside_down = {figure.rotation for figure in self.figures} & {180}
        places = list(find_places(self.page, self.body, (0, 90, 270, *upside_down)))
        self.transcriber.read(_lines_at(places))
        # Most captions are below their figures. One that is made out there saves the looks at other sides.
        for tried in ([place for place in places if place.side is Side.BELOW], places):
            self.transcriber.read_again(_lines_at(_worth_a_second_look(tried, self._choose(places))))
        return self._choose(places)

    def _choose(self, places: list[Place]) -> dict[int, Finding]:
        return share_out(list(filter(None, map(self.judge.caption_at, places))), self.page.figures)

    def _read_hints(self, figures: list[Region], used: set[Line]) -> list[Region]:
        """For each figure that no caption describes, a title inside it, or else the heading above it."""
        wanting = [index for index, it in enumerate(figures) if not (it.caption and it.caption.text)]
        lettering = {index: find_lettering(self.page, figures[index].box, self.body) for index in wanting}
        headings = {index: find_headings(self.page, self.body, figures[index].box, used) for index in wanting}
        self.transcriber.read((line, 0) for index in wanting for line in lettering[index] + headings[index])
        self.transcriber.read_again((line, 0) for index in wanting for line in lettering[index])
        for index in wanting:
            if title := title_among(lettering[index], self.transcriber):
                figures[index] = self._with_title(figures[index], title, lettering[index])
            elif heading := heading_among(headings[index], self.transcriber):
                figures[index] = replace(figures[index], heading=heading)
        return figures

    def _with_title(self, figure: Region, title: list[Line], lettering: list[Line]) -> Region:
        text, _, number = part_caption([self.transcriber[line, 0].text for line in title])
        credits = (part_caption([self.transcriber[line, 0].text]).credit for line in lettering)
        credit = next(filter(None, credits), None)
        if figure.caption:
            credit, number = figure.caption.credit or credit, figure.caption.number or number
        caption = Caption(Box.around(line.box for line in title), text[:1].upper() + text[1:], credit, number)
        return replace(figure, caption=caption, rotation=0)


def _worth_a_second_look(places: list[Place], findings: dict[int, Finding]) -> Iterator[Place]:
    """Each caption with the row after it, and the nearest rows round the figures that have none yet."""
    found = {
        index: finding for index, finding in findings.items() if finding.parts.text or finding.parts.number
    }
    for finding in found.values():
        yield replace(finding.place, rows=finding.place.rows[: len(finding.lines) + 1])
    for place in places:
        if not found.keys() >= set(place.owners):
            yield replace(place, rows=place.rows[:NEAREST_ROWS])


def _lines_at(places: Iterable[Place]) -> Iterator[Turned]:
    return ((line, place.rotation) for place in places for row in place.rows for line in row.lines)


def _with_caption(figure: Region, finding: Finding | None) -> Region:
    if not finding:
        return figure
    # A credit may run up the edge of an upright picture, and a number may head a plate that lies sideways.
    decides = finding.parts.text or (finding.parts.number and finding.place.rotation)
    caption = Caption(Box.around(line.box for line in finding.lines), *finding.parts)
    return replace(figure, caption=caption, rotation=finding.place.rotation if decides else figure.rotation)
