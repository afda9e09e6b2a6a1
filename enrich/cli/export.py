"""`enrich export`."""

from pathlib import Path

import click

from enrich.cli.console import say
from enrich.cli.options import library_option
from enrich.core.errors import UsageError
from enrich.core.plugins import load_entry
from enrich.exports import BOOK_FORMATS
from enrich.exports.output import WITH_IMAGES
from enrich.library import Library
from enrich.library.books import all_books, require_book


@click.command()
@click.argument("book", required=False)
@library_option
@click.option("--format", "format_name", type=click.Choice(list(BOOK_FORMATS)), required=True)
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    help="A file, or a folder where the format makes several.  [default: standard output]",
)
@click.option("--images", is_flag=True, help="With page or alto: put each page's image beside its file.")
def export(book: str | None, library: Path, format_name: str, out: Path | None, images: bool) -> None:
    """Write the illustrations and links of BOOK, or of every book, in a standard format."""
    if images and format_name not in WITH_IMAGES:
        raise UsageError(f"--images goes with --format {' or '.join(WITH_IMAGES)}.")
    with Library(library) as opened:
        books = [require_book(opened, book)] if book else all_books(opened)
        load_entry(WITH_IMAGES if images else BOOK_FORMATS, format_name, "format")(opened, books, out)
        if format_name == "iiif" and not opened.settings.public_url:
            say("The manifest points at `enrich serve` on this computer. Set public_url to change that.")
