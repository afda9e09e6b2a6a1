"""Loads subcommands on demand, and turns ordinary failures into one line and an exit status."""

import errno
import logging
from collections.abc import Mapping
from concurrent.futures import BrokenExecutor
from importlib.metadata import entry_points
from pkgutil import resolve_name
from typing import Any

import click

from enrich.cli.verbose import with_verbose, without_secrets
from enrich.core.cores import collector_paused
from enrich.core.errors import EnrichError, describe_bug
from index.errors import ModelUnavailableError

INTERRUPTED = 130  # what shells report for Ctrl-C

log = logging.getLogger(__name__)


class Commands(click.Group):
    """The commands of `table`, and those that other packages add under `enrich.commands`."""

    def __init__(self, *args: Any, table: Mapping[str, tuple[str, str]], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.table = table
        with_verbose(self)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return [*self.table, *sorted(entry_points(group="enrich.commands").names)]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name in self.table:
            with collector_paused():
                return with_verbose(resolve_name(self.table[cmd_name][0]))
        entries = entry_points(group="enrich.commands", name=cmd_name)
        return next((with_verbose(entry.load()) for entry in entries), None)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl([(name, self._summary(ctx, name)) for name in self.list_commands(ctx)])

    def _summary(self, ctx: click.Context, name: str) -> str:
        if name in self.table:
            return self.table[name][1]
        command = self.get_command(ctx, name)
        return command.get_short_help_str(70) if command else ""

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (click.ClickException, click.Abort, click.exceptions.Exit, BrokenPipeError):
            raise  # Click answers these itself, and ends quietly on a pipe into `head`
        except (Exception, KeyboardInterrupt) as error:
            log.debug("the command ended here", exc_info=True)
            message, status = _explain(error)
        click.echo(f"enrich: {without_secrets(message)}", err=True)
        raise click.exceptions.Exit(status)


def _explain(error: Exception | KeyboardInterrupt) -> tuple[str, int]:
    """A line for the user, and the exit status."""
    match error:
        case KeyboardInterrupt():
            return "stopped. What was finished is kept; the same command goes on.", INTERRUPTED
        case EnrichError():
            return str(error), error.exit_code
        case ModelUnavailableError():
            return str(error), 1
        case BrokenExecutor():
            return "a worker was killed, perhaps for want of memory. Try fewer --jobs.", 1
        case OSError():
            return _explain_system_error(error), 1
        case UnicodeEncodeError(encoding="utf-8"):  # Python keeps the stray bytes of an argument or a path
            return f"{error.object[:200]!r} is not UTF-8. Retype it, or rename the file.", 2
        case _:
            return f"{describe_bug(error)}.", 1


def _explain_system_error(error: OSError) -> str:
    place = f"{error.filename}: " if error.filename else ""
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        return f"{place}the disk is full. Free some space and run the same command again."
    return f"{place}{error.strerror or error}."
