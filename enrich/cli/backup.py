"""`enrich backup`."""

from pathlib import Path

import click

from enrich.cli.console import say
from enrich.cli.options import library_option
from enrich.library import Library
from enrich.library.upkeep import back_up


@click.command()
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path))
@library_option
def backup(folder: Path, library: Path) -> None:
    """Copy a library into the new FOLDER, even while it is in use. The copy is itself a library."""
    with Library(library) as opened:
        lost = back_up(opened, folder)
    for path in lost:
        say(f"{path}: this image is missing from the library itself. Run `enrich doctor`.")
    say(f"Copied {library} to {folder}.")
    if lost:
        raise click.exceptions.Exit(1)
