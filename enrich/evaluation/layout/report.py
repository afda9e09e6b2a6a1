"""The tables as Markdown or JSON, and an HTML report that adds the worst pages."""

import json
import math
from collections.abc import Iterator, Sequence
from html import escape

from enrich.evaluation import html
from enrich.evaluation.layout.baselines import TESSERACT, XY_CUT
from enrich.evaluation.layout.captions import caption_pairs, is_read_right
from enrich.evaluation.layout.scores import TIGHT_IOU
from enrich.evaluation.layout.tables import Table, pooled_boxes
from enrich.evaluation.layout.trials import Finding, Trial
from enrich.layout.overlay import draw_outline, draw_regions
from enrich.regions import Kind

WORST_PAGES = 24  # of each trial
PAGE_SIDE = 700
TRUTH_COLOUR = (0, 90, 255)
LEGEND = "True illustrations are blue. Found illustrations are red, captions green, and other kinds bear their name."


def as_markdown(tables: Sequence[Table]) -> str:
    return "\n".join(f"## {table.title}\n\n{table.note}\n\n{_markdown_grid(table)}\n" for table in tables)


def as_json(tables: Sequence[Table]) -> str:
    document = {
        table.name: [
            {name: None if _is_missing(value) else value for name, value in row.items()} for row in table.rows
        ]
        for table in tables
    }
    return json.dumps(document, indent=1) + "\n"


def as_html(title: str, tables: Sequence[Table], trials: Sequence[Trial]) -> str:
    parts = [
        f"<h2>{escape(table.title)}</h2><p>{escape(table.note)}</p>{html.table(*_grid(table))}"
        for table in tables
    ]
    shown = [trial for trial in trials if trial.method not in (TESSERACT, XY_CUT)] or trials
    return html.document(title, [*parts, *map(_worst_pages, shown)])


def _grid(table: Table) -> tuple[list[str], list[list[str]], int]:
    """The header, the cells, and how many columns hold words. A column with no figure is dropped."""
    header = [name for name in table.rows[0] if not all(_is_missing(row[name]) for row in table.rows)]
    cells = [[_cell(name, row[name]) for name in header] for row in table.rows]
    return header, cells, sum(isinstance(value, str) for value in table.rows[0].values())


def _is_missing(value: object) -> bool:
    return isinstance(value, float) and math.isnan(value)


def _cell(name: str, value: str | float) -> str:
    if not isinstance(value, float):
        return str(value)
    return "–" if math.isnan(value) else f"{value:.{1 if '%' in name else 2 if '×' in name else 3}f}"


def _markdown_grid(table: Table) -> str:
    """Padded, so that it reads as well in a terminal."""
    header, cells, names = _grid(table)
    columns = []
    for place, column in enumerate(zip(header, *cells, strict=True)):
        width = max(3, *map(len, column))
        head, *body = (cell.ljust(width) if place < names else cell.rjust(width) for cell in column)
        columns.append([head, "-" * (width - 1) + ("-" if place < names else ":"), *body])
    return "\n".join(f"| {' | '.join(row)} |" for row in zip(*columns, strict=True))


def _worst_pages(trial: Trial) -> str:
    faulty = [(faults, finding) for finding in trial.findings if (faults := list(_faults(finding, trial)))]
    faulty.sort(key=lambda pair: (-_wrong_boxes(pair[1]), -len(pair[0])))
    cards = "\n".join(_card(finding, faults) for faults, finding in faulty[:WORST_PAGES])
    left_out = "" if trial.split == "none" else f", with each {trial.split} left out"
    return (
        f"<h2>The worst pages of {escape(trial.method)}{left_out}</h2>"
        f"<p>Pages with a fault: {len(faulty)} of {len(trial.findings)}. {LEGEND}</p>"
        f'<div class="cards">{cards}</div>'
    )


def _wrong_boxes(finding: Finding) -> int:
    boxes = pooled_boxes([finding])
    return boxes.fn + boxes.fp


def _faults(finding: Finding, trial: Trial) -> Iterator[str]:
    boxes, tight = pooled_boxes([finding]), pooled_boxes([finding], TIGHT_IOU)
    counts = {"missed": boxes.fn, "false": boxes.fp, "loosely boxed": boxes.tp - tight.tp}
    if any(counts.values()):
        yield ", ".join(f"{count} {fault}" for fault, count in counts.items() if count)
    for typed, read in caption_pairs(finding.page, finding.regions) if trial.captions_read else ():
        if not is_read_right(typed, read):
            yield f"“{typed}” was read as “{read.text}”" if read else f"“{typed}” was not found"


def _card(finding: Finding, faults: Sequence[str]) -> str:
    page = finding.page
    drawn = draw_regions(
        page.pixels(), [region for region in finding.regions if region.kind is not Kind.TEXT]
    )
    for box in page.boxes(Kind.ILLUSTRATION):
        draw_outline(drawn, box.corners, TRUTH_COLOUR)
    lines = "<br>".join(map(escape, faults))
    return (
        f"<figure>{html.image(drawn, PAGE_SIDE, f'{page.name} with its boxes')}"
        f"<figcaption><b>{escape(page.collection)}: {escape(page.name)}</b><br>{lines}</figcaption></figure>"
    )
