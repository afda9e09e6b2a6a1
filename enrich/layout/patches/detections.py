"""The network's patches grouped into boxes, fitted to the ink, and described for the verifier.

An initial, a stamp and a small figure look alike to the network. The type round them tells them apart.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from enrich.core.geometry import Box
from enrich.core.regions import Kind
from enrich.layout.patches.features import Features
from enrich.layout.patches.fitting import contrast, find_marks, fit_box, snap_to_frame, trim_captions
from enrich.layout.patches.network import BOXED, CLASSES, Array, Prediction, centres
from enrich.layout.patches.parts import Edges, edges_of, line_under, overlaps, patch_size, smeared_lines
from enrich.text.ink import Mask, components
from index.images import Pixels

MEMBER = 0.4  # the probability of lying in a boxed region from which a patch counts
WEAKEST_JOIN = 0.2  # the mean probability, along a line, that the region goes on across it
FEWEST_PATCHES = 2
KIND_EXPONENT = 3  # the higher, the sooner a picture parts from an initial or a score that touches it
LONGEST_REACH = 1.2  # patches; an outermost patch that claims more is wrong
OUTER_QUANTILE = 0.7

LOWEST_SCORE = 0.5
POSSIBLE_PICTURE = 0.1  # the probability from which a proposal of any kind is examined
FRINGE = 0.7  # patches round a region, where the network's leftovers lie
MOST_INSIDE = 0.6  # of a box, in a larger one and its fringe
BESIDE = 1.5  # patches
PALE = 0.5  # of the paper's brightness, in a picture's darkest parts
BLURRED = 0.6  # by `_sharpness`; pencil sketches and faded photographs have 0.67 and more


@dataclass(frozen=True)
class Proposal:
    edges: Array  # left, top, right and bottom, in patches
    classes: Array  # the mean probability of each of CLASSES over its patches
    patches: int

    @property
    def kind(self) -> Kind:
        return max(BOXED, key=self.probability)

    @property
    def score(self) -> float:
        return self.probability(self.kind)

    def probability(self, kind: Kind) -> float:
        return float(self.classes[CLASSES.index(kind)])


def propose(prediction: Prediction) -> Iterator[Proposal]:
    members = prediction.classes[..., -len(BOXED) :].sum(axis=2) > MEMBER
    stamped = prediction.classes[..., CLASSES.index(Kind.STAMP)] > 0.5  # no straight cut would free these
    joins = prediction.joins * _alike(prediction.classes) ** KIND_EXPONENT
    for group in (*_split(members & ~stamped, joins), *_split(stamped, joins)):
        yield Proposal(
            _edges(group, prediction.reach), prediction.classes[group].mean(axis=0), int(group.sum())
        )


def _alike(classes: Array) -> Array:
    """Bhattacharyya's coefficient between the kinds of each patch and the next, across and down."""
    boxed = classes[..., -len(BOXED) :] + 1e-9
    roots = np.sqrt(boxed / boxed.sum(axis=2, keepdims=True))
    return np.stack([(roots * np.roll(roots, -1, axis)).sum(axis=2) for axis in (1, 0)], axis=2)


def _split(members: Mask, joins: Array) -> Iterator[Mask]:
    """Each connected group, cut along its weakest row or column for as long as there is a weak one."""
    numbers, stats = components(members)
    for number in np.flatnonzero(stats[:, 4] >= FEWEST_PATCHES) + 1:
        group = numbers == number
        across, down = _cohesion(group, joins[..., 0]), _cohesion(group.T, joins[..., 1].T)
        if min(across.min(), down.min()) >= WEAKEST_JOIN:
            yield group
            continue
        row, column = np.indices(group.shape)
        before = column <= across.argmin() if across.min() < down.min() else row <= down.argmin()
        yield from _split(group & before, joins)
        yield from _split(group & ~before, joins)


def _cohesion(group: Mask, joins: Array) -> Array:
    """How firmly each column holds to the next, over the rows that have patches on both sides."""
    held = (joins[:, :-1] * (group[:, :-1] & group[:, 1:])).sum(axis=0)
    before = np.logical_or.accumulate(group, axis=1)[:, :-1]
    after = np.logical_or.accumulate(group[:, ::-1], axis=1)[:, -2::-1]
    rows = (before & after).sum(axis=0)
    return np.where(before.any(axis=0) & after.any(axis=0), held / rows.clip(1), 1)


def _edges(group: Mask, reach: Array) -> Array:
    """Each side lies where the outermost patches of most rows, or columns, put it."""
    edges = []
    for side, outwards in enumerate((-1, -1, 1, 1)):
        ends = outwards * centres(*group.shape)[..., side] + reach[..., side].clip(max=LONGEST_REACH)
        outermost = np.where(group, ends, -np.inf).max(axis=1 - side % 2)
        edges.append(outwards * np.quantile(outermost[np.isfinite(outermost)], OUTER_QUANTILE))
    return np.array(edges, np.float32)


