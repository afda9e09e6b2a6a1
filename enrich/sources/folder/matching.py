"""Which photograph each row of a catalogue means."""

import logging
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from enrich.errors import InputError
from enrich.sources.folder.catalogue import Entry, read_catalogue
from enrich.sources.folder.description import Description

CATALOGUE_SUFFIXES = (".csv", ".tsv")

log = logging.getLogger(__name__)


def catalogued(root: Path, photographs: Sequence[Path]) -> dict[Path, Description]:
    """What the catalogues in and under `root` say. The one nearest to a photograph comes first."""
    descriptions: dict[Path, Description] = {}
    for folder, below in sorted(_by_folder(root, photographs).items(), reverse=True):
        for catalogue in sorted(filter(_is_catalogue, folder.glob("*.*"))):
            for path, description in _read_matches(catalogue, below):
                descriptions[path] = descriptions.get(path, Description()).completed_by(description)
    return descriptions


class _Names:
    """Finds a photograph by the end of its path, with or without the extension, as Windows would."""

    def __init__(self, folder: Path, photographs: Sequence[Path]) -> None:
        self._whole: dict[tuple[str, ...], list[Path]] = defaultdict(list)
        self._endings: dict[tuple[str, ...], list[Path]] = defaultdict(list)
        for path in photographs:
            relative = path.relative_to(folder)
            for parts in {_parts(str(relative)), _parts(str(relative.with_suffix("")))}:
                self._whole[parts].append(path)
                for start in range(1, len(parts)):
                    self._endings[parts[start:]].append(path)

    def find(self, name: str) -> list[Path]:
        parts = _parts(name)
        # A path from another computer has folders in front that are unknown here.
        longest_first = (parts[start:] for start in range(len(parts) if _is_absolute(name) else 0))
        if found := self._whole.get(parts) or self._endings.get(parts):
            return found
        return next((self._whole[tail] for tail in longest_first if tail in self._whole), [])


def _read_matches(catalogue: Path, photographs: Sequence[Path]) -> list[tuple[Path, Description]]:
    try:
        entries = read_catalogue(catalogue)
    except InputError as error:
        log.warning("%s Its titles and credits are not used.", error)
        return []
    names = _Names(catalogue.parent, photographs)
    matches = []
    strays: list[Entry] = []
    for entry in entries:
        found = names.find(entry.file)
        if len({path.parent for path in found}) == 1:  # "porch" may mean both porch.tif and porch.jpg
            matches += [(path, entry.description) for path in found]
        else:
            strays.append(entry)
    if strays:
        message = "%s: %d of %d rows name no single photograph, such as %r on line %d; they are not used."
        log.warning(message, catalogue, len(strays), len(entries), strays[0].file, strays[0].line)
    return matches


def _by_folder(root: Path, photographs: Sequence[Path]) -> dict[Path, list[Path]]:
    below = defaultdict(list)
    for path in photographs:
        for folder in path.relative_to(root).parents:
            below[root / folder].append(path)
    return below


def _is_catalogue(path: Path) -> bool:
    return path.suffix.lower() in CATALOGUE_SUFFIXES and not path.name.startswith((".", "~$"))


def _is_absolute(name: str) -> bool:
    return name.startswith(("/", "\\")) or ":" in name


def _parts(name: str) -> tuple[str, ...]:
    parts = unicodedata.normalize("NFC", name).casefold().replace("\\", "/").split("/")
    return tuple(" ".join(part.split()) for part in parts if part not in ("", "."))
