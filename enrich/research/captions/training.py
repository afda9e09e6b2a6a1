"""The caption model, learned from pages whose illustrations have typed captions."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from random import Random

import numpy as np
from sklearn.ensemble import HistGradientBoostingClassifier

from enrich.captions.features import Mask, Pairing, Table, as_matrix, continuing_part
from enrich.captions.model import CaptionModel, Matrix, Pass, shortlist
from enrich.core.book_context import CaptionStyle
from enrich.core.errors import UsageError
from enrich.core.geometry import Box
from enrich.core.trees import BoostedTrees
from enrich.research.captions.examples import Example, analysed_pages, composed_examples
from enrich.research.evaluation.layout.trials import Runner
from enrich.research.labels import LabelledPage
from enrich.text.lines import Line

TOO_FEW_LABELS = "the labels hold too little to learn from. Add illustrations with `caption_text`."
INNER_FOLDS = 3
FEWEST_LINES = 20  # of captions, and as many of other text
JITTER = 0.012  # of the page's side: how far a found box's edge may be from the labelled one
CROPPED = 0.1  # of the page's height: the most text that is left round the figures
LOOSE = 0.15  # the share of found boxes that take in their caption
FADED = 0.3  # and of the others, those that miss the picture's foot
PAGES_SEEN = (0, 1, 2, 4, 4, 4)  # of those that tell a book's style
UNUSUAL = 0.3  # the share of composed pages that depart from it
TYPE_SPREAD, PLACE_SPREAD = 0.06, 0.25

View = tuple[Example, list[Pairing], CaptionStyle]
Batch = tuple[Example, Pairing, Table, Mask]  # with the features, and the lines to learn from


def train_captions(pages: Sequence[LabelledPage], out: Path, runner: Runner) -> int:
    """Write the model that these pages and the composed ones teach, and give the number that were of use."""
    if not any(region.caption for page in pages for region in page.regions):
        raise UsageError(TOO_FEW_LABELS)
    out.parent.mkdir(parents=True, exist_ok=True)  # a wrong place shows now, not after the training
    with analysed_pages(pages, runner) as analyses:
        labelled = runner.track(analyses.items(), "Captions", len(analyses))
        examples = [Example.of(page.book, analysis, page.regions) for page, analysis in labelled]
        train(examples + composed_examples(runner)).save(out)
    return len(examples)


def train(examples: Sequence[Example], seed: int = 0) -> CaptionModel:
    """The second pass learns from first scores of books that the first had not seen, as it will meet them."""
    rng = Random(seed)
    styles = [(example, example.style()) for example in examples]
    views = [
        (example, pairings, _known_style(rng, example, styles))
        for example in examples
        for pairings in _views(example, rng)
    ]
    books = sorted({example.book for example in examples})
    rng.shuffle(books)
    by_setting, shortlisted = _fit_by_setting(views, seed), []
    for fold in (books[start::INNER_FOLDS] for start in range(INNER_FOLDS)):
        unseen = _fit_by_setting([view for view in views if view[0].book not in fold], seed)
        shortlisted += [it for view in views if view[0].book in fold for it in _shortlisted(unseen, *view)]
    return CaptionModel(by_setting, _fit_pass(shortlisted, seed, trees=250, rate=0.025))


def _views(example: Example, rng: Random) -> Iterator[list[Pairing]]:
    """As labelled; with boxes as a layout method might draw them; and with little or no running text."""
    page, figures = example.page, example.figures
    yield example.pair_up(figures)
    pairs = zip(figures, example.captions, strict=True)
    yield example.pair_up([_jittered(rng, box, own or set(), page.box) for box, own in pairs])
    yield example.pair_up([_overgrown(rng, box, page.lines) for box in figures])
    if None not in example.captions:
        own = {line for lines in example.captions for line in lines or ()}
        whole = Box.around([*figures, *(line.box for line in own)])
        reach = whole.grown(rng.choice((0, rng.uniform(0, CROPPED))) * page.box.height)
        kept = [line for line in page.lines if line in own or line.box.intersection(reach).area]
        yield example.pair_up(figures, kept)


def _known_style(
    rng: Random, example: Example, styles: Sequence[tuple[Example, CaptionStyle]]
) -> CaptionStyle:
    """From some other pages of its book, or from none. A composed page has no book, so one is made up."""
    others = [style for it, style in styles if it.book == example.book and it is not example]
    sample = sum(rng.sample(others, min(len(others), rng.choice(PAGES_SEEN))), CaptionStyle())
    if not example.is_composed or not sample.types:
        return sample
    own = rng.choice(others) if rng.random() < UNUSUAL else next(it for page, it in styles if page is example)
    own = own if own.types else rng.choice(others)
    types, places = (
        tuple(tuple(value + rng.gauss(0, spread) for value in row) for row in 2 * rows)
        for rows, spread in ((own.types, TYPE_SPREAD), (own.places, PLACE_SPREAD))
    )
    return CaptionStyle(types, places)


def _labels(example: Example, pairing: Pairing) -> Mask | None:
    own = example.captions[pairing.figure]
    return None if own is None else np.array([line in own for line in pairing.setting.lines])


def _fit_by_setting(views: Sequence[View], seed: int) -> Pass:
    return _fit_pass(
        [(example, it, it.table, it.near) for example, own, _ in views for it in own],
        seed,
        trees=80,
        rate=0.15,
    )


def _shortlisted(
    by_setting: Pass, example: Example, pairings: list[Pairing], style: CaptionStyle
) -> list[Batch]:
    return [(example, *listed) for listed in shortlist(by_setting, pairings, example.page.read, style)]


def _fit_pass(batches: Sequence[Batch], seed: int, trees: int, rate: float) -> Pass:
    opening, continuing = [], []
    for example, pairing, table, rows in batches:
        if (labels := _labels(example, pairing)) is not None:
            follows = labels[pairing.setting.up] & (pairing.setting.up >= 0)
            opening.append((as_matrix(table, rows & ~follows), labels[rows & ~follows]))
            continuing.append((as_matrix(continuing_part(table), rows & follows), labels[rows & follows]))
    return Pass(_fit(opening, seed, trees, rate), _fit(continuing, seed, trees, rate))


def _fit(batches: Sequence[tuple[Matrix, Mask]], seed: int, trees: int, rate: float) -> BoostedTrees:
    labels = np.concatenate([np.zeros(0, bool), *(labels for _, labels in batches)])
    if min(labels.sum(), (~labels).sum()) < FEWEST_LINES:
        raise UsageError(TOO_FEW_LABELS)
    classifier = HistGradientBoostingClassifier(
        learning_rate=rate,
        max_iter=trees,
        max_leaf_nodes=24,
        min_samples_leaf=30,
        l2_regularization=3,
        max_features=0.1,  # so that no one sign, which the next book may lack, decides alone
        max_bins=63,
        early_stopping=False,
        random_state=seed,
    )
    rows = np.concatenate([rows for rows, _ in batches])
    rows[:, np.isnan(rows).all(axis=0)] = 0  # scikit-learn cannot bin a column with no values
    return BoostedTrees.from_classifier(classifier.fit(rows, labels))


def _overgrown(rng: Random, box: Box, lines: Sequence[Line]) -> Box:
    """Up to a line close above it, such as the running head or the last figure's caption."""
    reach = box._replace(y=box.y - box.height // 4, height=box.height // 4)
    above = [line.box for line in lines if line.box.intersection(reach).area]
    nearest = max(above, key=lambda it: it.bottom, default=box)
    top = min(box.y, rng.randint(nearest.y, nearest.bottom)) if above else box.y
    return Box.from_edges(box.x, top, box.right, box.bottom)


def _jittered(rng: Random, box: Box, caption: set[Line], page: Box) -> Box:
    if rng.random() < LOOSE:
        box = Box.around([box, *(line.box for line in caption)])
    elif rng.random() < FADED:
        box = box._replace(height=round(box.height * rng.uniform(0.8, 1)))
    reach = min(JITTER * max(page.width, page.height), min(box.width, box.height) / 12)
    return Box.from_edges(*(edge + rng.gauss(0, reach) for edge in (box.x, box.y, box.right, box.bottom)))
