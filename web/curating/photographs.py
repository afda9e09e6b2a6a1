"""Sets of photographs that are uploaded to be a source. Each is a folder inside the library."""

import csv
import shutil
from collections.abc import Sequence
from pathlib import Path

from flask import Blueprint, abort, request
from flask.typing import ResponseReturnValue
from werkzeug.datastructures import FileStorage

from enrich.core.plurals import counted
from enrich.core.settings import PHOTOGRAPHS
from enrich.library.decisions import Scope, apply_edits, log
from enrich.pages import image_files
from enrich.pages.faults import reading
from enrich.pages.package.archives import zip_members
from enrich.pages.storage import stored_file
from enrich.pipeline.registering import book_name
from web.context import found, library
from web.curating.edits import administrators_only, curator, go_to
from web.curating.files import filling, safe_name, store_file
from web.curating.settings import chosen_specs, sources_edits, spec_of, uploaded_sets
from web.forms import text_field
from web.security import MAX_FILES, MEGABYTE

MAX_UNPACKED = 2  # times the largest upload: photographs hardly shrink in an archive
MAX_DEPTH = 4  # subfolders kept, so that no path grows too long

blueprint = Blueprint("photographs", __name__)


@blueprint.post("/photographs")
@administrators_only
def add() -> ResponseReturnValue:
    name, files = text_field("name"), [file for file in request.files.getlist("files") if file]
    if not (name and files):
        abort(400, "Give the set a name, and choose its files.")
    if (folder := library().path / PHOTOGRAPHS / book_name(name)).exists():
        abort(409, f"There is already a set named “{folder.name}”. Give this one another name.")
    specs = chosen_specs()
    with filling(folder):
        _store(files, folder)
        if not (photographs := image_files(folder)):
            abort(400, "There is no photograph among these files.")
        _write_credits(folder, photographs)
    summary = f"Uploaded {counted(len(photographs), 'photograph')} as the source “{folder.name}”"
    with library().transaction():
        edits = sources_edits([*specs, spec_of(folder)])
        log(library(), curator(), summary, Scope(), apply_edits(library(), edits))
    return go_to("curate.settings.listing")


@blueprint.post("/photographs/<set_name>/remove")
@administrators_only
def remove(set_name: str) -> ResponseReturnValue:
    """Links to its photographs stay, since the library has its own copies of those."""
    folder = found(next((each for each in uploaded_sets() if each.name == set_name), None))
    with library().transaction():
        apply_edits(library(), sources_edits([spec for spec in chosen_specs() if spec != spec_of(folder)]))
        log(library(), curator(), f"Deleted the set of photographs “{folder.name}”", Scope())
    shutil.rmtree(folder)
    return go_to("curate.settings.listing")


def _store(files: Sequence[FileStorage], folder: Path) -> None:
    for upload in files:
        name = upload.filename or ""
        if name.lower().endswith(".zip"):
            store_file(folder, "archive.partial", upload.stream)
            with reading(name):
                _unpack(folder / "archive.partial", folder)
            (folder / "archive.partial").unlink()
        else:
            store_file(folder, name, upload.stream)


def _unpack(archive: Path, folder: Path) -> None:
    """Subfolders are kept, since a catalogue may name them, and their names may say what they hold."""
    members = zip_members(stored_file(archive))
    stored = [path for path in folder.rglob("*") if path != archive]
    size = sum(member.size for member in members) + sum(path.stat().st_size for path in stored)
    megabytes = MAX_UNPACKED * library().settings.max_upload_mb
    if len(members) + len(stored) > MAX_FILES or size > megabytes * MEGABYTE:
        abort(400, f"Unpacked, a set may have at most {megabytes} MB, in {MAX_FILES} files.")
    for member in members:
        *parents, name = member.member.split("/")
        subfolder = folder.joinpath(*map(safe_name, parents[-MAX_DEPTH:]))
        subfolder.mkdir(parents=True, exist_ok=True)
        with member.open() as content:
            store_file(subfolder, name, content)


def _write_credits(folder: Path, photographs: Sequence[Path]) -> None:
    """A catalogue of the typed author and licence. Its name sorts last, so an uploaded one comes first."""
    author, licence = text_field("author"), text_field("licence")
    if author or licence:
        with (folder / "~credits.csv").open("w", encoding="utf-8", newline="") as file:
            rows = ((path.relative_to(folder).as_posix(), author, licence) for path in photographs)
            csv.writer(file).writerows([("file", "author", "licence"), *rows])
