"""`enrich remove` and `enrich withdraw`: taking a book, or photographs, out of a library."""

from pathlib import Path

import click

from enrich.cli.console import is_interactive, say
from enrich.cli.options import library_option
from enrich.core.errors import UsageError
from enrich.core.plurals import counted
from enrich.library import Library, withdrawals
from enrich.library.books import count_decisions, require_book
from enrich.library.removal import remove_book

WITHDRAWN_BY = "terminal"  # in the log, in a curator's place


@click.command()
@click.argument("book")
@library_option
@click.option("--yes", is_flag=True, help="Do not ask, even if curators have worked on the book.")
def remove(book: str, library: Path, yes: bool) -> None:
    """Take BOOK out of a library, with the images that no other book uses. Its scans are not touched."""
    with Library(library) as opened:
        found = require_book(opened, book)
        if not yes and (decisions := count_decisions(opened, found.id)):
            _confirm(f"Curators have made {counted(decisions, 'decision')} on {found.name}.", "Remove")
        with opened.exclusively(say):
            remove_book(opened, found.id)
    say(f"Removed {found.name}.")


@click.command()
@click.argument("photograph")
@library_option
@click.option("--yes", is_flag=True, help="Do not ask, even if curators have approved links to it.")
def withdraw(photograph: str, library: Path, yes: bool) -> None:
    """Take a photograph out of every book, and keep it out of later searches.

    PHOTOGRAPH is its address at its source, or its file. A folder stands for all the photographs from it,
    and may be gone already. No file of yours is touched.
    """
    with Library(library) as opened, opened.exclusively(say):
        path = Path(photograph).expanduser().resolve()
        image_ids = [
            image_id
            for url in (photograph, path.as_uri())
            for image_id in withdrawals.linked_images_at(opened, url)
        ]
        if image_ids:
            links = withdrawals.links_to_photograph(opened, image_ids[0])
        elif not (photograph and (links := withdrawals.links_into_folder(opened, path))):
            raise UsageError(f"{photograph}: no link shows this. `enrich export --format csv` lists them.")
        if links.approved and not yes:
            _confirm(f"This takes {links.in_words}.", "Withdraw")
        if image_ids:
            withdrawals.withdraw_photograph(opened, image_ids[0], WITHDRAWN_BY)
            withdrawals.delete_withdrawn_images(opened)
        else:
            withdrawals.withdraw_folder(opened, path, WITHDRAWN_BY, f"Withdrew the folder “{path.name}”")
    say(f"Withdrew {counted(links.photographs, 'photograph')}, with {links.in_words}.")


def _confirm(warning: str, verb: str) -> None:
    if not is_interactive():
        raise UsageError(f"{warning} Give --yes to {verb.lower()} it all the same.")
    click.confirm(f"{warning} {verb} it all the same?", abort=True, err=True)
