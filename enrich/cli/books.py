"""`enrich books`."""

from collections.abc import Sequence
from pathlib import Path

import click
from rich.console import Console
from rich.table import Column, Table

from enrich.cli.console import say
from enrich.cli.options import library_option
from enrich.core.plurals import counted
from enrich.exports.jsonl import write_lines
from enrich.exports.records import BOOK_COLUMNS, book_record
from enrich.exports.spreadsheet import write_rows
from enrich.library import Library
from enrich.library.books import BookState, book_states

UNWRAPPED = 10_000  # columns, so that a line in a pipe is a whole book
NUMBERS = ("Pages", "Illustrations", "Matched", "Named", "Today", "Reviewed")


@click.command()
@library_option
@click.option(
    "--format",
    "format_name",
    type=click.Choice(["table", "jsonl", "csv"]),
    default="table",
    show_default=True,
)
@click.option("--neediest", is_flag=True, help="Put first the books that most need a person.")
def books(library: Path, format_name: str, neediest: bool) -> None:
    """List the books of a library, by the names that other commands take.

    Each has the share of its pictures that are named, have a photograph of today, and are reviewed.
    """
    with Library(library) as opened:
        states = book_states(opened, neediest_first=neediest)
    if format_name == "jsonl":
        write_lines(map(book_record, states), None)
    elif format_name == "csv":
        write_rows(BOOK_COLUMNS, map(book_record, states), None)
    elif states:
        _print_table(states)
    else:
        say("The library has no books yet. Add one with `enrich add`.")


def _print_table(states: Sequence[BookState]) -> None:
    numbers = (Column(header, justify="right") for header in NUMBERS)
    table = Table(Column("Name", no_wrap=True), "Title", *numbers, "State", box=None, pad_edge=False)
    for state in states:
        tally = state.tally
        counts = map(str, (tally.pages, tally.illustrations, tally.matched))
        shares = map(state.share, (tally.named, tally.with_today, tally.reviewed))
        percentages = ("-" if share is None else f"{share:.0%}" for share in shares)
        table.add_row(state.book.name, state.book.title, *counts, *percentages, _in_words(state))
    width = None if Console().is_terminal else UNWRAPPED
    Console(markup=False, emoji=False, highlight=False, width=width).print(table)


def _in_words(state: BookState) -> str:
    parts = ["published" if state.book.published else "draft"]
    if state.tally.unread_pages:
        parts.append(f"{state.tally.unread_pages} of its pages unread")
    if state.problems:
        parts.append(counted(len(state.problems), "problem"))
    return ", ".join(parts)
