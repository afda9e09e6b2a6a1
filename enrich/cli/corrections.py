"""`enrich import`."""

from pathlib import Path

import click

from enrich.cli.console import say, watching
from enrich.cli.options import library_option
from enrich.core.cores import use_one_thread
from enrich.core.plurals import counted
from enrich.library import Library
from enrich.library.worksheet import read_sheet
from enrich.pages.faults import reading
from enrich.pages.storage import printable
from enrich.pipeline.curating import follow_changes, import_sheet
from enrich.pipeline.report import Report


@click.command("import")
@click.argument("sheet", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@library_option
@click.option("--curator", default="import", show_default=True, metavar="NAME", help="Whose decision it is.")
@click.option("--dry-run", is_flag=True, help="Only show what would change.")
def import_corrections(sheet: Path, library: Path, curator: str, dry_run: bool) -> None:
    """Store the captions and subjects that were edited in SHEET, and search for them again.

    SHEET comes from `enrich export --format corrections`, and may have been saved as CSV, TSV or xlsx.
    Its edits are one decision, which History on the site can undo.
    """
    use_one_thread()
    with reading(name := printable(sheet)):
        data = sheet.read_bytes()
    with Library(library) as opened:
        with watching():
            edits = read_sheet(opened, data, name) if dry_run else import_sheet(opened, data, name, curator)
        for row in edits.rows:
            for column, text in row.cells.items():
                click.echo(f"{row.where}, {column}: “{row.before[column]}” → “{text}”")
        with watching() as observer:
            report = Report(observer)
            for problem in edits.problems:
                report.problem(problem)
            if not dry_run:
                follow_changes(opened, [row.illustration for row in edits.rows], report)
    left_out = f" Left out: {counted(len(edits.problems), 'row')}." if edits.problems else ""
    say(f"{'This would change' if dry_run else 'Changed'} {edits.in_words}.{left_out}")
    if report.problems:
        raise click.exceptions.Exit(1)
