"""`enrich eval`: the measurements that researchers run."""

import click

from enrich.cli.eval_layout import layout
from enrich.cli.eval_retrieval import retrieval


@click.group("eval", commands=[retrieval, layout])
def evaluate() -> None:
    """Measure retrieval or layout on a labelled data set."""
