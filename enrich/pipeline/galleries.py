"""Ranking a folder of images for some queries, with no library."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from enrich.core.errors import InputError, UsageError
from enrich.core.folders import image_files, unread_images
from enrich.core.jpeg import PICTURE_SIDE
from enrich.core.matches import Ranked
from enrich.core.settings import load_settings
from enrich.matching import Offer, rank_by_caption
from enrich.pages import decode_image
from enrich.pages.faults import reading
from enrich.pages.storage import printable, stored_file
from enrich.pipeline.options import Notice, choose_ranker
from enrich.workers import parallel_map
from index.images import Pixels
from index.rankers import DEFAULT_RANKER, load_ranker, without_captions
from index.ranking import Describe, Description, Ranker, ReadsCaptions

FILES_PER_WORKER = 8  # a worker takes about as long to start as these take to describe

Track = Callable[[Iterable, str, int], Iterable]
Skip = Callable[[InputError], None]


@dataclass(frozen=True)
class GalleryRanking:
    query: str
    results: list[tuple[str, Ranked]]  # best first. With no caption, only their scores mean anything


def gallery_ranker(name: str | None, caption: str | None, notice: Notice) -> Ranker:
    """Whoever names a ranker or gives a caption wants that very ranking, so it has no stand-in."""
    settings = load_settings()
    if caption is not None:
        return load_ranker(name or DEFAULT_RANKER, settings.model_path)
    if name:
        return load_ranker(without_captions(name), settings.model_path)
    return choose_ranker(without_captions(DEFAULT_RANKER), settings, notice)


def result_record(image: str, ranked: Ranked) -> dict[str, object]:
    record: dict[str, object] = {"image": image, "score": round(ranked.score, 6)}
    if ranked.confidence is not None:
        confidence = round(ranked.confidence, 4)
        record |= {"match": str(ranked.match), "confidence": confidence, "reasons": list(ranked.reasons)}
    return record


def rank_gallery(
    queries: Sequence[str],
    gallery: Path,
    ranker: Ranker,
    *,
    skip: Skip,
    caption: str | None = None,
    jobs: int = 1,
    track: Track = lambda items, title, total: items,
) -> Iterator[GalleryRanking]:
    """A query is an image file or a folder of them. Files' names are never looked at."""
    describe: Describe = ranker.describe
    if caption is not None:
        if not isinstance(ranker, ReadsCaptions):
            raise UsageError(f"the ranker {ranker.name} reads no captions. Use semantic, or give no caption.")
        describe = partial(describe_fully, ranker)
    if not (candidates := _images_in(gallery, skip)):
        raise UsageError(f"{printable(gallery)}: this folder holds no images.")

    described = partial(describe_files, describe, jobs=jobs, track=track, skip=skip)
    wanted = described(query_files(queries, skip), "Queries")
    if not wanted or not (offered := described(candidates, "Gallery")):
        return
    files = [printable(file) for file in offered]
    rankings = _rankings(ranker, list(wanted.values()), list(offered.values()), caption)
    for query, ranking in zip(wanted, rankings, strict=True):
        yield GalleryRanking(printable(query), [(files[ranked.candidate], ranked) for ranked in ranking])


def _rankings(
    ranker: Ranker, queries: Sequence[Description], gallery: Sequence[Description], caption: str | None
) -> Iterator[list[Ranked]]:
    if caption is not None and isinstance(ranker, ReadsCaptions):
        for query in queries:
            yield rank_by_caption(ranker, query, [Offer(image) for image in gallery], caption)
    else:
        for scores in ranker.score_gallery(queries, gallery):
            yield [Ranked(int(place), float(scores[place])) for place in np.argsort(-scores, kind="stable")]


def _images_in(folder: Path, skip: Skip) -> list[str]:
    for path, cause in unread_images(folder):
        skip(InputError(f"{printable(path)}: {cause}"))
    return [str(path) for path in image_files(folder)]


def query_files(queries: Sequence[str], skip: Skip) -> list[str]:
    files: list[str] = []
    for query in queries:
        found = _images_in(Path(query), skip) if Path(query).is_dir() else [query]
        if not found:
            skip(InputError(f"{printable(query)}: this folder holds no images."))
        files += found
    return list(dict.fromkeys(files))


def describe_files(
    describe: Describe, files: Sequence[str], title: str, *, jobs: int, track: Track, skip: Skip
) -> dict[str, Description]:
    workers = max(1, min(jobs, len(files) // FILES_PER_WORKER))
    outcomes = parallel_map(partial(_describe_file, describe), [Path(file) for file in files], workers)
    described = {}
    for file, outcome in zip(files, track(outcomes, title, len(files)), strict=True):
        if isinstance(outcome, InputError):
            skip(outcome)
        else:
            described[file] = outcome
    return described


def _describe_file(describe: Describe, path: Path) -> Description | InputError:
    try:
        with reading(printable(path)):
            data = stored_file(path).read()
        return describe(decode_image(data, printable(path), PICTURE_SIDE))
    except InputError as error:
        return error


def describe_fully(ranker: ReadsCaptions, image: Pixels) -> Description:
    return {**ranker.describe(image), **ranker.describe_meaning(image)}
