"""`enrich demo`: the main job, on a sample that it composes."""

from contextlib import suppress
from pathlib import Path

import click

from enrich.cli.add import add_and_summarise, serve_command
from enrich.cli.console import is_interactive, say
from enrich.cli.transcribe import transcribe_and_summarise
from enrich.core.errors import OcrError
from enrich.library import Library
from enrich.pipeline import AddOptions
from enrich.research.composing.sample import write_sample


@click.command()
@click.option(
    "--library",
    type=click.Path(file_okay=False, path_type=Path),
    default="demo-library",  # and not ENRICH_LIBRARY, which would put the sample among real books
    show_default=True,
    metavar="DIR",
    help="The library's folder. The sample is written into it too.",
)
@click.pass_context
def demo(context: click.Context, library: Path) -> None:
    """Enrich a small sample book with a folder of photographs, and at a terminal serve the result."""
    sample = write_sample(library / "sample")
    options = AddOptions(title=sample.title, sources=(f"folder:{sample.photographs}",), name="sample")
    summary = add_and_summarise(library, [str(sample.pages)], options)
    if summary.problems or not summary.book:
        raise click.exceptions.Exit(1)
    with Library(library) as opened, suppress(OcrError):  # without Tesseract, only captions can be searched
        transcribe_and_summarise(opened, summary.book, options.jobs)
    commands = context.find_root().command
    if (
        is_interactive()
        and isinstance(commands, click.Group)
        and (serve := commands.get_command(context, "serve"))
    ):
        context.invoke(serve, library=library)
    else:
        say(f"See it with: {serve_command(library)}")
