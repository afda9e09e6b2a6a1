"""Where illustrations lie on the map: one by one, and counted into pins.

The map of the library shows published books only, and reads the counts that triggers keep in `map_cells`.
That of one book is counted when it is asked for. The tables hold millionths of a degree.
"""

import json
import math
from dataclasses import dataclass
from typing import NamedTuple

from enrich.library.catalogue import Catalogue
from enrich.library.database import Library, Row
from enrich.library.paging import Batch, Window

MILLION = 10**6
COARSEST, FINEST = 4, 20  # the levels of `map_cells`; a cell of the finest is some forty metres high
CELLS_ACROSS = 16  # at most, along the longer side of the area in view


class Area(NamedTuple):
    """A part of the map, in degrees."""

    south: float = -90
    west: float = -180
    north: float = 90
    east: float = 180


class Location(NamedTuple):
    """Where an illustration lies."""

    illustration_id: int
    name: str
    latitude: float
    longitude: float

    @classmethod
    def from_row(cls, row: Row) -> "Location":
        return cls(row["id"], row["name"], row["north"] / MILLION, row["east"] / MILLION)


class Pin(NamedTuple):
    """The illustrations of one cell of the grid, at their mean position."""

    latitude: float
    longitude: float
    illustrations: int
    area: Area  # which holds them all
    is_one_spot: bool  # no zooming would part them


@dataclass(frozen=True)
class Atlas:
    """The places of the library, or of one book that the visitor may see."""

    catalogue: Catalogue
    book_id: int | None = None

    def locations(self, window: Window, area: Area | None = None) -> Batch[Location]:
        """Return the places by name, or those in an area from south to north."""
        within, order = ("TRUE", "name, id") if area is None else (_within(area), "north, east, id")
        rows = self.catalogue.library.rows(
            f"SELECT * {self._members} AND {within} ORDER BY {order} {window.sql}"
        )
        return window.batch([Location.from_row(row) for row in rows])

    def extent(self) -> Area | None:
        """Return the smallest area that holds all the places, if there are any."""
        ends = ("min(north)", "min(east)", "max(north)", "max(east)")  # one at a time, each is a look-up
        edges = [self.catalogue.library.value(f"SELECT {end} {self._members}") for end in ends]
        return None if edges[0] is None else Area(*(edge / MILLION for edge in edges))

    def pins(self, area: Area) -> list[Pin]:
        """Return a pin for each cell in the area that has places. A smaller area has smaller cells."""
        side = max(area.north - area.south, area.east - area.west, 1 / MILLION)
        level = min(FINEST, max(COARSEST, math.floor(math.log2(360 * CELLS_ACROSS / side))))
        first = _cell(round(area.south * MILLION), round(area.west * MILLION), level)
        last = _cell(round(area.north * MILLION), round(area.east * MILLION), level)
        rows = self.catalogue.library.rows(
            f"""{self._cells(level)} AND x IN (SELECT value FROM json_each(?)) AND y BETWEEN ? AND ?""",
            [json.dumps(list(range(first[0], last[0] + 1))), first[1], last[1]],
        )
        return [_pin(row, level) for row in rows]

    def _cells(self, level: int) -> str:
        """Return a query for the cells, each with whether all its places lie in one of the finest."""
        if self.book_id:
            spot = f"{_column('east', FINEST)} || ' ' || {_line('north', FINEST)}"
            return f"""SELECT * FROM (
                SELECT {_column("east", level)} AS x, {_line("north", level)} AS y, count(*) AS count,
                       sum(north) AS north, sum(east) AS east, count(DISTINCT {spot}) = 1 AS one_spot
                {self._members} GROUP BY x, y) WHERE TRUE"""
        return f"""SELECT *, count = (
                       SELECT count FROM map_cells WHERE level = {FINEST}
                       AND x = {_column("cell.east / cell.count", FINEST)}
                       AND y = {_line("cell.north / cell.count", FINEST)}) AS one_spot
                   FROM map_cells AS cell WHERE level = {level:d} AND count > 0"""

    @property
    def _members(self) -> str:
        books = (
            f"book_id = {self.book_id:d}" if self.book_id else f"published AND {self.catalogue.among_books()}"
        )
        return f"FROM listings WHERE north NOT NULL AND {books}"


def location_of(library: Library, illustration_id: int) -> Location | None:
    row = library.row("SELECT * FROM listings WHERE id = ? AND north NOT NULL", [illustration_id])
    return Location.from_row(row) if row else None


def book_locations(library: Library, book_id: int) -> dict[int, Location]:
    """Return where a book's illustrations lie, by their ids."""
    rows = library.rows("SELECT * FROM listings WHERE book_id = ? AND north NOT NULL", [book_id])
    return {row["id"]: Location.from_row(row) for row in rows}


def camera_position(library: Library, link_id: int) -> tuple[float, float] | None:
    """Return where a public source says that a photograph was taken. A private file's GPS is never used."""
    stored = library.value(
        """SELECT json_extract(said, '$.camera') AS camera FROM claims
           WHERE link_id = ? AND camera NOT NULL AND spec NOT LIKE 'folder:%' ORDER BY spec""",
        [link_id],
    )
    return stored and tuple(json.loads(stored))


def _pin(row: Row, level: int) -> Pin:
    north, east = round(row["north"] / row["count"]), round(row["east"] / row["count"])
    (x, y), level = (_cell(north, east, FINEST), FINEST) if row["one_spot"] else ((row["x"], row["y"]), level)
    side = 360 / 2**level
    area = Area(y * side - 90, x * side - 180, min(90, (y + 1) * side - 90), min(180, (x + 1) * side - 180))
    return Pin(north / MILLION, east / MILLION, row["count"], area, bool(row["one_spot"]))


def _cell(north: int, east: int, level: int) -> tuple[int, int]:
    return ((east + 180 * MILLION) << level) // (360 * MILLION), ((north + 90 * MILLION) << level) // (
        360 * MILLION
    )


def _column(east: str, level: int) -> str:
    return f"((({east} + {180 * MILLION}) << {level:d}) / {360 * MILLION})"


def _line(north: str, level: int) -> str:
    return f"((({north} + {90 * MILLION}) << {level:d}) / {360 * MILLION})"


def _within(area: Area) -> str:
    south, west, north, east = (edge * MILLION for edge in area)
    return f"north BETWEEN {south:f} AND {north:f} AND east BETWEEN {west:f} AND {east:f}"
