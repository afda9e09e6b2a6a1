"""What every ranker offers: it describes images, and scores their similarity."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Protocol, runtime_checkable

from numpy.typing import NDArray

from index.images import Pixels, Vector

# Arrays by descriptor and version, such as "gold/1", so that unlike vectors are never compared.
Description = Mapping[str, NDArray[Any]]
Describe = Callable[[Pixels], Description]


class Ranker(Protocol):
    """A way to compare images. It is pickled to workers with every task, so it holds little."""

    name: str
    descriptors: tuple[str, ...]  # the keys of what `describe` returns
    search_descriptor: str  # the one of them that is a unit vector for a vector index

    def describe(self, image: Pixels) -> Description:
        """Describe an image of any size, compactly enough to store."""
        ...

    def score_gallery(self, queries: Sequence[Description], gallery: Sequence[Description]) -> Vector:
        """Return each query's similarity (rows) to each gallery image (columns), by pixels alone."""
        ...


@runtime_checkable
class ReadsCaptions(Ranker, Protocol):
    """A ranker that also has a picture-and-text model. That is slow, so it is a separate step."""

    meaning_descriptors: tuple[str, ...]  # the keys of what `describe_meaning` returns

    def describe_meaning(self, image: Pixels) -> Description:
        """Describe an image by the picture-and-text model."""
        ...

    def embed_text(self, text: str) -> Vector:
        """Return a text's unit vector, in the same space as the pictures' meanings."""
        ...
