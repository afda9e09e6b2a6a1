"""`enrich rank`: a gallery ordered by likeness to each query image."""

import json
from collections.abc import Sequence
from pathlib import Path

import click

from enrich.cli.console import Skipped, say, track
from enrich.cli.options import jobs_option
from enrich.core.matches import Ranked
from enrich.pipeline.galleries import gallery_ranker, rank_gallery, result_record
from index.rankers import DEFAULT_RANKER, RANKERS

TABLE_ROWS = 10

Results = Sequence[tuple[str, Ranked]]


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
@click.option(
    "--caption",
    metavar="TEXT",
    help="What the queries show. Each result then gets a match, a confidence and reasons, as in `add`.",
)
@jobs_option
def rank(
    queries: tuple[str, ...],
    gallery: Path,
    name: str | None,
    top: int | None,
    form: str,
    caption: str | None,
    jobs: int,
) -> None:
    """Rank a gallery by likeness to each query image: by pixels alone, unless a caption is given.

    A QUERY is an image file, or a folder of them.
    """
    ranker, skipped = gallery_ranker(name, caption, say), Skipped()
    show, limit = (_as_table, top or TABLE_ROWS) if form == "table" else (_as_json, top)
    for ranking in rank_gallery(
        queries, gallery, ranker, skip=skipped.report, caption=caption, jobs=jobs, track=track
    ):
        click.echo(show(ranking.query, ranking.results[:limit]))
    skipped.exit()


def _as_json(query: str, results: Results) -> str:
    return json.dumps({"query": query, "results": [result_record(*result) for result in results]})


def _as_table(query: str, results: Results) -> str:
    def row(place: int, image: str, ranked: Ranked) -> str:
        judged = "" if ranked.confidence is None else f"{ranked.match:<7} {ranked.confidence:4.0%}  "
        return f"{place:>5}  {ranked.score:6.3f}  {judged}{image}"

    return "\n".join([query, *(row(place, *result) for place, result in enumerate(results, 1)), ""])
