"""Precision-recall plots as inline SVG."""

from collections.abc import Sequence
from html import escape

import numpy as np

from enrich.evaluation.retrieval.scores import Scores

RECALLS = np.linspace(0, 1, 21)
WIDTH, HEIGHT = 240, 180  # of the area within the axes
# Mostly Okabe and Ito's colours for colour-blind readers, less two that vanish on white or on black.
COLOURS = ("#e69f00", "#56b4e9", "#009e73", "#7b3294", "#cc79a7", "#d55e00", "#888888", "#0072b2")
STYLE = """
svg { font-size: 11px; fill: currentColor; }
svg path, svg polyline { fill: none; stroke-linejoin: round; }
.key { display: inline-block; margin-right: 1rem; }
.key i { display: inline-block; width: 1.5rem; height: .25rem; margin-right: .4rem; vertical-align: middle; }
"""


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
