"""Training index/fusion/weights.npz: `python -m enrich.research.ranking.whitening DATA`.

It holds the whitening of DINOv2's embeddings, the axes of its patches, and the classifier that tells prints
from photographs. They are learned from the `landmarks` and `elements` retrieval sets and from the labelled
pages. The photographs of `elements` are those of the Architectural Heritage Elements data set
(Llamas et al., 2017).
"""

import inspect
import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import cv2
import numpy as np
from sklearn.decomposition import PCA
from sklearn.linear_model import LogisticRegression

from enrich.core.cores import use_one_thread
from enrich.core.jpeg import PICTURE_SIDE
from enrich.core.regions import Kind
from enrich.pages import decode_image, image_files
from enrich.research.evaluation.layout.datasets import read_dataset
from enrich.research.evaluation.retrieval.descriptions import ArrayCache, digest
from index import backbone
from index.backbone import WIDTH, load_backbone
from index.fusion import description
from index.fusion.description import WEIGHTS_FILE, Observation, Weights, fit_patch_count, observe
from index.images import Pixels, Vector, fit_long_side, shrink, to_grey
from index.networks import cache_folder
from index.vectors import unit

TRAINING_SETS = ("landmarks", "elements")  # the retrieval sets whose queries come from old books
# How far each change that leaves the subject alone is damped. Drawing moves a token far, so it counts less.
REFRAMING_WEIGHT = 0.33
DRAWING_WEIGHT = 0.15
PATCH_LENGTH = 48  # 13 KB an image
PATCH_WHITENING = 0.25  # halfway, since the weakest axes are mostly noise
GREY_SHARE = 5  # one photograph in so many is also shown in grey, so that grey does not mean old
NOT_YET = np.zeros(0, np.float32)  # stands for weights that are fitted with the help of the others

# What the backbone sees is kept on disk until the pixels or the code that looks at them change.
CODE_DIGEST = digest("".join(inspect.getsource(module) for module in (backbone, description)).encode())


@dataclass(frozen=True, eq=False)
class Sample:
    """A labelled image. What the backbone sees in it is computed when it is first asked for."""

    path: Path
    is_print: bool
    also_in_grey: bool = False

    @property
    def label(self) -> str:
        return self.path.parent.name

    def pixels(self) -> Pixels:
        return decode_image(self.path.read_bytes(), self.path.name, PICTURE_SIDE)

    @cached_property
    def seen(self) -> Observation:
        return _observe(self.pixels())

    @cached_property
    def grey_surface(self) -> Vector:
        return _observe(to_grey(self.pixels())).surface

    @cached_property
    def moves(self) -> Vector:
        """How its class token moves when it is reframed, and when it is turned into a drawing."""
        image = self.pixels()
        tokens = [_class_token(_reframed(image), 130), _class_token(_drawn(image), 200)]
        return np.stack(tokens) - self.seen.whole[0]


def read_samples(data: Path, name: str) -> tuple[list[Sample], list[Sample]]:
    """Return the queries and the gallery of a retrieval set."""
    queries, gallery = (image_files(data / "retrieval" / name / role) for role in ("queries", "gallery"))
    return (
        [Sample(path, is_print=name in TRAINING_SETS) for path in queries],
        [Sample(path, False, also_in_grey=place % GREY_SHARE == 0) for place, path in enumerate(gallery)],
    )


def book_surfaces(data: Path) -> list[Vector]:
    """Observe more prints: the largest illustration of each labelled page, and every fourth page whole."""

    def pictures() -> Iterator[Pixels]:
        for number, page in enumerate(read_dataset(data / "pages")):
            if boxes := page.boxes(Kind.ILLUSTRATION):
                yield page.pixels()[max(boxes, key=lambda box: box.area).slices]
            if number % 4 == 0:
                yield page.pixels()

    return [_observe(shrink(picture, 640)).surface for picture in pictures()]


