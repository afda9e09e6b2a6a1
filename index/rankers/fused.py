"""The default ranker."""

from index.rankers.dino import DinoRanker


class FusedRanker(DinoRanker):
    name = "fused"
