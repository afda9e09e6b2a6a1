"""The inputs that a command passed over, and the exit status that follows."""

import click

from enrich.cli.console import say
from enrich.errors import InputError


class Skipped(list[InputError]):
    def report(self, error: InputError) -> None:
        self.append(error)
        say(f"enrich: {error}")

    def exit(self) -> None:
        raise click.exceptions.Exit(1 if self else 0)
