"""`enrich rank`: a gallery ordered by likeness to each query image."""

import json
from collections.abc import Sequence
from pathlib import Path

import click
import numpy as np

from enrich.choices import choose_ranker
from enrich.cli.console import say, track
from enrich.cli.options import jobs_option
from enrich.cli.skipped import Skipped
from enrich.describing import describe_files
from enrich.errors import InputError, UsageError
from enrich.pages import image_files
from enrich.pages.storage import printable
from enrich.settings import load_settings
from index.rankers import DEFAULT_RANKER, RANKERS, load_ranker
from index.ranking import Description, Ranker

TABLE_ROWS = 10


@click.command()
@click.argument("queries", nargs=-1, required=True, metavar="QUERY...")
@click.option(
    "--gallery",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    required=True,
    metavar="DIR",
    help="The folder of images to rank, with its subfolders.",
)
@click.option(
    "--ranker", "name", type=click.Choice(list(RANKERS)), help=f"How to rank.  [default: {DEFAULT_RANKER}]"
)
@click.option(
    "--top",
    type=click.IntRange(min=1),
    metavar="N",
    help=f"Results for each query.  [default: {TABLE_ROWS} in a table, all in jsonl]",
)
@click.option("--format", "form", type=click.Choice(["table", "jsonl"]), default="table", show_default=True)
@jobs_option
def rank(
    queries: tuple[str, ...], gallery: Path, name: str | None, top: int | None, form: str, jobs: int
) -> None:
    """Rank a gallery by likeness to each query image, by pixels alone.

    A QUERY is an image file, or a folder of them.
    """
    if not (candidates := [str(path) for path in image_files(gallery)]):
        raise UsageError(f"{printable(gallery)}: this folder holds no images.")
    ranker, skipped = _ranker(name), Skipped()
    wanted = _describe(_query_files(queries, skipped), "Queries", ranker, jobs, skipped)
    offered = _describe(candidates, "Gallery", ranker, jobs, skipped) if wanted else {}
    if offered:
        images, show = list(offered), _as_table if form == "table" else _as_json
        limit = top or (TABLE_ROWS if form == "table" else None)
        likeness = ranker.score_gallery(list(wanted.values()), list(offered.values()))
        for query, scores in zip(wanted, likeness, strict=True):
            best = np.argsort(-scores, kind="stable")[:limit]
            click.echo(show(printable(query), [(printable(images[i]), float(scores[i])) for i in best]))
    skipped.exit()


def _ranker(name: str | None) -> Ranker:
    """Whoever names a ranker wants that one's scores, so only the default has a stand-in."""
    settings = load_settings()
    return load_ranker(name, settings.model_path) if name else choose_ranker(DEFAULT_RANKER, settings, say)


def _query_files(queries: Sequence[str], skipped: Skipped) -> list[str]:
    files: list[str] = []
    for query in queries:
        found = [str(path) for path in image_files(Path(query))] if Path(query).is_dir() else [query]
        if not found:
            skipped.report(InputError(f"{printable(query)}: this folder holds no images."))
        files += found
    return list(dict.fromkeys(files))


def _describe(
    files: Sequence[str], title: str, ranker: Ranker, jobs: int, skipped: Skipped
) -> dict[str, Description]:
    described = {}
    outcomes = describe_files([Path(file) for file in files], ranker, jobs)
    for file, outcome in zip(files, track(outcomes, title, len(files)), strict=True):
        if isinstance(outcome, InputError):
            skipped.report(outcome)
        else:
            described[file] = outcome
    return described


def _as_json(query: str, results: Sequence[tuple[str, float]]) -> str:
    return json.dumps({"query": query, "results": [{"image": i, "score": round(s, 6)} for i, s in results]})


def _as_table(query: str, results: Sequence[tuple[str, float]]) -> str:
    rows = (f"{place:>5}  {score:6.3f}  {image}" for place, (image, score) in enumerate(results, 1))
    return "\n".join([query, *rows, ""])
