"""How a book sets its captions, as seen on a few of its pages. Most books keep to one type and one place."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import astuple, dataclass

import numpy as np

from enrich.captions.features import Pairing, Table
from enrich.text.lines import Line

ENOUGH_FIGURES = 4
MOSTLY = 0.6

Rows = tuple[tuple[float, ...], ...]


@dataclass(frozen=True)
class Habit:
    types: Rows = ()  # of each line of a caption
    places: Rows = ()  # of each such line that is next to its figure
    captioned: tuple[bool, ...] = ()  # for each figure

    @classmethod
    def of(cls, pairings: Iterable[Pairing], captions: Sequence[Collection[Line]]) -> "Habit":
        """Of one page, from the lines of each figure's caption."""
        types, places = [], []
        for pairing in pairings:
            own = np.array([line in captions[pairing.figure] for line in pairing.setting.lines])
            types += _type(pairing)[own].tolist()
            places += _place(pairing)[own & ~(pairing.between & own).any(axis=1)].tolist()
        return cls(tuple(map(tuple, types)), tuple(map(tuple, places)), tuple(map(bool, captions)))

    def __add__(self, other: "Habit") -> "Habit":
        return Habit(*(own + more for own, more in zip(astuple(self), astuple(other), strict=True)))

    @property
    def is_known(self) -> bool:
        return len(self.captioned) >= ENOUGH_FIGURES

    @property
    def captions_its_figures(self) -> bool:
        return sum(self.captioned) >= max(2, MOSTLY * len(self.captioned))

    def departures(self, pairing: Pairing) -> Table:
        """How far each line is from the nearest of the book's caption lines, and from the usual one."""
        table = {}
        for name, measure, known in (("type", _type, self.types), ("place", _place, self.places)):
            distances = np.abs(measure(pairing)[:, None] - (known or np.nan)).sum(axis=2)
            table[f"from the book's nearest {name}"] = distances.min(axis=1)
            table[f"from the book's usual {name}"] = np.median(distances, axis=1)
        return table


UNKNOWN = Habit()


def _type(pairing: Pairing) -> np.ndarray:
    own = pairing.setting.type
    return np.log(np.column_stack([own["size"], own["pitch"], own["weight"] + 0.1]))


def _place(pairing: Pairing) -> np.ndarray:
    return np.column_stack([np.arcsinh(pairing.table["gap below"]), 3 * pairing.table["off centre"]])