@dataclass(frozen=True, eq=False)
class Detection:
    proposal: Proposal
    box: Box

    @property
    def may_be_picture(self) -> bool:
        return self.proposal.probability(Kind.ILLUSTRATION) > POSSIBLE_PICTURE


def find_detections(grey: Pixels, prediction: Prediction) -> list[Detection]:
    """The largest first."""
    patch, scale = patch_size(grey, prediction), np.divide(grey.shape, prediction.reach.shape[:2])[::-1]
    detections: list[Detection] = []
    for proposal in sorted(propose(prediction), key=lambda it: -it.patches):
        if proposal.score > LOWEST_SCORE or proposal.probability(Kind.ILLUSTRATION) > POSSIBLE_PICTURE:
            box = fit_box(grey, Box.from_edges(*proposal.edges * np.tile(scale, 2)), patch)
            if proposal.kind is Kind.ILLUSTRATION:
                box = snap_to_frame(grey, trim_captions(grey, box, patch), patch)
            new = Detection(proposal, box.clipped(*grey.shape[::-1]))
            if new.box.area and not any(_is_leftover(new, larger, patch) for larger in detections):
                detections.append(new)
    return detections


def _is_leftover(small: Detection, larger: Detection, patch: float) -> bool:
    if small.proposal.kind is Kind.STAMP and larger.proposal.kind is not Kind.STAMP:
        return False  # a stamp may lie on anything else
    return small.box.share_inside(larger.box.grown(FRINGE * patch)) >= MOST_INSIDE


def detection_features(page: Features, detections: Sequence[Detection], patch: float) -> Array:
    """A row for each: what the network says, its size and ink, and the type round it."""
    grey, (found, sideways) = page.grey, smeared_lines(page.ink, [], patch)
    lines, (darkest, paper) = edges_of(found) / patch, np.percentile(grey[::6, ::6], (1, 75)).clip(1)
    rows = []
    for detection in detections:
        proposal, box = detection.proposal, detection.box
        edges = edges_of([box])[0, [1, 0, 3, 2] if sideways else slice(None)] / patch
        width, height = edges[2:] - edges[:2]
        size = proposal.patches, width, height, width / height, proposal.patches / width / height
        tones = np.append(np.percentile(grey[box.slices][::3, ::3], (3, 50)), darkest) / paper
        rows.append([*proposal.classes, *size, *tones, *_ink(grey, box), *_type_round(edges, lines)])
    return np.array(rows, np.float32)


def _ink(grey: Pixels, box: Box) -> tuple[float, ...]:
    """Its contrast and sharpness, how much of it is marked, and how much of it one mark spans."""
    marks = find_marks(grey[box.slices], box._replace(x=0, y=0))
    spans = components(marks)[1][:, 2:4].prod(axis=1)
    return contrast(grey, box), _sharpness(grey[box.slices]), marks.mean(), spans.max(initial=0) / box.area


def is_ghost(grey: Pixels, box: Box) -> bool:
    """Whether a picture is both pale and blurred, as a plate is through its tissue guard or its leaf."""
    crop = grey[box.slices]
    darkest, lightest = np.percentile(crop[::2, ::2], (0.2, 98))
    paper = max(lightest, np.percentile(grey[::6, ::6], 90))
    return darkest > PALE * paper and _sharpness(crop) < BLURRED


def _sharpness(crop: Pixels) -> float:
    """Its strong fine detail over its coarse. A pencil line is sharp, and a ghost is not."""
    fine, middle, coarse = (cv2.GaussianBlur(crop.astype(np.float32), (0, 0), blur) for blur in (0.6, 1.5, 4))
    strong = np.percentile(np.abs([middle - fine, coarse - middle])[:, ::2, ::2], 98, axis=(1, 2))
    return float(strong[0] / (strong[1] + 0.1))


def _type_round(box: Edges, lines: Edges) -> list[float]:
    """The share of type in it and on each side, and how the nearest lines below and above it lie."""
    left, top, right, bottom = box
    places = (
        box,
        (left - BESIDE, top, left, bottom),
        (right, top, right + BESIDE, bottom),
        (right, top, right + BESIDE / 3, top + BESIDE),  # where an initial's word goes on
        (left, top - BESIDE, right, top),
        (left - 2 * BESIDE, top - 3 * BESIDE, right + 2 * BESIDE, top),
        (left, bottom, right, bottom + BESIDE),
    )
    features = [overlaps(lines, it).prod(axis=1).sum() / np.prod(it[2:] - it[:2]) for it in np.array(places)]
    for own, others in ((box, lines), (it[..., [0, 3, 2, 1]] * (1, -1, 1, -1) for it in (box, lines))):
        line = line_under(own, others)
        length, offset = line[2] - line[0], abs(line[0] + line[2] - left - right) / 2
        features += [line[1] - own[3], offset, length / (right - left), line[0] - left]
    return [*features, len(lines)]
