"""`enrich models`."""

import shutil
from pathlib import Path

import click

from enrich.cli.console import say
from index.backbone import DINOV2
from index.networks import find_files
from index.siglip import SIGLIP


@click.command()
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    help="Also copy them into this folder, for the setting model_dir on a machine with no network.",
)
def models(out: Path | None) -> None:
    """Fetch the pretrained models now, and check them. Otherwise the first command that needs them does."""
    for model in (DINOV2, SIGLIP):
        paths = find_files(model, None)
        if out:
            (folder := out / model.subfolder).mkdir(parents=True, exist_ok=True)
            for path in paths:
                shutil.copyfile(path, folder / path.name)
            paths = find_files(model, out)
        say(f"{model.name} ({model.size}) is in {paths[0].parent}.")
