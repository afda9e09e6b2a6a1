"""Which files of a folder or an archive count, and in what order."""

import re
from pathlib import Path

IMAGE_SUFFIXES = frozenset(".jpg .jpeg .png .tif .tiff .jp2 .webp .gif .bmp".split())


def image_files(folder: Path) -> list[Path]:
    paths = (p for p in folder.rglob("*") if p.suffix.lower() in IMAGE_SUFFIXES and p.name[0] != ".")
    return sorted(paths, key=lambda path: natural_key(str(path)))


def natural_key(name: str) -> list[int | str]:
    return [int(run) if run.isdecimal() else run for run in re.split(r"(\d+)", name.casefold())]
