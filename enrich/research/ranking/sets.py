"""The labelled figures and photographs that the model learns from, described once and kept in the cache."""

import csv
import tomllib
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from importlib.resources import files
from pathlib import Path
from typing import Any

from enrich.core.geometry import turn_clockwise
from enrich.core.jpeg import PICTURE_SIDE, decode_jpeg, encode_jpeg
from enrich.core.regions import Kind
from enrich.core.settings import load_settings
from enrich.pages import decode_image
from enrich.research.evaluation.layout.datasets import read_dataset as read_pages
from enrich.research.evaluation.retrieval.descriptions import ArrayCache, digest
from enrich.workers import parallel_map
from index.images import Pixels, Vector
from index.rankers.semantic import SemanticRanker
from index.ranking import Describe, Description
from index.siglip import MEANING

KIN = "subjects-kin"
# The areas. A fish is among the "birds", and a frog among the "reptiles".
SPECIES = ("mammals", "birds", "reptiles", "invertebrates", "plants")
OBJECTS, ARTWORKS = "objects", "artworks"
INDIVIDUALS = (ARTWORKS, "look-alikes", "landmarks")
ELEMENTS = "elements"  # a label is a part, such as an altar, and every picture is of another building
GUIDES = "cathedral-guides"  # set against the photographs of ELEMENTS, none of which is right
GUIDE_TITLES = {"pg23668": "Salisbury Cathedral", "pg25682": "Gloucester Cathedral"}

Track = Callable[[Iterable, str, int], Iterable]


@dataclass(frozen=True, eq=False)
class Picture:
    """A figure from an old book, or a photograph."""

    source: str  # the set that it comes from
    path: Path
    labels: frozenset[str]  # a figure's are those of its right photographs, and may be none
    text: str  # a figure's caption, or a photograph's title if it has a real one
    book: str
    description: Description = field(repr=False)


@dataclass(frozen=True, eq=False)
class Area:
    """Figures, and the photographs among which each has its right ones and its nearest rivals."""

    name: str
    figures: Sequence[Picture]
    photographs: Sequence[Picture]


class CachingRanker(SemanticRanker):
    """Keeps what it works out on disk, since training and benchmarks ask for the same every time."""

    def describe(self, image: Pixels) -> Description:
        return _remembered(image, self.descriptors, super().describe)

    def describe_meaning(self, image: Pixels) -> Description:
        return _remembered(image, self.meaning_descriptors, super().describe_meaning)

    def embed_text(self, text: str) -> Vector:
        if (kept := ArrayCache().get(text.lower(), MEANING)) is None:
            ArrayCache().put(kept := {"vector": super().embed_text(text)}, text.lower(), MEANING)
        return kept["vector"]


def _remembered(image: Pixels, descriptors: Sequence[str], describe: Describe) -> Description:
    key = digest(image.tobytes()), str(image.shape), *descriptors
    if (kept := ArrayCache().get(*key)) is not None:
        return kept
    ArrayCache().put(description := describe(image), *key)
    return description


@cache
def facts() -> dict[str, Any]:
    """Return the tables of labels.toml."""
    return tomllib.loads((files(__package__) / "labels.toml").read_text(encoding="utf-8"))


def read_areas(data: Path, jobs: int = 1, track: Track = lambda items, *_: items) -> dict[str, Area]:
    """Read and describe all the labelled sets in `data`, by area."""
    ranker = CachingRanker(load_settings().model_path)
    rows = [(name, row) for name in (*facts()["areas"], KIN) for row in read_list(data / name)]
    paths = [data / name / row["file"] for name, row in rows]
    described = track(parallel_map(partial(_describe_file, ranker), paths, jobs), "Describing", len(paths))
    sides: dict[str, tuple[list[Picture], list[Picture]]] = defaultdict(lambda: ([], []))
    for (name, row), path, description in zip(rows, paths, described, strict=True):
        text = row.get("caption") or row.get("text", "")
        picture = Picture(name, path, labels_of(row), text, _book_title(row), description)
        sides[area_of(name, path)][row["role"] != "query"].append(picture)
    areas = {name: Area(name, *pictures) for name, pictures in sides.items()}
    return areas | {GUIDES: Area(GUIDES, list(_plates(data, ranker)), areas[ELEMENTS].photographs)}


def read_list(folder: Path) -> list[dict[str, str]]:
    with (folder / "images.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def labels_of(row: dict[str, str]) -> frozenset[str]:
    return frozenset(facts()["joined"].get(label, label) for label in row["label"].split("|") if label)


def _book_title(row: dict[str, str]) -> str:
    """Return a figure's book. `subjects-kin` gives it only as the name of its repository."""
    if "text" in row:
        return " ".join(row["repo"].partition("/")[2].partition("_")[0].split("-"))
    return row.get("book_title", "")


def area_of(source: str, path: Path) -> str:
    if source != KIN:
        return facts()["areas"][source]
    starts = facts()["kin"][path.parent.name]
    return starts[max((start for start in starts if int(start) <= int(path.stem)), key=int)]


def _describe_file(ranker: SemanticRanker, path: Path) -> Description:
    return _describe_as_stored(ranker, decode_image(path.read_bytes(), path.name, PICTURE_SIDE))


def _describe_as_stored(ranker: SemanticRanker, image: Pixels) -> Description:
    """Describe the copy that a library would keep of an image."""
    stored = decode_jpeg(encode_jpeg(image, PICTURE_SIDE).data)
    return {**ranker.describe(stored), **ranker.describe_meaning(stored)}


def _plates(data: Path, ranker: SemanticRanker) -> Iterator[Picture]:
    folder = data / "pages" / GUIDES
    for page in read_pages(folder):
        for region in (region for region in page.regions if region.kind is Kind.ILLUSTRATION):
            crop = turn_clockwise(page.pixels()[region.box.slices], region.rotation)
            caption, book = region.caption.text if region.caption else "", GUIDE_TITLES.get(page.book, "")
            yield Picture(
                GUIDES, folder / page.name, frozenset(), caption, book, _describe_as_stored(ranker, crop)
            )
