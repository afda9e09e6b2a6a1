"""The `enrich` command. Each subcommand is one module that parses, calls and prints.

Start with `add`. `group` turns failures into one line and an exit status.
"""

import click

from enrich.cli.group import Commands

# The summaries stand here so that `enrich --help` imports none of the commands.
COMMANDS = {
    "add": ("enrich.cli.add:add", "Find a book's illustrations and link them to photographs."),
    "batch": ("enrich.cli.add:batch", "Add all the books of a table, a catalogue, a collection or a folder."),
    "transcribe": (
        "enrich.cli.transcribe:transcribe",
        "Read the text of books, so that readers can search it.",
    ),
    "books": ("enrich.cli.books:books", "List the books of a library."),
    "remove": ("enrich.cli.remove:remove", "Take a book out of a library."),
    "withdraw": ("enrich.cli.remove:withdraw", "Take a photograph, or a folder of them, out of a library."),
    "export": ("enrich.cli.export:export", "Write illustrations and links in a standard format."),
    "import": ("enrich.cli.corrections:import_corrections", "Take in a sheet of corrections."),
    "curator": ("enrich.cli.curator:curator", "Add, remove and list curators."),
    "doctor": ("enrich.cli.doctor:doctor", "Check the installation and a library, and repair it."),
    "backup": ("enrich.cli.backup:backup", "Copy a library, even while it is in use."),
    "models": ("enrich.cli.models:models", "Fetch the pretrained models ahead of time."),
    "demo": ("enrich.cli.demo:demo", "Enrich a built-in sample book, with no web service."),
    "segment": ("enrich.cli.segment:segment", "Print the regions and captions of pages."),
    "rank": ("enrich.cli.rank:rank", "Rank a gallery by likeness to each query image."),
    "eval": ("enrich.cli.evaluate:evaluate", "Measure retrieval or layout on a labelled data set."),
    "train-ranker": ("enrich.cli.train:train_ranker", "Train the model that judges matches."),
    "train": ("enrich.cli.train:train", "Train layout, captions or names from labelled pages."),
}


@click.group(cls=Commands, table=COMMANDS, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="enrich-books")
def main() -> None:
    """Link the illustrations of scanned old books to photographs of today."""
