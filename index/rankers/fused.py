"""The rankers on DINOv2 alone: `fused`, whose parts are in `index.fusion`, and its baseline `dino`."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from index.backbone import fit_patches, load_backbone
from index.fusion.copies import FINGERPRINT, take_fingerprint
from index.fusion.description import EMBEDDING, PATCHES, PRINT_PROBABILITY, condense, observe, shipped_weights
from index.fusion.scoring import Scoring
from index.images import Pixels, Vector, shrink
from index.rankers.paper import GOLD, CosineRanker, GoldRanker
from index.ranking import Description
from index.vectors import unit

LONG_SIDE = 640  # pixels. The views and the fingerprint share this first and costliest reduction
DINO_SIDE = 280


class FusedRanker:
    """Compares whitened embeddings, matches patches, and diffuses the result among neighbours."""

    name = "fused"
    descriptors: tuple[str, ...] = (EMBEDDING, PATCHES, PRINT_PROBABILITY, FINGERPRINT, GOLD)
    search_descriptor = EMBEDDING

    def __init__(self, model_dir: Path | None = None) -> None:
        load_backbone(model_dir)  # fail now, while the caller can still choose another ranker
        self.model_dir = model_dir

    def describe(self, image: Pixels) -> Description:
        small = shrink(image, LONG_SIDE)
        return {
            **condense(observe(load_backbone(self.model_dir), small), shipped_weights()),
            FINGERPRINT: take_fingerprint(small),
            **GoldRanker().describe(image),
        }

    def score_gallery(self, queries: Sequence[Description], gallery: Sequence[Description]) -> Vector:
        return Scoring().score_gallery(queries, gallery)


class DinoRanker(CosineRanker):
    """Compares the backbone's class token and nothing else."""

    def __init__(self, model_dir: Path | None = None) -> None:
        load_backbone(model_dir)  # fail now, while the caller can still choose another ranker
        super().__init__("dino", "dino/2", partial(_class_token, model_dir))


def _class_token(model_dir: Path | None, image: Pixels) -> Vector:
    return unit(load_backbone(model_dir).tokens(fit_patches(image, DINO_SIDE)).whole)
