"""The third clustering: a book's textures by Ward's criterion, and each cell of a page given to one."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy.cluster.hierarchy import fcluster, ward
from scipy.spatial.distance import cdist

from enrich.layout.texture.consensus import choose_count
from enrich.layout.texture.features import PageTexture
from enrich.layout.texture.foreground import average_nearby
from enrich.layout.texture.rose import Floats

SAMPLE = 1000  # cells of the book
MIN_SAMPLE = 40  # fewer are specks, and have no texture
BRANCHES = 24  # of the hierarchy, whose centres stand in for the sample
VOTERS = 21  # cells across the square that settles a cell's cluster
MIN_REACH = 3.0  # in the features' units


@dataclass(frozen=True)
class Textures:
    """What is kept of a book. A cell joins the cluster of the nearest branch."""

    centres: Floats
    clusters: NDArray[np.intp]  # of each branch, from 0
    reach: float  # further than this from every branch lies a texture that the sample did not show

    @classmethod
    def of(cls, pages: Sequence[PageTexture]) -> Self | None:
        """None if the pages are blank."""
        if sum(len(page.features) for page in pages) < MIN_SAMPLE:
            return None
        chance = np.random.default_rng(0)
        sample = chance.permutation(np.concatenate([page.features for page in pages]))[:SAMPLE]
        tree = ward(sample)
        clusters = fcluster(tree, choose_count(sample, chance), "maxclust") - 1
        branches = fcluster(tree, BRANCHES, "maxclust")
        members = branches == np.unique(branches)[:, None]
        centres = (members @ sample / members.sum(axis=1)[:, None]).astype(np.float32)
        reach = max(MIN_REACH, cdist(sample, centres).min(axis=1).max())
        return cls(centres, clusters[members.argmax(axis=1)].astype(np.intp), float(reach))

    @property
    def count(self) -> int:
        return int(self.clusters.max()) + 1

    def label(self, page: PageTexture) -> NDArray[np.intp]:
        """The cluster of each foreground cell. Strangers to the book have the number `count`."""
        distances = cdist(page.features, self.centres)
        is_known = distances.min(axis=1) <= self.reach
        nearest = np.where(is_known, self.clusters[distances.argmin(axis=1)], self.count)
        ballots = np.eye(self.count + 1, dtype=np.float32)[nearest]
        return average_nearby(ballots, page.foreground, VOTERS).argmax(axis=1)
