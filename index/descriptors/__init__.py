"""The paper's descriptors: dense SIFT, GOLD and the baselines that it is measured against."""
