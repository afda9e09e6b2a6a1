"""The default ranker: `fused`, and SigLIP 2 to know what pictures and texts mean."""

from pathlib import Path

import numpy as np

from index.images import Pixels, Vector, colourfulness, shrink
from index.rankers.fused import LONG_SIDE, FusedRanker
from index.ranking import Description
from index.siglip import MEANING, load_siglip

COLOUR = "colourfulness/1"


class SemanticRanker(FusedRanker):
    name = "semantic"
    meaning_descriptors: tuple[str, ...] = (MEANING, COLOUR)

    def __init__(self, model_dir: Path | None = None) -> None:
        super().__init__(model_dir)
        load_siglip(model_dir)  # fail now, while the caller can still choose another ranker

    def describe_meaning(self, image: Pixels) -> Description:
        small = shrink(image, LONG_SIDE)
        return {
            MEANING: load_siglip(self.model_dir).embed_picture(small).astype(np.float16),
            COLOUR: np.array([colourfulness(small)], np.float32),
        }

    def embed_text(self, text: str) -> Vector:
        return load_siglip(self.model_dir).embed_text(text)
