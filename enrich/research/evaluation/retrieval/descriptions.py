"""Describing a data set's images, each only once in all runs, and learning the baselines' codebooks."""

import contextlib
import hashlib
import io
import time
import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from enrich.core.errors import InputError, UsageError
from enrich.core.files import write_atomically
from enrich.core.jpeg import PICTURE_SIDE
from enrich.pages import decode_image
from enrich.research.evaluation.retrieval.chi import shuffled
from enrich.research.evaluation.retrieval.dataset import Dataset
from enrich.research.evaluation.retrieval.labels import Entry, ImageRole
from enrich.workers import parallel_map
from index.descriptors.bags import Codebook
from index.images import Pixels
from index.networks import cache_folder
from index.rankers.paper import CODEBOOK_IMAGES, LONG_SIDE, VERSION, Baseline
from index.ranking import Describe, Description

Arrays = Mapping[str, Any]

SECONDS = "seconds"  # kept beside a description's arrays, so that a second run can still report it


@dataclass(frozen=True)
class ArrayCache:
    folder: Path = field(default_factory=lambda: cache_folder() / "retrieval")

    def get(self, *key: str) -> dict[str, Any] | None:
        """A damaged entry counts as missing."""
        try:
            with self._path(key).open("rb") as file:
                return dict(np.load(file))
        except (OSError, ValueError, EOFError, zipfile.BadZipFile):
            return None

    def put(self, arrays: Arrays, *key: str) -> None:
        file = io.BytesIO()
        np.savez(file, **arrays)
        with contextlib.suppress(OSError):  # a read-only or full cache costs only time
            write_atomically(self._path(key), file.getvalue())

    def _path(self, key: tuple[str, ...]) -> Path:
        name = digest("\n".join(key).encode())
        return self.folder / name[:2] / f"{name[2:]}.npz"


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


@dataclass(frozen=True)
class CodebookSample:
    dataset: Dataset
    entries: Sequence[Entry]
    fingerprint: str  # of their content

    @property
    def note(self) -> str:
        if self.entries[0].role is ImageRole.CODEBOOK:
            return f"Codebooks were learned from {len(self.entries):,} of the codebook images."
        return (
            f"There are no separate codebook images, so codebooks were learned from {len(self.entries):,} "
            "of the test images, without their labels."
        )

    def codebook(self, baseline: Baseline, cache: ArrayCache) -> Codebook:
        key = ("codebook", f"{baseline.name}/{VERSION}", self.fingerprint)
        if not (kept := cache.get(*key)):
            kept = {"words": baseline.learn(map(self._pixels, self.entries), len(self.entries))}
            cache.put(kept, *key)
        return kept["words"]

    def _pixels(self, entry: Entry) -> Pixels:
        return decode_image(self.dataset.read(entry), entry.file, LONG_SIDE)


def sample_for_codebooks(dataset: Dataset, seed: int, skip: Callable[[InputError], None]) -> CodebookSample:
    """Codebook images, save those that are copies of a query or test image; failing that, test images."""
    scored = {_content(dataset, entry) for entry in dataset.entries if entry.role is not ImageRole.CODEBOOK}

    def usable(role: ImageRole) -> Iterator[tuple[Entry, str]]:
        for entry in shuffled(dataset.with_role(role), seed):
            try:
                data = dataset.read(entry)
                decode_image(data, entry.file, 1)
            except InputError as error:
                if role is ImageRole.CODEBOOK:  # a test image is reported when it is described
                    skip(error)
                continue
            if role is ImageRole.TEST or digest(data) not in scored:
                yield entry, digest(data)

    for role in (ImageRole.CODEBOOK, ImageRole.TEST):
        if chosen := dict(islice(usable(role), CODEBOOK_IMAGES)):
            return CodebookSample(dataset, list(chosen), digest("".join(chosen.values()).encode()))
    raise UsageError("none of the test images can be read.")


def _content(dataset: Dataset, entry: Entry) -> str | None:
    with suppress(InputError):
        return digest(dataset.read(entry))
    return None


@dataclass(frozen=True)
class Described:
    description: Description
    seconds: float

    def __add__(self, other: "Described") -> "Described":
        return Described({**self.description, **other.description}, self.seconds + other.seconds)


@dataclass(frozen=True)
class CachedDescriber:
    dataset: Dataset
    cache: ArrayCache
    jobs: int
    track: Callable[[Iterable, str, int], Iterable]
    skip: Callable[[InputError], None]

    def describe(
        self, entries: Sequence[Entry], purpose: str, descriptors: Sequence[str], how: Describe
    ) -> dict[Entry, Described]:
        described, missing = {}, {}
        for entry, data in self._read(entries):
            key = (digest(data), *descriptors)
            if kept := self.cache.get(*key):
                described[entry] = Described(kept, float(kept.pop(SECONDS)))
            else:
                missing[entry] = key
        if missing:
            outcomes = parallel_map(partial(_describe_timed, how), self._read(missing), self.jobs)
            for entry, outcome in self.track(outcomes, f"Describing for {purpose}", len(missing)):
                if isinstance(outcome, InputError):
                    self.skip(outcome)
                else:
                    described[entry] = outcome
                    self.cache.put({**outcome.description, SECONDS: outcome.seconds}, *missing[entry])
        return described

    def _read(self, entries: Iterable[Entry]) -> Iterator[tuple[Entry, bytes]]:
        for entry in entries:
            try:
                yield entry, self.dataset.read(entry)
            except InputError as error:
                self.skip(error)


def _describe_timed(how: Describe, image: tuple[Entry, bytes]) -> tuple[Entry, Described | InputError]:
    entry, data = image
    try:
        pixels = decode_image(data, entry.file, PICTURE_SIDE)
    except InputError as error:
        return entry, error
    start = time.process_time()
    return entry, Described(how(pixels), time.process_time() - start)
