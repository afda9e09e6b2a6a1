"""Training `patches`: what the network should say of each patch, and the trees that verify and merge."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from scipy.optimize import minimize
from scipy.special import log_softmax
from sklearn.ensemble import HistGradientBoostingClassifier
from threadpoolctl import threadpool_limits

from enrich.core.errors import UsageError
from enrich.core.geometry import Box
from enrich.core.regions import Kind
from enrich.core.trees import BoostedTrees
from enrich.layout.patches import MERGER, UPRIGHT, VERIFIER, Patches
from enrich.layout.patches.boxes import as_pictures
from enrich.layout.patches.detections import detection_features, find_detections
from enrich.layout.patches.features import TOKEN_WIDTH, Features
from enrich.layout.patches.network import BOXED, CLASSES, NAMES, Array, Parameters, centres, predict
from enrich.layout.patches.parts import PageParts, Pair, agglomerate, find_parts, patch_size
from enrich.layout.patches.upright import describe_sides
from enrich.research.labels import Example, LabelledPage, without_caption
from enrich.research.layout.network import Targets, train_network
from index.images import Pixels

TREES, LEAVES = 300, 16
LEARNING_RATE = 0.05
SMALLEST_LEAF = 15  # samples
FEWEST_SAMPLES = 30  # of each answer
MOSTLY, HARDLY = 0.45, 0.15  # of a detection's box, in true illustrations
INSIDE = 0.7  # of a part's box, in its figure's
FULL_PAGE = 3.0  # beyond this weight of pairs, a crowded page counts by the root
REAL_WEIGHT = 3.0  # against a composed page

FARTHEST = 3.0  # patches; an edge further off is left to the patches near it

PENALTY = 500.0  # on the squared weights, of which there are about as many as pictures
ITERATIONS = 20

FEWEST_BOOKS = 9
SPLITS = 3
NETWORKS = 6  # each has its own errors, which their mean evens out


@dataclass(frozen=True)
class PageSamples:
    """One page's rows of features, with the right answer and the weight of each."""

    features: Sequence[Array] = ()
    answers: Sequence[bool] = ()
    weights: Sequence[float] = ()


def page_samples(
    page: LabelledPage, features: Features, networks: Sequence[Parameters]
) -> tuple[PageSamples, PageSamples]:
    """What these networks leave to the verifier on a page, and what to the merger."""
    if features.tokens is None or Kind.ILLUSTRATION not in page.labelled:
        return PageSamples(), PageSamples()
    grey, prediction = features.grey, predict(networks, features.tokens.unpack())
    truth, patch = _true_boxes(page, grey), patch_size(grey, prediction)
    answers = {
        detection: answer
        for detection in find_detections(grey, prediction)
        if detection.may_be_picture and (answer := _is_picture(detection.box, truth)) is not None
    }
    if not answers:
        return PageSamples(), PageSamples()
    rows = list(detection_features(features, list(answers), patch))
    verifying = PageSamples(rows, list(answers.values()), [_page_weight(page)] * len(rows))
    pictures = as_pictures(grey, [detection for detection, answer in answers.items() if answer])
    parts = find_parts(grey, [picture.box for picture in pictures], patch)
    if len(parts) < 2:
        return verifying, PageSamples()
    return verifying, merge_by_truth(page, PageParts(features, prediction, parts, patch))


def _is_picture(box: Box, truth: Sequence[Box]) -> bool | None:
    """None for a box that is partly one."""
    covered = sum(box.share_inside(true) for true in truth)
    return True if covered > MOSTLY else False if covered < HARDLY else None


def _true_boxes(page: LabelledPage, grey: Pixels) -> list[Box]:
    return [box.scaled(len(grey) / page.height) for box in page.boxes(Kind.ILLUSTRATION)]


def _page_weight(page: LabelledPage) -> float:
    return REAL_WEIGHT if isinstance(page.image, Path) else 1


def merge_by_truth(page: LabelledPage, parts: PageParts) -> PageSamples:
    """Every pair that comes up while the parts are merged rightly, the closest first.

    A pair weighs by how much of its figure the smaller part is, since a crumb hardly moves a box.
    """
    truth = [parts.upright(box) for box in _true_boxes(page, parts.scan)]
    rows, answers, weights = [], [], []

    def score(pairs: Sequence[Pair], features: Array) -> Array:
        scores = np.zeros(len(pairs), np.float32)
        for number, (a, b) in enumerate(pairs):
            if (first := _figure_of(a.box, truth)) and (second := _figure_of(b.box, truth)):
                rows.append(features[number])
                answers.append(first == second)
                weights.append(min(a.box.iou(first), b.box.iou(second)) ** 0.5)
                scores[number] = (first == second) / Box.around([a.box, b.box]).area
        return scores

    agglomerate(parts, score)
    weight = _page_weight(page) / max(1, sum(weights) / FULL_PAGE) ** 0.5
    return PageSamples(rows, answers, [weight * own for own in weights])


def _figure_of(part: Box, figures: Sequence[Box]) -> Box | None:
    return max((box for box in figures if part.share_inside(box) > INSIDE), key=part.iou, default=None)


