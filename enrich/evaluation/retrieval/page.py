"""An evaluation as one HTML file: the tables, the plots, and each query beside its first results."""

import base64
from html import escape

import numpy as np

from enrich.evaluation import html
from enrich.evaluation.retrieval import plots
from enrich.evaluation.retrieval.dataset import Dataset
from enrich.evaluation.retrieval.entries import Entry
from enrich.evaluation.retrieval.experiment import Outcome
from enrich.evaluation.retrieval.report import tables
from enrich.evaluation.retrieval.scores import Scores
from enrich.evaluation.tables import as_html_parts
from enrich.jpeg import encode_jpeg
from enrich.pages import decode_image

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
        plots.legend(outcome.scores),
        '<div class="cards">',
        *(plots.plot(outcome.scores, category) for category in (None, *best.by_category())),
        "</div><h2>First results</h2><p>Each row begins with its query, the worst first.</p>",
        *(_rankings(scores, thumbnails, unfolded=scores is best) for scores in outcome.scores),
    ]
    return html.document(title, parts, plots.STYLE + STYLE + thumbnails.style())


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
