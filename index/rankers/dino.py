"""The backbone's class token and nothing else: the baseline that `fused` has to beat."""

from functools import partial
from pathlib import Path

from index.backbone import fit_patches, load_backbone
from index.images import Pixels, Vector
from index.rankers.paper import CosineRanker
from index.vectors import unit

LONG_SIDE = 280  # pixels


class DinoRanker(CosineRanker):
    def __init__(self, model_dir: Path | None = None) -> None:
        load_backbone(model_dir)  # fail now, while the caller can still choose another ranker
        super().__init__("dino", "dino/2", partial(class_token, model_dir))


def class_token(model_dir: Path | None, image: Pixels) -> Vector:
    return unit(load_backbone(model_dir).tokens(fit_patches(image, LONG_SIDE)).whole)
