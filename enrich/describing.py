"""Image files → their descriptions."""

from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

from enrich.errors import InputError
from enrich.jpeg import PICTURE_SIDE
from enrich.pages import decode_image
from enrich.pages.faults import reading
from enrich.pages.storage import printable, stored_file
from enrich.parallel import parallel_map
from index.ranking import Description, Ranker

FILES_PER_WORKER = 8  # a worker takes about as long to start as these take to describe


def read_file(path: Path) -> bytes:
    with reading(printable(path)):
        return stored_file(path).read()


def describe_files(paths: Sequence[Path], ranker: Ranker, jobs: int) -> Iterator[Description | InputError]:
    """For each file in turn its description, or why it has none."""
    workers = max(1, min(jobs, len(paths) // FILES_PER_WORKER))
    return parallel_map(partial(_describe_file, ranker), paths, workers)


def _describe_file(ranker: Ranker, path: Path) -> Description | InputError:
    try:
        return ranker.describe(decode_image(read_file(path), printable(path), PICTURE_SIDE))
    except InputError as error:
        return error
