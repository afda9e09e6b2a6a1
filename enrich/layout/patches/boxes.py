"""From the network's prediction to boxed regions: detections are verified, then split or merged."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

from enrich.core.regions import Kind, Region
from enrich.core.trees import BoostedTrees
from enrich.layout.patches.detections import (
    LOWEST_SCORE,
    Detection,
    detection_features,
    find_detections,
    is_ghost,
)
from enrich.layout.patches.features import Features
from enrich.layout.patches.fitting import contrast, split_at_gutter
from enrich.layout.patches.network import Prediction
from enrich.layout.patches.parts import PageParts, agglomerate, figure_regions, find_parts, patch_size
from index.images import Pixels

LEAST_ORNAMENT = 0.1  # the probability from which a rejected picture is an ornament, and not type or a stain

# For weights that have no verifier.
LOWEST_PICTURE_SCORE = 0.65
LOWEST_FAINT_SCORE = 0.85  # the network is sure of a sketch, and in two minds about show-through
FAINT_STEP = 30  # grey levels
THINNEST_PICTURE = 1.5  # patches


def boxed_regions(
    features: Features,
    prediction: Prediction,
    verifier: BoostedTrees | None = None,
    merger: BoostedTrees | None = None,
) -> list[Region]:
    """Illustrations, ornaments, tables, music and stamps, in the pixels of the reduced page."""
    grey = features.grey
    patch, detections = patch_size(grey, prediction), find_detections(grey, prediction)
    examined = [detection for detection in detections if detection.may_be_picture]
    if verifier and examined:
        verdicts = (verifier.log_odds(detection_features(features, examined, patch)) > 0).tolist()
    else:
        verdicts = [_is_plainly_a_picture(grey, detection, patch) for detection in examined]
    accepted = [detection for detection, verdict in zip(examined, verdicts, strict=True) if verdict]
    pictures = as_pictures(grey, [detection for detection in accepted if not is_ghost(grey, detection.box)])
    if merger and len(parts := find_parts(grey, [picture.box for picture in pictures], patch)) > 1:
        page = PageParts(features, prediction, parts, patch)
        pictures = figure_regions(page, pictures, agglomerate(page, lambda _, rows: merger.log_odds(rows)))
    others = (_as_other_kind(detection) for detection in detections if detection not in accepted)
    return pictures + [region for region in others if region]


def as_pictures(grey: Pixels, detections: Sequence[Detection]) -> list[Region]:
    """Neighbours whose boxes overlap are cut back to their gutter."""
    pictures = [
        Region(Kind.ILLUSTRATION, it.box, it.proposal.probability(Kind.ILLUSTRATION)) for it in detections
    ]
    for pair in combinations(range(len(pictures)), 2):
        for number, box in zip(pair, split_at_gutter(grey, *(pictures[n].box for n in pair)), strict=True):
            pictures[number] = replace(pictures[number], box=box)
    return [picture for picture in pictures if picture.box.area]


def _is_plainly_a_picture(grey: Pixels, detection: Detection, patch: float) -> bool:
    proposal, is_faint = detection.proposal, contrast(grey, detection.box) < FAINT_STEP
    return bool(
        proposal.probability(Kind.ILLUSTRATION) > (LOWEST_FAINT_SCORE if is_faint else LOWEST_PICTURE_SCORE)
        and min(detection.box.width, detection.box.height) >= THINNEST_PICTURE * patch
    )


def _as_other_kind(detection: Detection) -> Region | None:
    proposal = detection.proposal
    if proposal.kind is not Kind.ILLUSTRATION:
        return Region(proposal.kind, detection.box, proposal.score) if proposal.score > LOWEST_SCORE else None
    score = proposal.probability(Kind.ORNAMENT)
    return Region(Kind.ORNAMENT, detection.box, score) if score > LEAST_ORNAMENT else None
