"""`enrich segment`: regions and captions, with no library and no search."""

from collections.abc import Iterable, Iterator
from contextlib import closing
from pathlib import Path

import click

from enrich.choices import choose_method
from enrich.cli.observer import watching
from enrich.cli.options import background_option, jobs_option, language_option, method_option, weights_option
from enrich.exports import LAYOUT_FORMATS
from enrich.exports.output import PageNames
from enrich.files import write_atomically
from enrich.layout.paper import Rgb
from enrich.pages import find_pages
from enrich.pipeline.reading import PageReader
from enrich.pipeline.report import Report
from enrich.pipeline.segmenting import segment_pages
from enrich.plugins import load_entry
from enrich.regions import PageLayout
from enrich.settings import load_settings
from enrich.steps import SegmentedPage
from enrich.workers import open_workers


@click.command()
@click.argument("inputs", nargs=-1, required=True, metavar="INPUT...")
@method_option
@weights_option
@background_option
@language_option
@click.option("--no-captions", is_flag=True, help="Find the regions only.")
@jobs_option
@click.option(
    "--format", "format_name", type=click.Choice(list(LAYOUT_FORMATS)), default="jsonl", show_default=True
)
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    help="A file, or a folder for the files of PAGE and ALTO.  [default: standard output]",
)
@click.option(
    "--overlay",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="Also draw the regions on each page, into this folder.",
)
def segment(
    inputs: tuple[str, ...],
    method: str,
    weights: Path | None,
    background: Rgb | None,
    language: str | None,
    no_captions: bool,
    jobs: int,
    format_name: str,
    out: Path | None,
    overlay: Path | None,
) -> None:
    """Print the regions and captions of each page, boxed in the input's own pixels."""
    settings, write = load_settings(), load_entry(LAYOUT_FORMATS, format_name, "format")
    with watching() as observer, open_workers(jobs, None, settings.page_timeout) as workers:
        report, contents = Report(observer), find_pages(inputs, settings)
        for problem in contents.problems:
            report.problem(problem)
        chosen = choose_method(method, weights, background, settings, report.notice).method
        reader = PageReader(contents.pages, workers, report)
        pages = segment_pages(reader, chosen, language, captions=not no_captions, overlays=bool(overlay))
        with closing(pages):
            write(_saving_overlays(pages, overlay), len(contents.pages), out)
    if report.problems:
        raise click.exceptions.Exit(1)


def _saving_overlays(pages: Iterable[SegmentedPage], folder: Path | None) -> Iterator[PageLayout]:
    name = PageNames(".overlay.jpg")  # never an input's own name, should the folder be the input's
    for page in pages:
        if folder and page.image:
            write_atomically(folder / name(page.layout), page.image.data)
        yield page.layout