def fit_weights(samples: Sequence[Sample], print_surfaces: Sequence[Vector]) -> Weights:
    """Fit all the weights. `print_surfaces` are further examples of prints, from `book_surfaces`."""
    weights = Weights(
        np.mean([sample.seen.embedding() for sample in samples if not sample.is_print], axis=0),
        _whitening(samples),
        *_patch_axes(samples),
        _print_odds(samples, print_surfaces),
        print_axis=NOT_YET,
    )
    prints = weights.whiten(np.array([sample.seen.embedding() for sample in samples if sample.is_print]))
    return replace(weights, print_axis=unit(prints.mean(axis=0)))


def _whitening(samples: Sequence[Sample]) -> Vector:
    """Fit the matrix that damps the directions in which reframing and drawing move an embedding."""
    spread = np.eye(WIDTH)
    moves = np.array([sample.moves for sample in samples])
    for move, weight in zip(moves.swapaxes(0, 1), (REFRAMING_WEIGHT, DRAWING_WEIGHT), strict=True):
        spread += weight * WIDTH * (move.T @ move) / np.square(move).sum()
    values, axes = np.linalg.eigh(spread)
    return ((axes / np.sqrt(values)) @ axes.T).astype(np.float32)


def _patch_axes(samples: Sequence[Sample]) -> tuple[Vector, Vector]:
    patches = np.concatenate([sample.seen.patches.reshape(-1, WIDTH)[::7] for sample in samples])
    found = PCA(PATCH_LENGTH, svd_solver="covariance_eigh").fit(patches)
    return found.mean_, found.components_.T * found.explained_variance_**-PATCH_WHITENING


def _print_odds(samples: Sequence[Sample], print_surfaces: Sequence[Vector]) -> Vector:
    greys = [sample.grey_surface for sample in samples if sample.also_in_grey]
    surfaces = np.array([*(sample.seen.surface for sample in samples), *greys, *print_surfaces])
    is_print = [sample.is_print for sample in samples] + [False] * len(greys) + [True] * len(print_surfaces)
    mean, spread = surfaces.mean(axis=0), surfaces.std(axis=0)
    model = LogisticRegression(C=0.01, max_iter=500).fit((surfaces - mean) / spread, is_print)
    slopes = model.coef_[0] / spread
    return np.append(slopes, model.intercept_ - slopes @ mean).astype(np.float32)


def _observe(image: Pixels) -> Observation:
    return Observation(**_remembered("observation", image, lambda: vars(observe(load_backbone(), image))))


def _class_token(image: Pixels, patches: int) -> Vector:
    view = fit_patch_count(image, patches)
    return unit(_remembered("token", view, lambda: {"whole": load_backbone().tokens(view).whole})["whole"])


def _remembered(what: str, image: Pixels, compute: Callable[[], dict[str, Vector]]) -> dict[str, Vector]:
    store = ArrayCache(cache_folder() / "fused-samples")
    key = CODE_DIGEST, what, str(image.shape), digest(image.tobytes())
    if (arrays := store.get(*key)) is None:
        store.put(arrays := compute(), *key)
    return arrays


def _reframed(image: Pixels) -> Pixels:
    """Keep the middle three quarters, mirrored."""
    top, left = (round(side / 8) for side in image.shape[:2])
    return image[top:-top, left:-left][:, ::-1]


def _drawn(image: Pixels) -> Pixels:
    """Make a line drawing, with ink wherever the image is darker than its surroundings."""
    grey = fit_long_side(to_grey(image), 500).astype(np.float32)
    relative = cv2.GaussianBlur(grey, (0, 0), 0.9) / (cv2.GaussianBlur(grey, (0, 0), 3) + 1)
    return np.interp(relative.astype(float), (0.86, 0.97), (0, 255)).astype(np.uint8)


def main(data: Path) -> None:
    use_one_thread()
    samples = [sample for name in TRAINING_SETS for side in read_samples(data, name) for sample in side]
    fit_weights(samples, book_surfaces(data)).save(WEIGHTS_FILE)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
