"""What the user named → the pages in it."""

import hashlib
from collections.abc import Sequence
from pathlib import Path

from enrich.errors import InputError
from enrich.pages.folders import image_files
from enrich.pages.model import Contents, PageRef, Scan
from enrich.settings import Settings


def find_pages(inputs: Sequence[str], settings: Settings) -> Contents:
    paths = [path for name in map(Path, inputs) for path in (image_files(name) if name.is_dir() else [name])]
    problems = tuple(InputError(f"{path}: there is no such file.") for path in paths if not path.exists())
    return Contents(tuple(_page(path) for path in paths if path.exists()), problems)


def _page(path: Path) -> PageRef:
    key = hashlib.sha256(path.read_bytes()).hexdigest()
    return PageRef(str(path), 1, key, lambda: Scan(str(path), 1, path.read_bytes()))
