"""`enrich doctor`."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import click

from enrich.cli.console import track
from enrich.cli.options import library_option
from enrich.core.errors import LibraryError
from enrich.core.settings import load_settings
from enrich.doctor import (
    Finding,
    Health,
    check_backbone,
    check_library,
    check_links,
    check_sources,
    check_tesseract,
)
from enrich.library.database import DATABASE_FILE, Library

COLOURS = {Health.OK: "green", Health.NOTE: "yellow", Health.REPAIRED: "cyan", Health.FAULT: "red"}


@click.command()
@library_option
@click.option("--sources", "all_sources", is_flag=True, help="Also try each source of the settings.")
@click.option(
    "--source", "specs", multiple=True, metavar="SPEC", help="Try this source instead; may be repeated."
)
@click.option(
    "--links", is_flag=True, help="Also visit each link's source page, and mark those that have gone."
)
def doctor(library: Path, all_sources: bool, specs: tuple[str, ...], links: bool) -> None:
    """Check the installation and a library, and repair what can be worked out again."""
    settings = load_settings(library)
    checks = [check_tesseract(), check_backbone(settings), _check_folder(library, links=links)]
    if all_sources or specs:
        checks.append(check_sources(specs, settings))
    healths = {_show(finding) for check in checks for finding in check}
    if Health.FAULT in healths:
        raise click.exceptions.Exit(1)


def _check_folder(folder: Path, *, links: bool) -> Iterator[Finding]:
    if not (folder / DATABASE_FILE).exists():
        yield Finding(Health.NOTE, "library", f"there is none in {folder} yet. `enrich add` makes one.")
        return
    try:
        with Library(folder) as library:
            yield from check_library(library)
            if links:
                yield from check_links(library, partial(track, description="Visiting pages"))
    except LibraryError as error:
        yield Finding(Health.FAULT, "library", str(error))


def _show(finding: Finding) -> Health:
    health = click.style(f"{finding.health:<8}", fg=COLOURS[finding.health])
    click.echo(f"{health}  {finding.part}: {finding.message}")
    return finding.health
