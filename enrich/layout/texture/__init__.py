"""Method `texture`, after Mehri et al. (2013): a whole book's textures clustered, with no labels."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np

from enrich.core.errors import UsageError
from enrich.core.regions import Region
from enrich.layout.figures import regions_from_votes
from enrich.layout.scaled import inked_page
from enrich.layout.texture.clusters import ClusterMap, Textures, map_clusters, paint_clusters, spread
from enrich.layout.texture.features import describe_page
from enrich.text.analysis import PageAnalysis
from index.images import Pixels

LINE = 20  # pixels, of the page on which boxes are fitted


@dataclass(frozen=True)
class Texture:
    textures: Textures | None = None  # until a book is studied, each page is a book of its own

    @classmethod
    def load(cls, weights: Path | None = None, model_dir: Path | None = None) -> Self:
        if weights:
            raise UsageError("the method texture learns from each book, and has no weights. Drop --weights.")
        return cls()

    def study(self, sample: Sequence[Pixels]) -> Self:
        return type(self)(Textures.of([describe_page(pixels) for pixels in sample]))

    def find_regions(self, page: PageAnalysis) -> list[Region]:
        return self.find_clustered(page.pixels, self.cluster(page.pixels))

    def cluster(self, pixels: Pixels) -> ClusterMap:
        page = describe_page(pixels)
        return map_clusters(page, self.textures or Textures.of([page]))

    def find_clustered(self, pixels: Pixels, clusters: ClusterMap) -> list[Region]:
        """Cells are too coarse to be edges, so the boxes are fitted to the binarised page."""
        page, _ = inked_page(pixels, LINE)
        votes = spread(clusters, np.append(clusters.votes, np.float32(0)), page.shape)
        return [page.restore(region) for region in regions_from_votes(page, votes)]

    def paint(self, pixels: Pixels) -> Pixels:
        return paint_clusters(pixels, self.cluster(pixels))
