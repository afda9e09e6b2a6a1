"""`enrich add` and `enrich batch`: the main job, for one book or for a list of them."""

import shlex
import shutil
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import click

from enrich.cli.console import is_interactive, say, watching
from enrich.cli.options import (
    background_option,
    jobs_option,
    language_option,
    library_option,
    method_option,
    weights_option,
)
from enrich.cli.transcribe import transcribe_and_summarise
from enrich.core.cores import use_one_thread
from enrich.core.plurals import counted, in_words
from enrich.core.settings import load_settings, save_setting
from enrich.library import Library
from enrich.library.books import Book, tally_book
from enrich.pipeline import AddOptions, Summary, add_book
from enrich.sources import needs_contact
from index.rankers import DEFAULT_RANKER, RANKERS

Command = TypeVar("Command", bound=Callable[..., Any])

BOOK_OPTIONS = (
    click.option(
        "--title", metavar="TEXT", help="The book's title. If it names one site, that is the subject."
    ),
    click.option(
        "--subject", metavar="TEXT", help="The one site that the book is about, where its title does not say."
    ),
    click.option(
        "--place", metavar="TEXT", help="The town or country that it is about, as context for its names."
    ),
    language_option,
    click.option("--author", metavar="TEXT", help="Its author."),
    click.option("--year", metavar="TEXT", help="The year in which it was published."),
    click.option("--shelfmark", metavar="TEXT", help="Where it stands in your library."),
    click.option("--rights", metavar="TEXT", help="The terms of use of its scans, or their URL."),
    click.option("--credit", metavar="TEXT", help="Who must be named with its scans."),
    click.option(
        "--source",
        "sources",
        multiple=True,
        metavar="SPEC",
        help="commons, wikidata, inaturalist, openverse, europeana, searxng:URL or folder:PATH; "
        "may be repeated.  [default: commons and wikidata]",
    ),
    click.option(
        "--candidates",
        type=click.IntRange(min=1),
        metavar="N",
        help="For each illustration and source.  [default: 24 from Wikimedia or iNaturalist, 50 from other "
        "web sources, 500 from a folder]",
    ),
    method_option,
    weights_option,
    background_option,
    click.option(
        "--ranker",
        type=click.Choice(list(RANKERS)),
        default=DEFAULT_RANKER,
        show_default=True,
        help="How to order the candidates.",
    ),
    jobs_option,
    click.option("--scheduler", metavar="ADDRESS", help="Compute on this Dask cluster."),
    click.option("--text", is_flag=True, help="After the links, read the book's text by OCR, for searching."),
)


def book_options(command: Command) -> Command:
    """Give a command the options that `add` and `batch` share."""
    for option in reversed(BOOK_OPTIONS):
        command = option(command)
    return command


@click.command()
@click.argument("inputs", nargs=-1, required=True, metavar="INPUT...")
@library_option
@click.option(
    "--identifier", metavar="TEXT", help="The book's number in your catalogue. It says which book this is."
)
@book_options
@click.option("--draft", is_flag=True, help="Keep a new book from readers until a curator publishes it.")
def add(inputs: tuple[str, ...], library: Path, text: bool, **options: Any) -> None:
    """Find a book's illustrations and link them to photographs of today.

    The INPUTs are one book: images, folders, PDF or DjVu files, ZIP or TAR archives, a METS file,
    or a IIIF manifest.
    Running the command again finishes what is missing and repeats nothing.
    """
    _ask_for_contact(library, options["sources"])
    summary = add_and_summarise(library, inputs, AddOptions(**options))
    if not summary.book:
        raise click.exceptions.Exit(1)
    say(f"See it with: {serve_command(library)}")
    transcribed = not text or _transcribe(library, summary.book, options["jobs"])
    if summary.problems or summary.unused_files or not transcribed:
        raise click.exceptions.Exit(1)


@click.command()
@click.argument("book_list", metavar="LIST")
@library_option
@book_options
@click.option("--publish/--draft", help="Show the books to readers at once, or not.  [default: draft]")
def batch(book_list: str, library: Path, text: bool, publish: bool, **options: Any) -> None:
    """Add all the books of a list.

    LIST is a table (CSV, TSV or xlsx) with the column "input", a file of MARC 21 or MARCXML records,
    a IIIF collection, or a folder with one book in each entry. The options hold for every book whose
    record does not say otherwise. Running the command again does only what is missing.
    """
    from enrich.pages.lists import read_list  # `add` starts sooner without these
    from enrich.pipeline.batch import add_books

    _ask_for_contact(library, options["sources"])
    use_one_thread()
    with watching():
        listed = read_list(book_list, load_settings(library))
    outcomes, total = [], len(listed.books)
    with Library(library, create=True) as opened:
        with watching() as observer:
            for outcome in add_books(opened, listed, AddOptions(**options, draft=not publish), observer):
                outcomes.append(outcome)
                if outcome.book and not (outcome.was_finished or outcome.problem):
                    left = f" Time left: {in_words(outcome.seconds_left)}." if outcome.seconds_left else ""
                    say(f"[{len(outcomes):,}/{total:,}] {_describe(opened, outcome.book)}{left}")
        added = [outcome.book for outcome in outcomes if outcome.book]
        transcribed = [transcribe_and_summarise(opened, book, options["jobs"]) for book in added if text]
    failed, earlier = sum(bool(it.problem) for it in outcomes), sum(it.was_finished for it in outcomes)
    say(
        f"Of {counted(total, 'book')}: {total - failed - earlier:,} done now, "
        f"{earlier:,} done before, {failed:,} with problems."
    )
    if failed:
        say("The problems are named above. Once they are mended, the same command finishes the rest.")
    if added:
        say(f"See them with: {serve_command(library)}")
    if failed or not all(transcribed):
        raise click.exceptions.Exit(1)


def _transcribe(folder: Path, book: Book, jobs: int) -> bool:
    with Library(folder) as library:
        return transcribe_and_summarise(library, book, jobs)


def add_and_summarise(folder: Path, inputs: Sequence[str], options: AddOptions) -> Summary:
    use_one_thread()
    with Library(folder, create=True) as library:
        with watching() as observer:
            summary = add_book(library, inputs, options, observer)
        say(
            _describe(library, summary.book)
            if summary.book
            else "No page could be read, so no book was added."
        )
    if summary.book and summary.problems:
        say(
            f"{counted(len(summary.problems), 'problem')}, named above. "
            "Once they are mended, the same command finishes the rest."
        )
    return summary


def serve_command(library: Path) -> str:
    """Return the command that serves a library, to be pasted even where no environment is active."""
    program = "enrich" if shutil.which("enrich") or Path(sys.argv[0]).stem != "enrich" else sys.argv[0]
    return shlex.join([program, "serve", "--library", str(library)])


def _describe(library: Library, book: Book) -> str:
    tally = tally_book(library, book.id)
    return (
        f"{book.title} ({book.name}{'' if book.published else ', a draft'}): {counted(tally.pages, 'page')}, "
        f"{counted(tally.illustrations, 'illustration')}, {tally.captions:,} with a caption, "
        f"{tally.with_today:,} with a good match among {counted(tally.links, 'link')}. "
        f"Named {tally.named:,} of {counted(tally.illustrations, 'picture')}."
    )


def _ask_for_contact(library: Path, sources: Sequence[str]) -> None:
    if is_interactive() and needs_contact(sources, load_settings(library)):
        say("Wikimedia asks who is calling. Your answer goes with each request, and is saved in the library.")
        save_setting(library, "contact", click.prompt("Your e-mail or web address", err=True).strip())
