"""What `train` and `eval layout` share: the data set, and the pages of it that were skipped."""

from pathlib import Path

import click

from enrich.cli.console import say
from enrich.errors import InputError

dataset_argument = click.argument("dataset", type=click.Path(exists=True, path_type=Path))


class Skipped(list[InputError]):
    def report(self, error: InputError) -> None:
        self.append(error)
        say(f"enrich: {error}")

    def exit(self) -> None:
        raise click.exceptions.Exit(1 if self else 0)
