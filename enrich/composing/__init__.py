"""Pages composed with known truth: for training, for measuring, and for the demo's book."""
