"""An evaluation of rankers as tables, JSON or one HTML file, beside the paper's figures for CHI."""

import base64
import json
from collections.abc import Sequence
from dataclasses import asdict
from html import escape
from statistics import fmean

import numpy as np

from enrich.core.jpeg import encode_jpeg
from enrich.pages import decode_image
from enrich.research.evaluation.retrieval.chi import (
    PAPER_AVERAGE,
    PAPER_RANKERS,
    paper_figures,
)
from enrich.research.evaluation.retrieval.dataset import Dataset
from enrich.research.evaluation.retrieval.experiment import Outcome
from enrich.research.evaluation.retrieval.labels import Entry
from enrich.research.evaluation.retrieval.scores import Scores
from enrich.research.evaluation.tables import Row, Table, as_html_parts, html_document

MEAN = "Mean of categories"

FIRST_RESULTS = 6
THUMBNAIL_SIDE = 150
STYLE = """
summary { cursor: pointer; padding: .4rem 0; }
.results { display: grid; grid-template-columns: repeat(7, minmax(0, 150px)); gap: .5rem; margin: 1rem 0; }
.results div { aspect-ratio: 1; background: #8882 center / contain no-repeat; }
.results figure { border-top: .25rem solid transparent; }
.results .right { border-color: #009e73; }
.results .wrong { border-color: #d55e00; }
@media (max-width: 40rem) { .results { grid-template-columns: repeat(4, minmax(0, 1fr)); } }
"""

RECALLS = np.linspace(0, 1, 21)
WIDTH, HEIGHT = 240, 180  # of the area within the axes
# Mostly Okabe and Ito's colours for colour-blind readers, less two that vanish on white or on black.
COLOURS = ("#e69f00", "#56b4e9", "#009e73", "#7b3294", "#cc79a7", "#d55e00", "#888888", "#0072b2")
PLOT_STYLE = """
svg { font-size: 11px; fill: currentColor; }
svg path, svg polyline { fill: none; stroke-linejoin: round; }
.key { display: inline-block; margin-right: 1rem; }
.key i { display: inline-block; width: 1.5rem; height: .25rem; margin-right: .4rem; vertical-align: middle; }
"""


def tables(outcome: Outcome) -> list[Table]:
    counts: Row = dict(outcome.dataset.counts())
    return [
        Table("counts", "Data set", " ".join(outcome.notes) or "The split is the data set's own.", [counts]),
        _category_table(outcome),
        Table(
            "summary",
            "Summary",
            "By pixels alone. mAP is the mean over all queries, with a 95% bootstrap interval. "
            "Time and bytes are per image.",
            [_summary_row(scores) for scores in outcome.scores],
        ),
        *_caption_tables(outcome),
    ]


def as_json(outcome: Outcome) -> str:
    document = {
        "counts": {name.lower().replace(" ", "_"): n for name, n in outcome.dataset.counts().items()},
        "notes": outcome.notes,
        "rankers": {scores.ranker: _figures(scores) for scores in outcome.scores},
    }
    return json.dumps(document, indent=1) + "\n"


def _figures(scores: Scores) -> dict[str, object]:
    return {
        "map": scores.precisions.mean(),
        "interval": scores.interval(),
        "first_right": scores.first_right,
        "seconds_per_image": scores.seconds,
        "bytes_per_image": scores.size,
        "categories": scores.by_category(),
        "category_mean": fmean(scores.by_category().values()),
        "paper": _paper_column(scores) or None,
        "with_captions": scores.with_captions and asdict(scores.with_captions),
    }


def _caption_tables(outcome: Outcome) -> list[Table]:
    rows: list[Row] = [
        {
            "Ranker": scores.ranker,
            "mAP": found.map,
            "First right": found.first_right,
            "Right and same": found.right_and_same,
            "Wrong and same": found.wrong_and_same,
            "Same without the right ones": found.same_without_right,
        }
        for scores in outcome.scores
        if (found := scores.with_captions)
    ]
    note = (
        "As `add` ranks. The shares are of first links; for the last, each query's own category is taken out."
    )
    return [Table("captions", "With captions", note, rows)] if rows else []


def _category_table(outcome: Outcome) -> Table:
    columns = {}
    for scores in outcome.scores:
        columns[scores.ranker] = scores.by_category() | {MEAN: fmean(scores.by_category().values())}
        if paper := _paper_column(scores):
            columns[f"{scores.ranker} (paper)"] = paper
    rows: list[Row] = [
        {"Category": name} | {heading: column[name] for heading, column in columns.items()}
        for name in columns[outcome.scores[0].ranker]
    ]
    note = "The mean of each category's queries."
    if len(columns) > len(outcome.scores):
        note += " These are CHI's categories, so Table 3 of Grana et al. stands beside ours."
    return Table("categories", "Average precision", note, rows)


def _paper_column(scores: Scores) -> dict[str, float]:
    rows = paper_figures(list(scores.by_category()))
    if not rows or scores.ranker not in PAPER_RANKERS:
        return {}
    place = PAPER_RANKERS.index(scores.ranker)
    return {name: row[place] for name, row in (rows | {MEAN: PAPER_AVERAGE}).items()}


