"""Whether a search by picture calls something alike when the library has its subject, and only then.

The library holds old figures of buildings. It is sent photographs of the same buildings, and of other things.
"""

import random
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.figures import DATA, Figure
from enrich.core.jpeg import PICTURE_SIDE
from enrich.core.settings import Settings
from enrich.pages import decode_image
from enrich.pipeline.options import choose_ranker
from index.rankers import DEFAULT_RANKER, without_captions
from web.likeness import LEAST_ALIKE

SAMPLE = 50  # pictures of each sort
OTHER_THINGS = ("animals", "plants", "objects")


def measure() -> Iterator[Figure]:
    ranker = choose_ranker(without_captions(DEFAULT_RANKER), Settings())

    def describe(paths: list[Path]) -> np.ndarray:
        pictures = (decode_image(path.read_bytes(), path.name, PICTURE_SIDE) for path in paths)
        return np.stack([ranker.describe(each)[ranker.search_descriptor] for each in pictures]).astype(float)

    figures = _sample("retrieval/landmarks/queries/*/*")
    labels = {path.parent.name for path in figures}
    library = describe(figures + _sample("retrieval/elements/queries/*/*"))
    same = _sample(*(f"retrieval/landmarks/gallery/{label}/*" for label in labels))
    other = _sample(*(f"subjects/{name}/gallery/*/*" for name in OTHER_THINGS))
    for name, paths in (("the library's buildings", same), ("animals, plants and objects", other)):
        nearest = (describe(paths) @ library.T).max(axis=1)
        note = "cosines by tenths: " + " ".join(
            f"{each:.2f}" for each in np.quantile(nearest, np.linspace(0, 1, 11))
        )
        share = float(np.mean(nearest >= LEAST_ALIKE[ranker.search_descriptor]))
        yield Figure(f"Photographs of {name} that find something alike", share, note=note)


def _sample(*patterns: str) -> list[Path]:
    paths = sorted(path for pattern in patterns for path in DATA.glob(pattern))
    return random.Random(0).sample(paths, min(SAMPLE, len(paths)))
