"""Ranking by DINOv2 alone, which stands in where SigLIP is lacking. Its parts are in `index.fusion`."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from index.backbone import load_backbone
from index.fusion.description import (
    FINGERPRINT,
    PATCHES,
    PRINT_CHANCE,
    SUBJECT,
    condense,
    observe,
    shipped_weights,
)
from index.fusion.fingerprint import take_fingerprint
from index.fusion.links import rank_links
from index.fusion.model import MatchModel, shipped_model
from index.fusion.scoring import Scoring
from index.images import Pixels, Vector, shrink
from index.rankers.paper import GOLD, GoldRanker
from index.ranking import Brief, Description, Ranked, Search

LONG_SIDE = 640  # pixels. The views and the fingerprint share this first and costliest reduction


class FusedRanker:
    name = "fused"
    descriptors: tuple[str, ...] = (SUBJECT, PATCHES, PRINT_CHANCE, FINGERPRINT, GOLD)
    search_descriptor = SUBJECT

    def __init__(self, model_dir: Path | None = None, model: MatchModel | None = None) -> None:
        """`model` takes the place of the shipped one, to measure it on sets that it has not seen."""
        load_backbone(model_dir)  # fail now, while the caller can still choose another ranker
        self.model_dir, self._model = model_dir, model

    @property
    def model(self) -> MatchModel:
        return self._model or shipped_model()

    def describe(self, image: Pixels) -> Description:
        small = shrink(image, LONG_SIDE)
        return {
            **condense(observe(load_backbone(self.model_dir), small), shipped_weights()),
            FINGERPRINT: take_fingerprint(small),
            **GoldRanker().describe(image),
        }

    def score_gallery(self, queries: Sequence[Description], gallery: Sequence[Description]) -> Vector:
        return Scoring().score_gallery(queries, gallery)

    def rank(self, search: Search) -> list[Ranked]:
        (gold_scores,) = GoldRanker().score_gallery([search.query], search.candidates)
        ranking = rank_links(self.model, search, self._text_vectors(search.brief))
        return [replace(ranked, gold_score=float(gold_scores[ranked.candidate])) for ranked in ranking]

    def _text_vectors(self, brief: Brief) -> Vector | None:
        return None
