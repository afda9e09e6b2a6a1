"""The labelled sets that the model learns from, described once and kept in the cache."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from enrich.core.geometry import turn_clockwise
from enrich.core.regions import Kind
from enrich.core.settings import load_settings
from enrich.research.evaluation.layout.datasets import read_dataset as read_pages
from enrich.research.evaluation.retrieval.dataset import read_dataset
from enrich.research.evaluation.retrieval.descriptions import ArrayCache, digest
from enrich.research.evaluation.retrieval.experiment import RetrievalExperiment
from enrich.research.evaluation.retrieval.labels import Entry, ImageRole
from index.images import Vector
from index.rankers.semantic import SemanticRanker
from index.ranking import Description
from index.siglip import MEANING, load_siglip

KINDS = ("animals", "plants", "objects")
INDIVIDUALS = ("artworks", "look-alikes", "landmarks")
ELEMENTS = "elements"  # a label is a part, such as an altar, and every picture is of another building
GUIDES = "cathedral-guides"  # set against the photographs of ELEMENTS, none of which is right
GUIDE_TITLES = {"pg23668": "Salisbury Cathedral", "pg25682": "Gloucester Cathedral"}


@dataclass(frozen=True, eq=False)
class LabelledSet:
    name: str
    queries: Sequence[Entry]
    gallery: Sequence[Entry]
    described: dict[Entry, Description] = field(repr=False)


class CachingRanker(SemanticRanker):
    """Keeps the vectors of texts on disk, since training asks for the same two thousand every time."""

    def embed_text(self, text: str) -> Vector:
        return _text_vector(self.model_dir, text.lower())


@cache
def _text_vector(model_dir: Path | None, text: str) -> Vector:
    if (kept := ArrayCache().get(text, MEANING)) is None:
        ArrayCache().put(kept := {"vector": load_siglip(model_dir).embed_text(text)}, text, MEANING)
    return kept["vector"]


def folder_of(data: Path, name: str) -> Path:
    return data / ("retrieval" if name in ("landmarks", ELEMENTS) else "subjects") / name


def read_sets(
    data: Path, jobs: int = 1, track: Callable[[Iterable, str, int], Iterable] = lambda items, *_: items
) -> dict[str, LabelledSet]:
    ranker, sets = CachingRanker(load_settings().model_path), {}
    for name in (*KINDS, *INDIVIDUALS, ELEMENTS):
        dataset = read_dataset(folder_of(data, name), seed=0)
        experiment = RetrievalExperiment(dataset, jobs=jobs, track=track)
        described = experiment.describe_meaning(experiment.describe(dataset.entries, ranker), ranker)
        descriptions = {entry: each.description for entry, each in described.items()}
        queries, gallery = dataset.with_role(ImageRole.QUERY), dataset.with_role(ImageRole.TEST)
        sets[name] = LabelledSet(name, queries, gallery, descriptions)
    plates, elements = dict(_plates(data / "pages" / GUIDES, ranker)), sets[ELEMENTS]
    sets[GUIDES] = LabelledSet(GUIDES, list(plates), elements.gallery, elements.described | plates)
    return sets


def _plates(folder: Path, ranker: SemanticRanker) -> Iterator[tuple[Entry, Description]]:
    store = ArrayCache()
    for page in read_pages(folder):
        for region in (region for region in page.regions if region.kind is Kind.ILLUSTRATION):
            name = f"{page.name} {region.box}"
            source = page.image.read_bytes() if isinstance(page.image, Path) else page.image.tobytes()
            key = digest(source), name, *ranker.descriptors, *ranker.meaning_descriptors
            if (description := store.get(*key)) is None:
                crop = turn_clockwise(page.pixels()[region.box.slices], region.rotation)
                store.put(description := {**ranker.describe(crop), **ranker.describe_meaning(crop)}, *key)
            caption = region.caption.text if region.caption else ""
            yield (
                Entry(name, page.book, ImageRole.QUERY, caption, GUIDE_TITLES.get(page.book, "")),
                description,
            )
