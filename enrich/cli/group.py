"""Loads subcommands on demand, and turns ordinary failures into one line and an exit status."""

import errno
from collections.abc import Mapping
from concurrent.futures import BrokenExecutor
from importlib.metadata import entry_points
from pkgutil import resolve_name
from typing import Any

import click

from enrich.errors import EnrichError
from index.errors import ModelUnavailableError

INTERRUPTED = 130  # what shells report for Ctrl-C


class Commands(click.Group):
    """The commands of `table`, and those that other packages add under `enrich.commands`."""

    def __init__(self, *args: Any, table: Mapping[str, tuple[str, str]], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.table = table

    def list_commands(self, ctx: click.Context) -> list[str]:
        return [*self.table, *sorted(entry_points(group="enrich.commands").names)]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name in self.table:
            return resolve_name(self.table[cmd_name][0])
        return next((entry.load() for entry in entry_points(group="enrich.commands", name=cmd_name)), None)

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
        except EnrichError as error:
            message, status = str(error), error.exit_code
        except ModelUnavailableError as error:
            message, status = str(error), 1
        except BrokenExecutor:
            message, status = "a worker was killed, perhaps for want of memory. Try fewer --jobs.", 1
        except BrokenPipeError:
            raise  # Click ends quietly, as a pipe into `head` expects
        except OSError as error:
            message, status = _explain(error), 1
        except UnicodeEncodeError as error:  # Python keeps the stray bytes of an argument or a path
            if error.encoding != "utf-8":
                raise
            message, status = f"{error.object[:200]!r} is not UTF-8. Retype it, or rename the file.", 2
        except KeyboardInterrupt:
            message, status = "stopped. What was finished is kept; the same command goes on.", INTERRUPTED
        click.echo(f"enrich: {message}", err=True)
        raise click.exceptions.Exit(status)


def _explain(error: OSError) -> str:
    place = f"{error.filename}: " if error.filename else ""
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        return f"{place}the disk is full. Free some space and run the same command again."
    return f"{place}{error.strerror or error}."
