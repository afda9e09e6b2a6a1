"""`enrich eval layout` and `enrich eval retrieval`."""

from pathlib import Path

import click

from enrich.cli.console import Skipped, say, track
from enrich.cli.options import dataset_argument, jobs_option, language_option, weights_option
from enrich.core.files import write_atomically
from enrich.core.settings import load_settings
from enrich.layout import DEFAULT_METHOD, METHODS
from enrich.research.evaluation.retrieval import STORED_GOLD
from index.rankers import RANKERS

CONTESTANTS = [*RANKERS, STORED_GOLD]


@click.command()
@click.argument(
    "datasets", metavar="DATASET...", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path)
)
@click.option(
    "--method",
    "methods",
    type=click.Choice(list(METHODS)),
    multiple=True,
    default=[DEFAULT_METHOD],
    show_default=True,
    help="A method to score. Repeat it to compare several.",
)
@click.option(
    "--split",
    type=click.Choice(["book", "collection", "none"]),
    help="Train without each book, or each collection, and score on it; or score the weights as they are."
    "  [default: book, then collection]",
)
@weights_option
@language_option
@click.option("--no-captions", is_flag=True, help="Do not read and score the captions.")
@click.option("--format", "form", type=click.Choice(["table", "json"]), default="table", show_default=True)
@click.option(
    "--report",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Also write an HTML file with the tables and the worst pages.",
)
@jobs_option
def layout(
    datasets: tuple[Path, ...],
    methods: tuple[str, ...],
    split: str | None,
    weights: Path | None,
    language: str | None,
    no_captions: bool,
    form: str,
    report: Path | None,
    jobs: int,
) -> None:
    """Score layout methods beside Tesseract's layout analysis.

    DATASET is a COCO file, a folder of PAGE files, or a folder of such collections.
    """
    from enrich.research.evaluation.layout.experiment import evaluate_layout
    from enrich.research.evaluation.layout.report import as_html
    from enrich.research.evaluation.layout.trials import Runner
    from enrich.research.evaluation.tables import as_json, as_markdown
    from enrich.text.languages import language_named

    skipped = Skipped()
    tables, trials = evaluate_layout(
        datasets,
        methods,
        split=split,
        weights=weights,
        captions=not no_captions,
        language=language and language_named(language),
        model_dir=load_settings().model_path,
        runner=Runner(jobs, track, skipped.report),
        notify=say,
    )
    click.echo(as_json(tables) if form == "json" else as_markdown(tables), nl=False)
    if report:
        page = as_html("Layout on " + ", ".join(path.resolve().name for path in datasets), tables, trials)
        write_atomically(report, page.encode(errors="replace"))
        say(f"Wrote {report}.")
    skipped.exit()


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
    """Score rankers by average precision, as Grana et al. (2016) do on CHI.

    DATASET is a folder or ZIP archive of ROLE/CATEGORY, CATEGORY/ROLE or CATEGORY folders, or a CSV list.
    The roles are queries, test (or gallery) and codebook (or train). If a list gives the queries a
    caption, the matches that readers would be shown are scored too.
    """
    from enrich.research.evaluation.retrieval.experiment import evaluate_retrieval
    from enrich.research.evaluation.retrieval.report import as_html, as_json, tables
    from enrich.research.evaluation.tables import as_markdown

    skipped = Skipped()
    outcome = evaluate_retrieval(
        dataset, rankers, seed=seed, cache=cache, jobs=jobs, track=track, notice=say, skip=skipped.report
    )
    click.echo(as_json(outcome) if form == "json" else as_markdown(tables(outcome)), nl=False)
    if report:
        page = as_html(f"Retrieval on {dataset.resolve().name}", outcome)
        write_atomically(report, page.encode(errors="replace"))
        say(f"Wrote {report}.")
    skipped.exit()


@click.group("eval", commands=[retrieval, layout])
def evaluate() -> None:
    """Measure retrieval or layout on a labelled data set."""
