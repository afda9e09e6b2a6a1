"""Training and cross-validating the `fused` ranker."""
