"""`enrich eval retrieval`: rankers scored on queries and a gallery of known categories."""

from pathlib import Path

import click

from enrich.cli.console import say, track
from enrich.cli.options import dataset_argument, jobs_option
from enrich.cli.skipped import Skipped
from enrich.evaluation.retrieval import STORED_GOLD
from enrich.files import write_atomically
from enrich.settings import load_settings
from index.errors import ModelUnavailableError
from index.rankers import RANKERS, load_ranker

CONTESTANTS = [*RANKERS, STORED_GOLD]


@click.command()
@dataset_argument
@click.option(
    "--ranker",
    "rankers",
    type=click.Choice(CONTESTANTS),
    multiple=True,
    help="A ranker to score. Repeat it to compare several.  [default: all]",
)
@click.option("--seed", default=0, show_default=True, help="For the split and the codebooks' sample.")
@click.option("--format", "form", type=click.Choice(["table", "json"]), default="table", show_default=True)
@click.option(
    "--report",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Also write an HTML file with the tables, precision-recall plots and first results.",
)
@click.option(
    "--cache",
    type=click.Path(file_okay=False, path_type=Path),
    help="Where descriptions are kept between runs.  [default: ~/.cache/enrich/retrieval]",
)
@jobs_option
def retrieval(
    dataset: Path,
    rankers: tuple[str, ...],
    seed: int,
    form: str,
    report: Path | None,
    cache: Path | None,
    jobs: int,
) -> None:
    """Score rankers by average precision, as the paper does on CHI.

    DATASET is a folder or ZIP archive of ROLE/CATEGORY, CATEGORY/ROLE or CATEGORY folders, or a CSV list.
    The roles are queries, test (or gallery) and codebook (or train).
    """
    from enrich.evaluation.retrieval.cache import ArrayCache
    from enrich.evaluation.retrieval.dataset import read_dataset
    from enrich.evaluation.retrieval.experiment import Experiment
    from enrich.evaluation.retrieval.page import as_html
    from enrich.evaluation.retrieval.report import as_json, tables
    from enrich.evaluation.tables import as_markdown

    images = read_dataset(dataset, seed)
    say("; ".join(f"{name}: {count:,}" for name, count in images.counts().items()) + ".")
    model_dir, skipped = load_settings().model_path, Skipped()
    names = _available(rankers, model_dir)
    kept = ArrayCache(cache) if cache else ArrayCache()
    outcome = Experiment(images, seed, model_dir, kept, jobs, track, skipped.report).run(names)
    click.echo(as_json(outcome) if form == "json" else as_markdown(tables(outcome)), nl=False)
    if report:
        page = as_html(f"Retrieval on {dataset.resolve().name}", outcome)
        write_atomically(report, page.encode(errors="replace"))
        say(f"Wrote {report}.")
    skipped.exit()


def _available(named: tuple[str, ...], model_dir: Path | None) -> list[str]:
    """Look for the backbone before any work. Only rankers that nobody named may be dropped."""
    available, failure = [], None
    for name in dict.fromkeys(named or CONTESTANTS):
        try:
            if name in RANKERS:
                load_ranker(name, model_dir)
            available.append(name)
        except ModelUnavailableError as error:
            failure = error
    if failure and named:
        raise failure
    if failure:
        say(f"{failure} Going on with the rankers that need no model.")
    return available