def _summary_row(scores: Scores) -> Row:
    low, high = scores.interval()
    return {
        "Ranker": scores.ranker,
        "mAP": float(scores.precisions.mean()),
        "From": low,
        "To": high,
        "First right": scores.first_right,
        "CPU s": scores.seconds,
        "Bytes": scores.size,
    }


class Thumbnails:
    """Each image is embedded once, as a CSS class, however many rankings it appears in."""

    def __init__(self, dataset: Dataset) -> None:
        self._dataset = dataset
        self._numbers: dict[Entry, int] = {}

    def show(self, entry: Entry) -> str:
        number, name = self._numbers.setdefault(entry, len(self._numbers)), escape(entry.file)
        return f'<div class="t{number}" role="img" aria-label="{name}" title="{name}"></div>'

    def style(self) -> str:
        return "\n".join(
            f".results .t{number} {{ background-image: url(data:image/jpeg;base64,{self._encoded(entry)}); }}"
            for entry, number in self._numbers.items()
        )

    def _encoded(self, entry: Entry) -> str:
        pixels = decode_image(self._dataset.read(entry), entry.file, THUMBNAIL_SIDE)
        return base64.b64encode(encode_jpeg(pixels, THUMBNAIL_SIDE).data).decode()


def as_html(title: str, outcome: Outcome) -> str:
    thumbnails = Thumbnails(outcome.dataset)
    best = max(outcome.scores, key=lambda scores: scores.precisions.mean())
    parts = [
        *as_html_parts(tables(outcome)),
        "<h2>Precision and recall</h2>",
        legend(outcome.scores),
        '<div class="cards">',
        *(plot(outcome.scores, category) for category in (None, *best.by_category())),
        "</div><h2>First results</h2><p>Each row begins with its query, the worst first.</p>",
        *(_rankings(scores, thumbnails, unfolded=scores is best) for scores in outcome.scores),
    ]
    return html_document(title, parts, PLOT_STYLE + STYLE + thumbnails.style())


def _rankings(scores: Scores, thumbnails: Thumbnails, unfolded: bool) -> str:
    rows = "\n".join(_row(scores, int(query), thumbnails) for query in np.argsort(scores.precisions))
    return f"<details{' open' * unfolded}><summary><b>{escape(scores.ranker)}</b></summary>{rows}</details>"


def _row(scores: Scores, row: int, thumbnails: Thumbnails) -> str:
    query = scores.queries[row]
    caption = f"<b>{escape(query.category)}</b><br>AP {scores.precisions[row]:.2f}"
    figures = [f"<figure>{thumbnails.show(query)}<figcaption>{caption}</figcaption></figure>"]
    for place in np.argsort(-scores.likeness[row], kind="stable")[:FIRST_RESULTS]:
        result = scores.gallery[place]
        verdict, sign = ("right", "✓") if scores.relevant[row, place] else ("wrong", "✗")
        figures.append(
            f'<figure class="{verdict}">{thumbnails.show(result)}'
            f"<figcaption>{sign} {escape(result.category)}</figcaption></figure>"
        )
    return f'<div class="results">{"".join(figures)}</div>'


def legend(rankers: Sequence[Scores]) -> str:
    keys = (
        f'<span class="key"><i style="background:{_colour(place)}"></i>{escape(scores.ranker)}</span>'
        for place, scores in enumerate(rankers)
    )
    return f"<p>{' '.join(keys)}</p>"


def plot(rankers: Sequence[Scores], category: str | None = None) -> str:
    """A curve for each ranker, over the queries of one category or of all."""
    title = escape(category or "All queries")
    curves = "".join(_curve(scores, category, _colour(place)) for place, scores in enumerate(rankers))
    return (
        f'<figure><figcaption><b>{title}</b></figcaption><svg viewBox="-42 -10 {WIDTH + 54} {HEIGHT + 46}" '
        f'role="img" aria-label="Precision against recall: {title}">{_axes()}{curves}</svg></figure>'
    )


def _colour(place: int) -> str:
    return COLOURS[place % len(COLOURS)]


def _curve(scores: Scores, category: str | None, colour: str) -> str:
    pairs = zip(RECALLS, scores.curve(RECALLS, category), strict=True)
    points = " ".join(f"{recall * WIDTH:.0f},{(1 - precision) * HEIGHT:.1f}" for recall, precision in pairs)
    name = escape(scores.ranker)
    return f'<polyline points="{points}" stroke="{colour}" stroke-width="2"><title>{name}</title></polyline>'


def _axes() -> str:
    ticks = (
        f'<path d="M{tick * WIDTH} 0V{HEIGHT}M0 {tick * HEIGHT}H{WIDTH}" stroke="#8884"/>'
        f'<text x="{tick * WIDTH}" y="{HEIGHT + 14}" text-anchor="middle">{tick:g}</text>'
        f'<text x="-5" y="{(1 - tick) * HEIGHT + 4}" text-anchor="end">{tick:g}</text>'
        for tick in (0, 0.5, 1)
    )
    return (
        f'{"".join(ticks)}<text x="{WIDTH / 2}" y="{HEIGHT + 30}" text-anchor="middle">recall</text>'
        f'<text transform="translate(-30 {HEIGHT / 2}) rotate(-90)" text-anchor="middle">precision</text>'
    )
