"""`enrich books`."""

from pathlib import Path

import click
from rich.console import Console
from rich.table import Column, Table

from enrich.cli.console import say
from enrich.cli.options import library_option
from enrich.library import Library
from enrich.library.books import Book, Tally, all_books, tally_book

UNWRAPPED = 10_000  # columns, so that a line in a pipe is a whole book


@click.command()
@library_option
def books(library: Path) -> None:
    """List the books of a library, by the names that other commands take."""
    numbers = (Column(header, justify="right") for header in ("Pages", "Illustrations", "Matched"))
    table = Table(Column("Name", no_wrap=True), "Title", *numbers, "State", box=None, pad_edge=False)
    with Library(library) as opened:
        for book in all_books(opened):
            tally = tally_book(opened, book.id)
            counts = map(str, (tally.pages, tally.illustrations, tally.matched))
            table.add_row(book.name, book.title, *counts, _state(book, tally))
    if not table.row_count:
        say("The library has no books yet. Add one with `enrich add`.")
        return
    width = None if Console().is_terminal else UNWRAPPED
    Console(markup=False, emoji=False, highlight=False, width=width).print(table)


def _state(book: Book, tally: Tally) -> str:
    unread = f", {tally.unread_pages} of its pages unread" if tally.unread_pages else ""
    return ("published" if book.published else "draft") + unread
