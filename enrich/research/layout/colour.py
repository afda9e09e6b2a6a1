"""Training `colour`: a decision tree that tells five types of block apart.

Labelled pages do not say which illustrations are halftones and which are line drawings. Composed
specimens do, and a tree grown on those alone sorts the real ones.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from random import Random

import numpy as np
from numpy.typing import NDArray
from sklearn.tree import DecisionTreeClassifier

from enrich.core.errors import UsageError
from enrich.core.geometry import Box
from enrich.core.regions import Kind
from enrich.layout.colour import Colour
from enrich.layout.colour.blocks import Blocks, BlockType, ColourPage, Tree, describe_page
from enrich.research.composing import scanning
from enrich.research.composing.drawings import draw_diagram, stroke, white
from enrich.research.composing.pictures import engrave, photograph
from enrich.research.labels import TOO_FEW_LABELS, Example, LabelledPage
from index.images import Pixels, fit_long_side, to_rgb

LabelledBlocks = tuple[NDArray[np.float32], NDArray[np.intp]]  # blocks' features, and their types

UNKNOWN = -1
AREA = 2  # the column of the features
MAX_WEIGHT = 30  # a block counts by the root of its area in square lines, up to this
PURE = 0.7  # the share of a block that must lie under one kind of label
MAX_RULE_WIDTH, MIN_RULE_LENGTH = 0.35, 4  # in lines
SPECIMEN_PAGES = 24
SPECIMEN_SIZE = (850, 1200)

MAX_LEAVES = 60
MIN_LEAF = 5  # blocks


def fit_colour(method: Colour, examples: Sequence[Example]) -> Colour:
    samples = [
        _labelled(page, described) for page, described in examples if Kind.ILLUSTRATION in page.labelled
    ]
    if not {BlockType.TEXT, BlockType.GRAPHICS} <= {
        type_ for _, types in samples for type_ in types.tolist()
    }:
        raise UsageError(TOO_FEW_LABELS)
    (features, types), specimens = _joined(samples), _specimens()
    chances = _fit(specimens).classify(features)
    is_halftone = chances[:, BlockType.PICTURE] > chances[:, BlockType.GRAPHICS]
    types[(types == BlockType.GRAPHICS) & is_halftone] = BlockType.PICTURE
    return replace(method, tree=_fit(_joined([(features, types), specimens])))


def _fit(sample: LabelledBlocks) -> Tree:
    features, types = sample
    return fit_tree(features, types, np.sqrt(features[:, AREA]).clip(max=MAX_WEIGHT))


def _joined(samples: Sequence[LabelledBlocks]) -> LabelledBlocks:
    features, types = (np.concatenate(column) for column in zip(*samples, strict=True))
    return features[types != UNKNOWN], types[types != UNKNOWN]


def _labelled(page: LabelledPage, described: ColourPage) -> LabelledBlocks:
    """Every figure is called graphics here. Ink under no label is text where only text goes unlabelled."""
    blocks = described.blocks

    def share_in(*kinds: Kind) -> NDArray[np.float64]:
        mask = page.mask(*kinds, shape=described.printed.shape)
        return np.array([mask[Box(*row).slices].mean() for row in blocks.boxes.tolist()])

    types = np.full(len(blocks.boxes), UNKNOWN)
    if Kind.TEXT in page.labelled:
        types[share_in(Kind.TEXT, Kind.HANDWRITING) > PURE] = BlockType.TEXT
    else:
        types[share_in(*set(Kind) - {Kind.TEXT}) < 1 - PURE] = BlockType.TEXT
    types[share_in(Kind.ILLUSTRATION, Kind.ORNAMENT) > PURE] = BlockType.GRAPHICS
    return blocks.features, _with_rules(blocks, types)


def _with_rules(blocks: Blocks, types: NDArray[np.intp]) -> NDArray[np.intp]:
    """Few collections label their rules, and no label is needed to know one."""
    height, width = blocks.features[:, :2].T
    types = np.where((height < MAX_RULE_WIDTH) & (width > MIN_RULE_LENGTH), BlockType.HORIZONTAL_LINE, types)
    return np.where((width < MAX_RULE_WIDTH) & (height > MIN_RULE_LENGTH), BlockType.VERTICAL_LINE, types)


@cache
def _specimens() -> LabelledBlocks:
    samples = []
    for pixels, type_ in specimen_pages(Random(0), SPECIMEN_PAGES):
        blocks = describe_page(pixels).blocks
        is_whole = blocks.features[:, :2].min(axis=1) > MIN_RULE_LENGTH  # a crumb could be of either type
        samples.append((blocks.features, _with_rules(blocks, np.where(is_whole, type_, UNKNOWN))))
    return _joined(samples)


def specimen_pages(rng: Random, count: int) -> Iterator[tuple[Pixels, BlockType]]:
    """Pages of halftones and pages of line drawings in turn, with rules between the figures."""
    width, height = SPECIMEN_SIZE
    for number in range(count):
        type_ = BlockType.GRAPHICS if number % 2 else BlockType.PICTURE
        page = to_rgb(white(width, height))
        for left in (70, 460):
            for top in (80, 450, 820):
                figure = to_rgb(fit_long_side(_figure(rng, type_), rng.randint(180, 300)))
                page[Box(left, top, figure.shape[1], len(figure)).slices] = figure
            stroke(page, [(left, 420), (left + rng.randint(120, 300), 420)], rng.randint(1, 4))
        stroke(page, [(420, 80), (420, rng.randint(300, 1100))], rng.randint(1, 4))
        page = scanning.on_paper(rng, page)
        yield scanning.bitonal(rng, page) if rng.random() < 0.3 else page, type_


def _figure(rng: Random, type_: BlockType) -> Pixels:
    if type_ is BlockType.PICTURE:
        return photograph(rng)
    return draw_diagram(rng) if rng.random() < 0.6 else engrave(photograph(rng), 300)


def fit_tree(features: NDArray[np.float32], types: NDArray[np.intp], weights: NDArray[np.floating]) -> Tree:
    learner = DecisionTreeClassifier(
        criterion="entropy", max_leaf_nodes=MAX_LEAVES, min_samples_leaf=MIN_LEAF, random_state=0
    )
    tree = learner.fit(features, types, weights).tree_
    chances = np.zeros((tree.node_count, BlockType.MIXED), np.float32)
    chances[:, learner.classes_] = tree.value[:, 0]
    children = np.column_stack([tree.children_left, tree.children_right])
    return Tree(np.array(tree.feature), np.array(tree.threshold), children, chances)
