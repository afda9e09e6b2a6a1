"""What every layout method offers."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, ClassVar, Protocol, Self, runtime_checkable

from enrich.core.regions import Region
from enrich.core.weights import Weights
from enrich.text.analysis import PageAnalysis
from index.images import Pixels

STUDY_PAGES = 12  # the most that a method is given to study a book by


class Method(Protocol):
    """Finds regions. A method is pickled to workers with every page, so it holds little."""

    @classmethod
    def load(cls, weights: Path | None = None, model_dir: Path | None = None) -> Self:
        """The method with its shipped weights, or with those that `enrich train` wrote."""
        ...

    def find_regions(self, page: PageAnalysis) -> list[Region]:
        """Propose the regions of an upright page, boxed in its own pixels."""
        ...


@runtime_checkable
class StudiesBook(Protocol):
    """A method that learns from a sample of each book before it segments the pages."""

    def study(self, sample: Sequence[Pixels]) -> Method: ...


@runtime_checkable
class Paints(Protocol):
    """A method with more to show than its regions."""

    def paint(self, pixels: Pixels) -> Pixels: ...


@runtime_checkable
class Trainable(Method, Protocol):
    """A method whose `find_regions` is `find_described(describe(page))`.

    The costly half needs no weights, so cross-validation runs it once for all folds.
    """

    shipped_weights: ClassVar[Path]

    @classmethod
    def untrained(cls, model_dir: Path | None = None) -> Self: ...

    def describe(self, page: PageAnalysis) -> Any:
        """A page's features: picklable, and small enough to hold for a thousand pages."""
        ...

    def find_described(self, features: Any) -> list[Region]: ...

    def weights(self) -> Weights: ...
