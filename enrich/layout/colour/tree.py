"""A decision tree, grown by scikit-learn and kept as plain arrays."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from enrich.layout.colour.blocks import BlockType

LEAF = -1
MAX_LEAVES = 60
MIN_LEAF = 5  # blocks


@dataclass(frozen=True)
class Tree:
    """A row for each node."""

    feature: NDArray[np.intp]
    threshold: NDArray[np.float64]
    children: NDArray[np.intp]  # at or below the threshold, and above it
    chances: NDArray[np.float32]  # of each type of block

    @classmethod
    def fit(
        cls, features: NDArray[np.float32], types: NDArray[np.intp], weights: NDArray[np.floating]
    ) -> Self:
        from sklearn.tree import DecisionTreeClassifier  # slow to import, and only training needs it

        learner = DecisionTreeClassifier(
            criterion="entropy", max_leaf_nodes=MAX_LEAVES, min_samples_leaf=MIN_LEAF, random_state=0
        )
        tree = learner.fit(features, types, weights).tree_
        chances = np.zeros((tree.node_count, BlockType.MIXED), np.float32)
        chances[:, learner.classes_] = tree.value[:, 0]
        children = np.column_stack([tree.children_left, tree.children_right])
        return cls(np.array(tree.feature), np.array(tree.threshold), children, chances)

    def classify(self, features: NDArray[np.float32]) -> NDArray[np.float32]:
        """Each block's chance of each type."""
        nodes = np.zeros(len(features), np.intp)
        while len(rows := np.flatnonzero(self.children[nodes, 0] != LEAF)):
            at = nodes[rows]
            above = features[rows, self.feature[at]] > self.threshold[at]
            nodes[rows] = self.children[at, above.astype(np.intp)]
        return self.chances[nodes]
