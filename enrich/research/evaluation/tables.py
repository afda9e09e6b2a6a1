"""Tables of results as Markdown, JSON or HTML, and the page around a report. NaN stands for no value."""

import base64
import json
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from html import escape

from enrich.core.jpeg import encode_jpeg
from index.images import Pixels

STYLE = """
:root { color-scheme: light dark; }
body { font: 16px/1.5 system-ui, sans-serif; max-width: 76rem; margin: 2rem auto; padding: 0 1rem; }
h2 { margin: 2.5rem 0 .25rem; font-size: 1.2rem; }
p { max-width: 46rem; }
.scroll { overflow-x: auto; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: .25rem .75rem; border-bottom: 1px solid #8885; text-align: left; }
td { white-space: nowrap; }
.number { text-align: right; }
.cards { display: grid; grid-template-columns: repeat(auto-fill, minmax(17rem, 1fr)); gap: 1.5rem; }
figure { margin: 0; }
figure img { max-width: 100%; height: auto; outline: 1px solid #8885; }
figcaption { font-size: .85rem; overflow-wrap: anywhere; }
"""

Row = dict[str, str | int | float]

ALL = "all"  # names the row that pools the others


def html_document(title: str, parts: Iterable[str], style: str = "") -> str:
    """`parts` are HTML, so whoever makes them escapes their text."""
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{escape(title)}</title><style>{STYLE}{style}</style></head>\n"
        f"<body><main><h1>{escape(title)}</h1>\n" + "\n".join(parts) + "\n</main></body></html>\n"
    )


def html_image(pixels: Pixels, long_side: int, description: str) -> str:
    jpeg = encode_jpeg(pixels, long_side)
    source = f"data:image/jpeg;base64,{base64.b64encode(jpeg.data).decode()}"
    return f'<img src="{source}" width="{jpeg.width}" height="{jpeg.height}" alt="{escape(description)}">'


def html_table(header: Sequence[str], rows: Iterable[Sequence[str]], names: int = 1) -> str:
    """The first `names` columns hold words, and the rest numbers."""

    def row(cells: Sequence[str], tag: str) -> str:
        styles = [""] * names + [' class="number"'] * (len(cells) - names)
        return "<tr>" + "".join(f"<{tag}{s}>{escape(c)}</{tag}>" for c, s in zip(cells, styles, strict=True))

    body = "\n".join(row(cells, "td") for cells in rows)
    return (
        f'<div class="scroll"><table><thead>{row(header, "th")}</thead>\n<tbody>{body}</tbody></table></div>'
    )


@dataclass(frozen=True)
class Table:
    name: str
    title: str
    note: str
    rows: Sequence[Row]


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


def as_html_parts(tables: Sequence[Table]) -> list[str]:
    return [
        f"<h2>{escape(table.title)}</h2><p>{escape(table.note)}</p>{html_table(*_grid(table))}"
        for table in tables
    ]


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
