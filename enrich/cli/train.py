"""`enrich train`: a layout method's weights, learned from labelled pages."""

from pathlib import Path

import click

from enrich.cli.console import say, track
from enrich.cli.options import dataset_argument, jobs_option, method_option
from enrich.cli.skipped import Skipped
from enrich.errors import UsageError
from enrich.layout import METHODS
from enrich.plugins import load_entry
from enrich.settings import load_settings


@click.command()
@dataset_argument
@method_option
@click.option(
    "--out",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Where to write the weights.  [default: METHOD.npz]",
)
@jobs_option
def train(dataset: Path, method: str, out: Path | None, jobs: int) -> None:
    """Train a layout method. Give the result to `add` or `segment` as --weights.

    DATASET is a COCO file, a folder of PAGE files, or a folder of such collections.
    """
    from enrich.evaluation.layout.datasets import read_dataset
    from enrich.evaluation.layout.trials import Runner, examples_of
    from enrich.layout.training import write_weights

    method_class = load_entry(METHODS, method, "method")
    if not hasattr(method_class, "untrained"):
        raise UsageError(f"the method {method} learns from no labels, so there is nothing to train.")
    out = out or Path(f"{method}.npz")
    out.parent.mkdir(parents=True, exist_ok=True)  # a wrong place shows now, not after the training
    skipped = Skipped()
    pages = read_dataset(dataset, skipped.report)
    untrained = method_class.untrained(load_settings().model_path)
    looks = Runner(jobs, track, skipped.report).first_pass({method: untrained}, pages, training=True)[method]
    family = method.partition("-")[0]  # `pyramid-bayes` reads the weights of `pyramid`
    write_weights(out, family, untrained.fit(examples_of(looks)).weights())
    say(f"Learned from {len(looks)} pages. To use the result: --method {method} --weights {out}")
    click.echo(out)
    skipped.exit()