def fit_trees(pages: Sequence[PageSamples], seed: int = 0) -> BoostedTrees | None:
    """None where there are too few samples to learn from."""
    answers = np.array([answer for page in pages for answer in page.answers], np.intp)
    if np.bincount(answers, minlength=2).min() < FEWEST_SAMPLES:
        return None
    classifier = HistGradientBoostingClassifier(
        learning_rate=LEARNING_RATE,
        max_iter=TREES,
        max_leaf_nodes=LEAVES,
        min_samples_leaf=SMALLEST_LEAF,
        l2_regularization=3,
        max_features=0.2,
        max_bins=63,
        early_stopping=False,
        random_state=seed,
    )
    rows = np.array([row for page in pages for row in page.features])
    weights = np.concatenate([page.weights for page in pages])
    return BoostedTrees.from_classifier(classifier.fit(rows, answers, weights))


def fit_patches(method: Patches, examples: Sequence[Example]) -> Patches:
    """Each network is trained without a third of the books, on which it then makes mistakes for the trees."""
    seen = [(in_window(page, it.window), it) for page, it in examples if it.tokens]
    if not any(page.boxes(Kind.ILLUSTRATION) for page, _ in seen):
        raise UsageError("these pages have no labelled illustration to learn from.")
    members, samples = [], []
    with threadpool_limits(1):  # more threads round otherwise, and training drifts as with another seed
        for split, (training, left_out) in enumerate(cross_fitting_splits(seen)):
            own = [fit_member(training, seed) for seed in range(split, NETWORKS, SPLITS)]
            samples += [page_samples(page, features, own) for page, features in left_out]
            members += own
        upright = learn_upright(_pictures(seen), TOKEN_WIDTH)
        trees = [fit_trees(own) for own in zip(*samples, strict=True)]
    weights = {name: np.stack([member[name] for member in members]) for name in NAMES} | {UPRIGHT: upright}
    for name, model in zip((VERIFIER, MERGER), trees, strict=True):
        weights.update(model.weights(name) if model else {})
    return replace(method, parameters=weights)


def in_window(page: LabelledPage, window: Box) -> LabelledPage:
    """The labels of the part that was described."""
    moved = (replace(it, box=it.box.intersection(window).moved(-window.x, -window.y)) for it in page.regions)
    regions = tuple(region for region in moved if region.box.area)
    return replace(page, width=window.width, height=window.height, regions=regions)


def cross_fitting_splits(examples: Sequence[Example]) -> Iterator[tuple[list[Example], list[Example]]]:
    """The pages to train on, and the rest. With few books none can be spared, so all pages are trained on."""
    sizes = Counter(page.book for page, _ in examples)
    books = sorted(sizes, key=lambda book: (-sizes[book], book))
    for split in range(SPLITS):
        own = set(books[split::SPLITS])
        training = [it for it in examples if it[0].book not in own or len(books) < FEWEST_BOOKS]
        yield training, [it for it in examples if it[0].book in own]


def fit_member(examples: Sequence[Example], seed: int) -> dict[str, Array]:
    pages = [(it.tokens, make_targets(page, *it.tokens.levels.shape[:2])) for page, it in examples]
    return train_network(pages, seed)


def make_targets(page: LabelledPage, rows: int, columns: int) -> Targets:
    allowed = np.tile([kind not in page.labelled for kind in CLASSES], (rows, columns, 1))
    reach, weight = np.ones((rows, columns, 4), np.float32), np.zeros((rows, columns), np.float32)
    regions = [region for region in page.regions if region.kind in page.labelled and region.kind in CLASSES]
    for region in sorted(regions, key=lambda region: (CLASSES.index(region.kind), -region.box.area)):
        box = without_caption(region.box, page) if region.kind is Kind.ILLUSTRATION else region.box
        edges = np.array([box.x, box.y, box.right, box.bottom]) * np.tile(
            [columns / page.width, rows / page.height], 2
        )
        distances = (edges - centres(rows, columns)) * (-1, -1, 1, 1)
        inside = distances.min(axis=2) > 0
        allowed[inside] = [kind is region.kind for kind in CLASSES]
        if region.kind in BOXED and inside.any():
            reach[inside], weight[inside] = distances[inside].clip(max=FARTHEST), inside.sum() ** -0.5
    return Targets(allowed, reach, weight, reach[..., 2:] > 1)


def learn_upright(pictures: Iterable[tuple[Array | None, int]], token_width: int) -> Array:
    """Logistic regression over the four turns, from each picture's sides and its rotation."""
    known = [(sides, rotation // 90) for sides, rotation in pictures if sides is not None]
    if not known:
        return np.zeros(2 * token_width, np.float32)
    sides, quarters = (np.array(column) for column in zip(*known, strict=True))
    spread = sides.std(axis=(0, 1)) + 1e-3
    sides /= spread
    truth = np.eye(4, dtype=np.float32)[quarters]
    # A token knows where on the page it lies, so with most pictures upright "the top is up" would do.
    balance = (len(quarters) / 4 / np.bincount(quarters)[quarters, None]).astype(np.float32)

    def loss(weights: Array) -> tuple[float, Array]:
        logs = log_softmax(sides @ weights.astype(np.float32), axis=1)
        slope = np.tensordot((np.exp(logs) - truth) * balance, sides)
        return PENALTY * weights @ weights / 2 - (logs * truth * balance).sum(), PENALTY * weights + slope

    best = minimize(loss, np.zeros(len(spread)), jac=True, method="L-BFGS-B", options={"maxiter": ITERATIONS})
    return np.asarray(best.x / spread, np.float32)


def _pictures(examples: Sequence[Example]) -> Iterator[tuple[Array | None, int]]:
    for page, features in examples:
        tokens = features.tokens.unpack()
        for region in page.regions:
            if region.kind is Kind.ILLUSTRATION:
                yield describe_sides(tokens, region.box, Box(0, 0, page.width, page.height)), region.rotation
