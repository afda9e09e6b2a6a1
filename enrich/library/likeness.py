"""The library's FAISS index of illustrations and candidates. The database is its only truth."""

import hashlib
import shutil
import struct
import threading
from pathlib import Path
from urllib.parse import quote

import numpy as np

from enrich.core.files import write_atomically
from enrich.library.database import Library
from enrich.library.images import array_from_row
from index.images import Vector
from index.rankers.paper import GOLD
from index.siglip import MEANING
from index.vector_index import VectorIndex

INDEXES_FOLDER = "indexes"
BATCH = 2048
# A file starts with the id of the last description that it holds, and the SHA-256 of that one's vector.
HEADER = struct.Struct("<q32s")


class LikenessIndex:
    """Finds stored images by one descriptor. Keep one for long: it catches up before each search.

    A file that is missing, damaged or from another library is passed over and the index made anew.
    """

    file_prefix = ""
    condition = "TRUE"  # on the rows of `descriptions` that it holds
    length: int | None = None  # how many of a vector's values it keeps, if not all

    def __init__(self, library: Library, descriptor: str) -> None:
        self.library, self.descriptor = library, descriptor
        name = quote(self.file_prefix + descriptor, safe="")
        self.path: Path = library.path / INDEXES_FOLDER / f"{name}.faiss"
        self._lock = threading.Lock()
        self._vectors, self._last_id = self._load()
        self.was_readable = self._vectors is not None
        self._saved_id = self._last_id

    def search(self, vector: Vector, count: int) -> list[tuple[int, float]]:
        """Return image ids and cosines, nearest first. The caller decides who may see which."""
        with self._lock:
            self._catch_up()
            return (
                []
                if self._vectors is None
                else self._vectors.search(vector[: self.length].astype(np.float32), count)
            )

    def save(self) -> None:
        with self._lock:
            self._catch_up()
            if self._vectors is not None and self._last_id != self._saved_id:
                header = HEADER.pack(self._last_id, self._fingerprint(self._last_id))
                write_atomically(self.path, header + self._vectors.to_bytes())
                self._saved_id = self._last_id

    def _load(self) -> tuple[VectorIndex | None, int]:
        try:
            with self.path.open("rb") as file:
                last_id, fingerprint = HEADER.unpack(file.read(HEADER.size))
                if fingerprint == self._fingerprint(last_id):
                    return VectorIndex.from_bytes(file.read()), last_id
        except (FileNotFoundError, struct.error, ValueError):
            pass
        return None, 0

    def _fingerprint(self, description_id: int) -> bytes:
        data = self.library.value("SELECT data FROM descriptions WHERE id = ?", [description_id])
        return hashlib.sha256(data or b"").digest()

    def _catch_up(self) -> None:
        while rows := self.library.rows(
            f"""SELECT * FROM descriptions WHERE descriptor = ? AND id > ? AND {self.condition}
                ORDER BY id LIMIT ?""",
            [self.descriptor, self._last_id, BATCH],
        ):
            vectors = np.stack([array_from_row(row)[: self.length] for row in rows]).astype(np.float32)
            if self._vectors is None:
                self._vectors = VectorIndex(vectors.shape[1])
            self._vectors.add([row["image_id"] for row in rows], vectors)
            self._last_id = rows[-1]["id"]


class IllustrationIndex(LikenessIndex):
    """Finds illustrations by what they show. Search it with SigLIP's vector of a text or a picture."""

    file_prefix = "illustrations-"
    condition = "EXISTS (SELECT 1 FROM illustrations WHERE illustrations.image_id = descriptions.image_id)"

    def __init__(self, library: Library) -> None:
        super().__init__(library, MEANING)


class PrintingIndex(LikenessIndex):
    """Finds illustrations by how they are drawn. Search it with a picture's GOLD vector."""

    file_prefix = "printings-"
    condition = IllustrationIndex.condition
    length = 768  # GOLD is stored as a random projection, so a part of it serves nearly as well

    def __init__(self, library: Library) -> None:
        super().__init__(library, GOLD)


def discard_indexes(library: Library) -> None:
    shutil.rmtree(library.path / INDEXES_FOLDER, ignore_errors=True)
