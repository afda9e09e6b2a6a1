"""How a method learns from labelled pages, and how what it learned is kept."""

import io
import zipfile
import zlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Protocol, Self, TypeVar, runtime_checkable

import numpy as np
from numpy.typing import NDArray

from enrich.errors import UsageError
from enrich.files import write_atomically
from enrich.layout.truth import LabelledPage
from enrich.regions import Region
from index.images import Pixels

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

Weights = Mapping[str, NDArray[Any]]
Example = tuple[LabelledPage, Any]  # a page, and what the method's `describe` made of it

Learned = TypeVar("Learned", bound="DataclassInstance")

TOO_FEW_LABELS = "the labels hold too little to learn from. Add pages with illustrations and with text."
NO_PIXELS: Pixels = np.zeros((0, 0), np.uint8)


@runtime_checkable
class Trainable(Protocol):
    """A method whose `find_regions` is `find_described(describe(pixels))`.

    The costly half needs no weights, so cross-validation runs it once for all folds.
    """

    shipped_weights: ClassVar[Path]

    @classmethod
    def untrained(cls, model_dir: Path | None = None) -> Self: ...

    def describe(self, pixels: Pixels) -> Any:
        """A page's features: picklable, and small enough to hold for a thousand pages."""
        ...

    def fit(self, examples: Sequence[Example]) -> Self:
        """A new method that has learned from these pages alone. UsageError if they cannot teach it."""
        ...

    def find_described(self, features: Any) -> list[Region]: ...

    def weights(self) -> Weights: ...


@runtime_checkable
class ComposesPages(Protocol):
    """A trainable method that enlarges its training data."""

    def compose(self, page: LabelledPage) -> Iterable[LabelledPage]:
        """Extra pages made from this one. They bear its book and collection, and are left out with it."""
        ...


def composed_examples(method: Trainable, page: LabelledPage) -> list[Example]:
    """Their pixels are dropped once described, since all examples are held in memory."""
    extras = method.compose(page) if isinstance(method, ComposesPages) else ()
    return [(replace(extra, image=NO_PIXELS), method.describe(extra.pixels())) for extra in extras]


def write_weights(path: Path, method: str, weights: Weights) -> None:
    buffer = io.BytesIO()
    np.savez_compressed(buffer, allow_pickle=False, method=np.array(method), **weights)
    write_atomically(path, buffer.getvalue())


def read_weights(path: Path, method: str, names: Iterable[str] = ()) -> Weights:
    """The plain arrays that `enrich train` wrote for `method`. `names` must be among them."""
    advice = f"Make them with `enrich train --method {method}`."
    try:
        with zipfile.ZipFile(path) as archive:
            weights = {
                Path(member).stem: np.lib.format.read_array(archive.open(member), allow_pickle=False)
                for member in archive.namelist()
            }
        owner = str(weights.pop("method"))
    except OSError as error:
        raise UsageError(f"{path}: the weights cannot be read: {error.strerror}. {advice}") from error
    except (zipfile.BadZipFile, zlib.error, EOFError, ValueError, KeyError) as error:
        raise UsageError(f"{path}: this file holds no weights, or is damaged. {advice}") from error
    if owner != method:
        raise UsageError(f"{path}: these weights are for the method {owner!r}. Add `--method {owner}`.")
    if not set(names) <= set(weights):
        raise UsageError(f"{path}: these weights are from another version of Enrich. {advice}")
    return weights


def read_weights_as(record: type[Learned], path: Path, method: str) -> Learned:
    """As a dataclass that has a field for each array."""
    names = [field.name for field in fields(record)]
    weights = read_weights(path, method, names)
    return record(*(weights[name] for name in names))
