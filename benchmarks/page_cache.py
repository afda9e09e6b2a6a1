"""Keeps what was found on each page between runs of a benchmark, until the code that finds it changes."""

import hashlib
import pickle
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import Any, Self, TypeVar

import enrich
from enrich.pipeline.steps import PageNotes
from enrich.workers import InlineWorkers

R = TypeVar("R")

CACHE = Path.home() / ".cache" / "enrich-benchmarks"
FINDERS = ("text", "layout", "pages/upright")  # the packages that the notes depend on


def cache_folder() -> Path:
    """Return the folder for results that hold as long as pages are analysed as they are now."""
    files = (
        path for name in FINDERS for path in sorted(Path(enrich.__file__).parent.joinpath(name).rglob("*"))
    )
    code = b"".join(path.read_bytes() for path in files if path.suffix in (".py", ".npz"))
    folder = CACHE / hashlib.sha256(code).hexdigest()[:12]
    folder.mkdir(parents=True, exist_ok=True)
    return folder


class NoteKeeper(InlineWorkers):
    """Workers that give each step the notes that any earlier step made on the same scan."""

    def __init__(self, name: str) -> None:
        self._path = cache_folder() / f"{name}.pickle"
        self.notes = defaultdict[str, PageNotes](PageNotes)

    def __enter__(self) -> Self:
        if self._path.exists():
            self.notes |= pickle.loads(self._path.read_bytes())
        return self

    def __exit__(self, *_: object) -> None:
        self._path.write_bytes(pickle.dumps(dict(self.notes)))

    async def run(self, step: Callable[..., R], *arguments: Any) -> R:
        if isinstance(arguments[-1], PageNotes):
            arguments = (*arguments[:-1], self.notes[hashlib.sha256(arguments[0].data).hexdigest()])
        return await super().run(step, *arguments)
