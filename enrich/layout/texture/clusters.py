"""A page's map of clusters, and a picture of it."""

from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from enrich.layout.texture.features import PageTexture
from enrich.layout.texture.naming import likeness_to_picture
from enrich.layout.texture.rose import Floats
from enrich.layout.texture.textures import Textures
from index.images import Pixels, to_rgb

BACKGROUND = -1
COOL = ((86, 180, 233), (0, 158, 115), (120, 120, 255), (120, 200, 200))  # for text
WARM = ((230, 159, 0), (204, 121, 167), (240, 228, 66), (255, 110, 90))  # for pictures
TINT = 0.45


@dataclass(frozen=True)
class ClusterMap:
    labels: NDArray[np.int8]  # by cells, which cover the page evenly
    count: int  # of the book's clusters
    votes: Floats  # for each label on this page, from -1 for text to 1 for illustration


def map_clusters(page: PageTexture, textures: Textures | None) -> ClusterMap:
    labels = np.full(page.foreground.shape, BACKGROUND, np.int8)
    if textures is None:
        return ClusterMap(labels, 0, np.zeros(0, np.float32))
    labels[page.foreground] = own = textures.label(page)
    votes = np.zeros(textures.count + 1, np.float32)
    for cluster in np.unique(own):
        votes[cluster] = likeness_to_picture(page.features[own == cluster])
    return ClusterMap(labels, textures.count, votes)


def spread(clusters: ClusterMap, values: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """An image of this shape that holds each cluster's value. The last value is the background's."""
    return cv2.resize(values[clusters.labels], (shape[1], shape[0]), interpolation=cv2.INTER_NEAREST_EXACT)


def paint_clusters(pixels: Pixels, clusters: ClusterMap) -> Pixels:
    """Text in cool tints and illustrations in warm ones. The background stays as it is."""
    tints = [(WARM if vote > 0 else COOL)[label % len(WARM)] for label, vote in enumerate(clusters.votes)]
    tinted = spread(clusters, np.array([*tints, (0, 0, 0)], np.uint8), pixels.shape)
    page = to_rgb(pixels)
    blend = cv2.addWeighted(page, 1 - TINT, tinted, TINT, 0)
    return np.where(tinted.any(axis=2, keepdims=True), blend, page).astype(np.uint8)
