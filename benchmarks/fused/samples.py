"""The images that the ranker learns from and is measured on, as the backbone sees them."""

import inspect
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import cv2
import numpy as np

from benchmarks.figures import DATA
from enrich.core.jpeg import PICTURE_SIDE
from enrich.core.regions import Kind
from enrich.pages import decode_image, image_files
from enrich.research.evaluation.layout.datasets import read_dataset
from enrich.research.evaluation.retrieval.descriptions import ArrayCache, digest
from index import backbone
from index.backbone import load_backbone
from index.fusion import description
from index.fusion.description import Observation, fit_patch_count, observe
from index.images import Pixels, Vector, fit_long_side, shrink, to_grey
from index.networks import cache_folder
from index.vectors import unit

SETS = ("landmarks", "elements", "element-photos")
OLD_QUERIES = ("landmarks", "elements")  # the sets whose queries come from old books


@dataclass(frozen=True, eq=False)
class Sample:
    path: Path
    label: str
    is_print: bool
    seen: Observation

    def pixels(self) -> Pixels:
        return read_pixels(self.path)


@dataclass(frozen=True)
class RetrievalSet:
    name: str
    queries: list[Sample]
    gallery: list[Sample]


def read_pixels(path: Path) -> Pixels:
    return decode_image(path.read_bytes(), path.name, PICTURE_SIDE)


@cache
def retrieval_set(name: str) -> RetrievalSet:
    def samples(role: str, is_print: bool) -> list[Sample]:
        paths = image_files(DATA / "retrieval" / name / role)
        return [Sample(path, path.parent.name, is_print, observed(read_pixels(path))) for path in paths]

    return RetrievalSet(name, samples("queries", name in OLD_QUERIES), samples("gallery", False))


def observed(image: Pixels) -> Observation:
    return Observation(**_remembered(image, lambda: vars(observe(load_backbone(), image))))


def class_token(image: Pixels, patches: int) -> Vector:
    view = fit_patch_count(image, patches)
    return unit(_remembered(view, lambda: {"whole": load_backbone().tokens(view).whole})["whole"])


def _remembered(image: Pixels, compute: Callable[[], dict[str, Vector]]) -> dict[str, Vector]:
    """Kept on disk until the pixels or the code that looks at them change."""
    store = ArrayCache(cache_folder() / "fused-samples")
    key = _code_digest(), compute.__qualname__, str(image.shape), digest(image.tobytes())
    if (arrays := store.get(*key)) is None:
        store.put(arrays := compute(), *key)
    return arrays


@cache
def _code_digest() -> str:
    return digest("".join(inspect.getsource(module) for module in (backbone, description)).encode())


def reframed(image: Pixels) -> Pixels:
    """The middle three quarters, mirrored."""
    top, left = (round(side / 8) for side in image.shape[:2])
    return image[top:-top, left:-left][:, ::-1]


def drawn(image: Pixels) -> Pixels:
    """As a line drawing: ink wherever the image is darker than its surroundings."""
    grey = fit_long_side(to_grey(image), 500).astype(np.float32)
    relative = cv2.GaussianBlur(grey, (0, 0), 0.9) / (cv2.GaussianBlur(grey, (0, 0), 3) + 1)
    return np.interp(relative.astype(float), (0.86, 0.97), (0, 255)).astype(np.uint8)


def book_pictures() -> Iterator[Pixels]:
    """The largest illustration of each labelled page, and every fourth page whole."""
    for number, page in enumerate(read_dataset(DATA / "pages")):
        if boxes := page.boxes(Kind.ILLUSTRATION):
            yield shrink(page.pixels()[max(boxes, key=lambda box: box.area).slices], 640)
        if number % 4 == 0:
            yield shrink(page.pixels(), 640)
