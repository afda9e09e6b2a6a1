"""`enrich train` and `enrich train-ranker`."""

from pathlib import Path

import click

from enrich.cli.console import Skipped, say, track
from enrich.cli.options import jobs_option
from enrich.core.cores import use_one_thread
from enrich.core.settings import load_settings
from enrich.layout import DEFAULT_METHOD, METHODS

CAPTIONS, NAMES, ROLES = "captions", "names", "roles"


@click.command()
@click.argument("dataset", nargs=-1, type=click.Path(exists=True, path_type=Path))
@click.option(
    "--method",
    type=click.Choice([*METHODS, CAPTIONS, NAMES, ROLES]),
    default=DEFAULT_METHOD,
    show_default=True,
    help="A way to find regions, or the model that finds captions, chooses names, or tells lines apart.",
)
@click.option(
    "--out",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Where to write the weights.  [default: METHOD.npz]",
)
@jobs_option
def train(dataset: tuple[Path, ...], method: str, out: Path | None, jobs: int) -> None:
    """Train a layout method, for --weights, or a model for the setting caption_weights or name_weights.

    Each DATASET is a COCO file, a folder of PAGE files, or a folder of such collections. For names it may
    also be a book of plates. The roles of lines are learned from synthetic books alone, and need no DATASET.
    """
    from enrich.research.captions.training import train_captions
    from enrich.research.evaluation.layout.datasets import read_dataset
    from enrich.research.evaluation.layout.experiment import train_method
    from enrich.research.evaluation.layout.trials import Runner
    from enrich.research.naming.training import train_names, train_roles

    if not dataset and method != ROLES:
        raise click.UsageError("Missing argument 'DATASET...'.")
    out, skipped = out or Path(f"{method}.npz"), Skipped()
    runner = Runner(jobs, track, skipped.report)
    if method == ROLES:
        say(f"Learned from {train_roles(out)} synthetic books. Enrich reads enrich/captions/roles.npz.")
    elif method == NAMES:
        count = train_names(dataset, out, runner, load_settings())
        say(f"Learned from {count} books. To use the result: ENRICH_NAME_WEIGHTS={out}")
    else:
        pages = [page for path in dataset for page in read_dataset(path, skipped.report)]
        if method == CAPTIONS:
            count, use = train_captions(pages, out, runner), f"ENRICH_CAPTION_WEIGHTS={out}"
        else:
            count = train_method(method, pages, out, runner, load_settings().model_path)
            use = f"--method {method} --weights {out}"
        say(f"Learned from {count} pages. To use the result: {use}")
    click.echo(out)
    skipped.exit()


@click.command()
@click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    required=True,
    help="The folder for the model's two files. Enrich reads those in enrich/matching.",
)
@click.option("--seed", default=0, show_default=True, help="For the titles that are made up.")
@jobs_option
def train_ranker(data: Path, out: Path, seed: int, jobs: int) -> None:
    """Train the model that judges matches, on the labelled figures and photographs in DATA."""
    from enrich.research.ranking.sets import read_areas
    from enrich.research.ranking.training import train

    use_one_thread()
    out.mkdir(parents=True, exist_ok=True)  # a wrong place shows now, not after the training
    train(read_areas(data, jobs, track), seed).save(out)
    say(f"Wrote the model to {out}.")
