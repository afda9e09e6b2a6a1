"""Found regions against true ones: by Hungarian matching, by pixels, and by the papers' own measures.

One cluster for everything is perfectly homogeneous, so the measure never stands alone.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from statistics import fmean

import cv2
import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment

from enrich.core.geometry import Box
from enrich.core.regions import Kind, Region
from enrich.layout.texture.clusters import BACKGROUND, ClusterMap
from enrich.research.evaluation.tables import ALL, Row, Table
from enrich.research.labels import LabelledPage

MATCH_IOU = 0.5
TIGHT_IOU = 0.8

TEXT_KINDS = frozenset({Kind.TEXT, Kind.HANDWRITING, Kind.TABLE})
GRID = 300  # cells along the page's long side, on which outlines are compared
MIN_COVER = 0.25  # of a region: with less under any label it lies outside them all

Verdicts = Counter[tuple[bool | None, bool | None]]  # truly text, and called text; None for no region

MIN_CELLS = 200  # a book needs this much text and this much illustration to show whether they part


@dataclass(frozen=True)
class Counts:
    """True positives, false negatives and false positives. `sum(counts, Counts())` pools pages."""

    tp: int = 0
    fn: int = 0
    fp: int = 0

    def __add__(self, other: "Counts") -> "Counts":
        return Counts(self.tp + other.tp, self.fn + other.fn, self.fp + other.fp)

    @property
    def precision(self) -> float:
        return ratio(self.tp, self.tp + self.fp)

    @property
    def recall(self) -> float:
        return ratio(self.tp, self.tp + self.fn)

    @property
    def f1(self) -> float:
        return ratio(2 * self.tp, 2 * self.tp + self.fn + self.fp)


def ratio(part: float, whole: float) -> float:
    """NaN where there was nothing to count, so that it passes for neither success nor failure."""
    return part / whole if whole else float("nan")


def illustration_boxes(regions: Iterable[Region]) -> list[Box]:
    return [region.box for region in regions if region.kind is Kind.ILLUSTRATION]


def match_boxes(
    truth: Sequence[Box], found: Sequence[Box], min_iou: float = MATCH_IOU
) -> list[tuple[int, int]]:
    iou = np.array([[a.iou(b) for b in found] for a in truth]).reshape(len(truth), len(found))
    return match_overlaps(iou, min_iou)


def match_overlaps(iou: NDArray[np.floating], min_iou: float) -> list[tuple[int, int]]:
    """The pairs (true, found) of greatest total IoU, among those that reach `min_iou`."""
    overlap = np.where(iou >= min_iou, iou, 0)
    rows, columns = linear_sum_assignment(overlap, maximize=True)
    return [(int(i), int(j)) for i, j in zip(rows, columns, strict=True) if overlap[i, j] > 0]


def count_boxes(truth: Sequence[Box], found: Sequence[Box], min_iou: float = MATCH_IOU) -> Counts:
    matched = len(match_boxes(truth, found, min_iou))
    return Counts(matched, len(truth) - matched, len(found) - matched)


def count_pixels(truth: Sequence[Box], found: Sequence[Box]) -> Counts:
    """Pixels inside true boxes, found boxes or both. One that two boxes hold counts once."""
    xs = np.unique([edge for box in (*truth, *found) for edge in (box.x, box.right)]).astype(np.int64)
    ys = np.unique([edge for box in (*truth, *found) for edge in (box.y, box.bottom)]).astype(np.int64)
    areas = np.outer(np.diff(ys), np.diff(xs))  # the edges cut the page into cells that no box splits
    true, taken = np.zeros((2, *areas.shape), np.bool_)
    for cells, boxes in ((true, truth), (taken, found)):
        for box in boxes:
            cells[
                slice(*ys.searchsorted((box.y, box.bottom))), slice(*xs.searchsorted((box.x, box.right)))
            ] = True
    return Counts(*(int(areas[cells].sum()) for cells in (true & taken, true & ~taken, taken & ~true)))


@dataclass(frozen=True)
class RegionScores:
    text: Counts
    non_text: Counts
    entities: Counts | None  # only where the labels hold every text region


def score_regions(page: LabelledPage, found: Sequence[Region]) -> RegionScores:
    true_cells, found_cells = _cells(page, page.regions), _cells(page, found)
    verdicts: Verdicts = Counter(
        zip(_true_classes(page, true_cells, found_cells), (r.kind in TEXT_KINDS for r in found), strict=True)
    )
    covered = true_cells @ found_cells.max(axis=0, initial=0) / true_cells.sum(axis=1)
    for region, cover in zip(page.regions, covered, strict=True):
        if cover < MIN_COVER and region.kind in page.labelled:  # or finding nothing would look perfect
            verdicts[region.kind in TEXT_KINDS, None] += 1
    entities = _count_entities(true_cells, found_cells) if Kind.TEXT in page.labelled else None
    return RegionScores(_count(verdicts, True), _count(verdicts, False), entities)


def _true_classes(
    page: LabelledPage, true_cells: NDArray[np.float32], found_cells: NDArray[np.float32]
) -> list[bool | None]:
    """Whether each found region truly is text. None where the labels say that nothing is there."""
    is_text = np.array([region.kind in TEXT_KINDS for region in page.regions], np.bool_)
    non_text = true_cells[~is_text].max(axis=0, initial=0)
    # Some text zones enclose their pictures, so a picture's label outranks them.
    text = true_cells[is_text].max(axis=0, initial=0) if Kind.TEXT in page.labelled else 1
    shares = found_cells @ np.stack([text * (1 - non_text), non_text]).T / found_cells.sum(axis=1)[:, None]
    return [None if a + b < MIN_COVER else bool(a > b) for a, b in shares]


def _count(verdicts: Verdicts, is_text: bool) -> Counts:
    right = verdicts[is_text, is_text]
    true = sum(count for (truly, _), count in verdicts.items() if truly is is_text)
    claimed = sum(count for (_, said), count in verdicts.items() if said is is_text)
    return Counts(right, true - right, claimed - right)


def _count_entities(true_cells: NDArray[np.float32], found_cells: NDArray[np.float32]) -> Counts:
    """One-to-one matches of outlines, whatever their kind, since plain XY cut names none."""
    shared = true_cells @ found_cells.T
    iou = shared / (true_cells.sum(axis=1)[:, None] + found_cells.sum(axis=1) - shared)
    matched = len(match_overlaps(iou, MATCH_IOU))
    return Counts(matched, len(true_cells) - matched, len(found_cells) - matched)


def _cells(page: LabelledPage, regions: Sequence[Region]) -> NDArray[np.float32]:
    """A row for each region, with 1 in the cells that it covers. Even the smallest covers one."""
    scale = GRID / max(page.width, page.height)
    columns, rows = int(page.width * scale) + 1, int(page.height * scale) + 1
    cells = np.zeros((len(regions), rows, columns), np.float32)
    for canvas, region in zip(cells, regions, strict=True):
        corners = np.clip(
            np.multiply(region.outline or region.box.corners, scale), 0, (columns - 1, rows - 1)
        )
        cv2.fillPoly(canvas, [corners.astype(np.int32)], 1)
    return cells.reshape(len(regions), rows * columns)


@dataclass(frozen=True)
class ClusterScore:
    """The foreground cells of a page in each cluster."""

    page: LabelledPage
    count: int  # of the book's clusters
    regions: NDArray[np.intp]  # a row for each true region that has any
    classes: NDArray[np.intp]  # a row for text and one for illustrations

    def as_one_cluster(self) -> "ClusterScore":
        regions, classes = (cells.sum(axis=1, keepdims=True) for cells in (self.regions, self.classes))
        return replace(self, count=1, regions=regions, classes=classes)


def score_clusters(page: LabelledPage, clusters: ClusterMap) -> ClusterScore:
    labels, width = clusters.labels, clusters.count + 1

    def tally(cells: NDArray[np.int8]) -> NDArray[np.intp]:
        return np.bincount(cells[cells != BACKGROUND], minlength=width)

    scale = max(labels.shape) / max(page.width, page.height)
    regions = np.array([tally(labels[it.box.scaled(scale).slices]) for it in page.regions], np.intp).reshape(
        -1, width
    )
    text = ~page.mask(*set(Kind) - {Kind.TEXT}, shape=labels.shape)  # some text zones enclose their pictures
    if Kind.TEXT in page.labelled:
        text &= page.mask(Kind.TEXT, shape=labels.shape)
    classes = np.array([tally(labels[text]), tally(labels[page.mask(Kind.ILLUSTRATION, shape=labels.shape)])])
    return ClusterScore(page, clusters.count, regions[regions.any(axis=1)], classes)


def homogeneity(scores: Iterable[ClusterScore]) -> float:
    """Their equation 9 for each page, and then the mean over the pages."""
    pages = [fmean(it.regions.max(axis=1) / it.regions.sum(axis=1)) for it in scores if len(it.regions)]
    return ratio(sum(pages), len(pages))


def separation(scores: Iterable[ClusterScore]) -> float:
    """The share of text and of illustration that lies in clusters where it prevails, the two weighing alike.

    It is 1 when no cluster holds both, and 0.5 for one cluster. Each book counts by its pages.
    """
    books: dict[str, list[NDArray[np.intp]]] = {}
    for score in scores:
        if score.classes.any():
            books.setdefault(score.page.book, []).append(score.classes)
    total, pages = 0.0, 0
    for tallies in books.values():
        cells = np.sum(tallies, axis=0)
        if cells.sum(axis=1).min() >= MIN_CELLS:
            total += len(tallies) * float((cells / cells.sum(axis=1, keepdims=True)).max(axis=0).sum()) / 2
            pages += len(tallies)
    return ratio(total, pages)


def homogeneity_table(scores: Sequence[ClusterScore]) -> Table:
    names = sorted({score.page.collection for score in scores})
    parts = {name: [score for score in scores if score.page.collection == name] for name in names}
    parts |= {ALL: list(scores)} if len(parts) > 1 else {}
    rows = [_row("texture", name, part) for name, part in parts.items()]
    rows.append(_row("one cluster", list(parts)[-1], [score.as_one_cluster() for score in scores]))
    note = (
        "Clusters is the mean number in a page's book. Separation is 1 when text and illustrations"
        " share no cluster, and 0.5 when the clusters do not tell them apart."
    )
    return Table("homogeneity", "Homogeneity", note, rows)


def _row(method: str, collection: str, scores: Sequence[ClusterScore]) -> Row:
    return {
        "Method": method,
        "Collection": collection,
        "Clusters": fmean(score.count for score in scores),
        "Homogeneity": homogeneity(scores),
        "Separation": separation(scores),
    }
