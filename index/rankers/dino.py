"""The backbone's class token and nothing else: the baseline that `fused` has to beat."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from index.backbone import WIDTH, fit_patches, load_backbone
from index.images import Pixels, Vector
from index.ranking import Description, Evidence, Match

LONG_SIDE = 280
DESCRIPTOR = "dino/1"


class DinoRanker:
    name = "dino"
    descriptors: tuple[str, ...] = (DESCRIPTOR,)
    search_descriptor = DESCRIPTOR

    def __init__(self, model_dir: Path | None = None) -> None:
        load_backbone(model_dir)  # fail now, while the caller can still choose another ranker
        self.model_dir = model_dir

    def describe(self, image: Pixels) -> Description:
        token = load_backbone(self.model_dir).tokens(fit_patches(image, LONG_SIDE)).whole
        return {DESCRIPTOR: token / np.linalg.norm(token)}

    def score_gallery(self, queries: Sequence[Description], gallery: Sequence[Description]) -> Vector:
        left, right = (np.reshape([d[DESCRIPTOR] for d in side], (-1, WIDTH)) for side in (queries, gallery))
        return np.asarray(left @ right.T, np.float32)

    def rank(
        self, query: Description, candidates: Sequence[Description], evidence: Sequence[Evidence]
    ) -> list[Match]:
        scores = self.score_gallery([query], candidates)[0]
        return [Match(int(place), float(scores[place])) for place in np.argsort(-scores, kind="stable")]
