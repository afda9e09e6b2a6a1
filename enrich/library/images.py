"""Stored images, named by their content, and what rankers have made of them."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from enrich.core.errors import LibraryError
from enrich.core.files import write_atomically
from enrich.core.jpeg import Jpeg
from enrich.library.database import Library, Row
from index.ranking import Description

IMAGES_FOLDER = "images"
IMAGE_COLUMNS = "images.hash AS image_hash, images.width AS image_width, images.height AS image_height"


@dataclass(frozen=True)
class StoredImage:
    id: int
    hash: str
    width: int
    height: int

    @classmethod
    def from_row(cls, row: Row) -> "StoredImage":
        """Make one from a row with `image_id` and `IMAGE_COLUMNS`."""
        return cls(row["image_id"], row["image_hash"], row["image_width"], row["image_height"])


def image_path(library: Library, image_hash: str) -> Path:
    """Return the path of an image's file: a JPEG, or for a black-and-white scan a PNG."""
    png = _path(library, image_hash, ".png")
    return png if png.exists() else png.with_suffix(".jpg")


def write_image(library: Library, jpeg: Jpeg) -> None:
    write_atomically(_path(library, jpeg.hash, jpeg.suffix), jpeg.data)


def _path(library: Library, image_hash: str, suffix: str) -> Path:
    return library.path / IMAGES_FOLDER / image_hash[:2] / f"{image_hash}{suffix}"


def store_image(library: Library, jpeg: Jpeg) -> int:
    """Store an image and return its id. The file comes first, so a crash leaves no row without its file."""
    image_hash = jpeg.hash
    with library.transaction():
        if not image_path(library, image_hash).exists():
            write_image(library, jpeg)
        known = library.value("SELECT id FROM images WHERE hash = ?", [image_hash])
        return known or library.insert("images", hash=image_hash, width=jpeg.width, height=jpeg.height)


def read_image(library: Library, image_id: int) -> bytes:
    path = image_path(library, library.value("SELECT hash FROM images WHERE id = ?", [image_id]))
    try:
        return path.read_bytes()
    except FileNotFoundError as error:
        raise LibraryError(f"{path}: this image is missing. Run `enrich doctor`.") from error


def store_description(library: Library, image_id: int, description: Description) -> None:
    library.execute_many(
        """INSERT OR IGNORE INTO descriptions (image_id, descriptor, dtype, shape, data)
           VALUES (?, ?, ?, ?, ?)""",
        [
            (image_id, descriptor, array.dtype.str, json.dumps(array.shape), array.tobytes())
            for descriptor, array in description.items()
        ],
    )


def load_descriptions(
    library: Library, image_ids: Iterable[int], descriptors: Sequence[str]
) -> dict[int, Description]:
    """Return descriptions by image id. An image that lacks any of the descriptors is left out."""
    found: dict[int, dict[str, NDArray[Any]]] = {}
    for row in library.rows(
        """SELECT * FROM descriptions INDEXED BY sqlite_autoindex_descriptions_1
           WHERE image_id IN (SELECT value FROM json_each(?))
           AND descriptor IN (SELECT value FROM json_each(?))""",
        [json.dumps(list(image_ids)), json.dumps(descriptors)],
    ):
        found.setdefault(row["image_id"], {})[row["descriptor"]] = array_from_row(row)
    return {image_id: arrays for image_id, arrays in found.items() if len(arrays) == len(descriptors)}


def undescribed(library: Library, image_ids: Iterable[int], descriptors: Sequence[str]) -> list[int]:
    return library.values(
        """SELECT DISTINCT image.value FROM json_each(?) AS image, json_each(?) AS wanted WHERE NOT EXISTS
           (SELECT 1 FROM descriptions WHERE image_id = image.value AND descriptor = wanted.value)""",
        [json.dumps(list(image_ids)), json.dumps(descriptors)],
    )


def array_from_row(row: Row) -> NDArray[Any]:
    return np.frombuffer(row["data"], row["dtype"]).reshape(json.loads(row["shape"]))
