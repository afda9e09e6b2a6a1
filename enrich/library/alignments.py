"""Pairs that a curator has aligned for the slider, by marking the same four points on both pictures."""

import hashlib
import json
from dataclasses import dataclass
from itertools import combinations

import cv2
import numpy as np
from numpy.typing import NDArray

from enrich.core.errors import InputError
from enrich.library.database import Library
from enrich.library.decisions import Edit, decide
from enrich.library.illustrations import Illustration
from enrich.library.verdicts import LinkRef

Point = tuple[float, float]  # across and down, each from 0 to 1

POINTS = 4  # what fixes a homography
MIN_TRIANGLE = 0.001  # of a picture's area; three points that span less are as good as on one line
CORNERS = np.array([[0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]])


@dataclass(frozen=True)
class Alignment:
    on_illustration: tuple[Point, ...]
    on_photograph: tuple[Point, ...]

    @property
    def homography(self) -> NDArray[np.float64]:
        """From the illustration to the photograph, as `index.alignment.align` gives it."""
        old, new = (np.array(points, np.float32) for points in (self.on_illustration, self.on_photograph))
        return np.asarray(cv2.getPerspectiveTransform(old, new), np.float64)

    @property
    def key(self) -> str:
        return hashlib.sha256(repr(self).encode()).hexdigest()[:16]

    def check(self) -> None:
        """Refuse points that would tear or fold the photograph. A mirror image is fine: prints often are."""
        old, new = _triangle_areas(self.on_illustration), _triangle_areas(self.on_photograph)
        if min(np.abs([*old, *new])) < MIN_TRIANGLE:
            raise InputError("Three of the points lie on one line. Spread them over the picture.")
        if len(set(np.sign(old * new))) > 1:
            raise InputError("These points would fold the photograph. Mark them in the same order on both.")
        if min(CORNERS @ self.homography[2]) <= 0:
            raise InputError("These points would tear the photograph. Choose some nearer to the corners.")


def curated_alignment(library: Library, link_id: int) -> Alignment | None:
    """Return a link's points, unless they were marked on an earlier crop of the illustration."""
    stored = library.value(
        """SELECT alignment FROM links JOIN illustrations ON illustrations.id = illustration_id
           WHERE links.id = ? AND json_extract(alignment, '$.image_id') = illustrations.image_id""",
        [link_id],
    )
    if stored is None:
        return None
    return Alignment(*(tuple((x, y) for x, y in points) for points in json.loads(stored)["points"]))


def aligned_links(library: Library, illustration_id: int) -> dict[int, Alignment]:
    """Return the alignments that moving the illustration's box would discard, by link id."""
    select = "SELECT id FROM links WHERE illustration_id = ? AND alignment NOT NULL ORDER BY id"
    stored = {each: curated_alignment(library, each) for each in library.values(select, [illustration_id])}
    return {link_id: alignment for link_id, alignment in stored.items() if alignment}


def align_link(
    library: Library, curator: str, illustration: Illustration, link: LinkRef, alignment: Alignment | None
) -> None:
    """Store a curator's points for a link, or remove them with None."""
    stored, summary = None, f"Removed the alignment of {link.name}"
    if alignment:
        alignment.check()
        points = [alignment.on_illustration, alignment.on_photograph]
        stored = json.dumps({"image_id": illustration.image.id, "points": points})
        summary = f"Aligned {link.name}"
    decide(
        library, curator, summary, link.scope, [Edit("links", link.id, "alignment", stored, confirms=True)]
    )


def _triangle_areas(points: tuple[Point, ...]) -> NDArray[np.float64]:
    """Of every three points, with a sign for the way round."""
    return np.linalg.det([[(x, y, 1) for x, y in three] for three in combinations(points, 3)]) / 2
