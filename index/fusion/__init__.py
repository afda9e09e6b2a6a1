"""The parts of the `fused` ranker. docs/ranking.md shows what each of them adds."""
