"""Uploading a set of photographs as a source, and withdrawing a set or one photograph.

Each set is a folder inside the library.
"""

import csv
import shutil
from collections.abc import Iterator, Sequence
from pathlib import Path

from flask import Blueprint, abort, render_template, request
from flask.typing import ResponseReturnValue
from werkzeug.datastructures import FileStorage

from enrich.core.errors import InputError
from enrich.core.folders import unread_images
from enrich.core.plurals import counted
from enrich.core.settings import PHOTOGRAPHS
from enrich.library import withdrawals
from enrich.library.decisions import Scope, apply_edits, log
from enrich.library.links import Link, all_links
from enrich.library.verdicts import find_link
from enrich.pages import decode_image, image_files
from enrich.pages.faults import reading
from enrich.pages.package.archives import zip_members
from enrich.pages.storage import stored_file
from enrich.pipeline.adding import book_name
from enrich.sources.folder.catalogue import catalogued
from web.context import found, library
from web.curating.edits import administrators_only, curator, go_to, rank_again
from web.curating.settings import chosen_specs, sources_edits, spec_of, store_check, uploaded_sets
from web.curating.uploads import filling, refuse_to_wait, safe_name, sent_files, store_file
from web.forms import text_field
from web.messages import for_curators
from web.security import MAX_FILES, MEGABYTE

MAX_UNPACKED = 2  # times the largest upload: photographs hardly shrink in an archive
TRIAL_SIDE = 64  # pixels: a JPEG is tried quickly at so small a size
MAX_DEPTH = 4  # subfolders kept, so that no path grows too long

blueprint = Blueprint("photographs", __name__)


@blueprint.post("/photographs")
@administrators_only
def add() -> ResponseReturnValue:
    """Store and check a set, and make it a source. It is taken back by deleting it, not by Undo."""
    name, files = text_field("name"), sent_files()
    if not (name and files):
        abort(400, "Give the set a name, and choose its files.")
    if (folder := library().path / PHOTOGRAPHS / book_name(name)).exists():
        abort(409, f"There is already a set named “{folder.name}”. Give this one another name.")
    specs = chosen_specs()
    with filling(folder):
        _store(files, folder)
        remarks = list(_remove_unusable(folder))
        if not (photographs := image_files(folder)):
            abort(400, " ".join(["There is no photograph among these files.", *remarks[:3]]))
        catalogued(folder, photographs, remarks.append, remarks.append)
        store_check(folder, len(photographs), [for_curators(remark, library()) for remark in remarks])
        _write_credits(folder, photographs)
    summary = f"Uploaded {counted(len(photographs), 'photograph')} as the source “{folder.name}”"
    with library().transaction():
        apply_edits(library(), sources_edits([*specs, spec_of(folder)]))
        log(library(), curator(), summary, Scope())
    return go_to("curate.settings.listing")


@blueprint.get("/photographs/<set_name>/remove")
@administrators_only
def removal(set_name: str) -> str:
    links = withdrawals.links_into_folder(library(), _set_named(set_name))
    return render_template("curate/withdrawal.html", set_name=set_name, link=None, links=links)


@blueprint.post("/photographs/<set_name>/remove")
@administrators_only
def remove(set_name: str) -> ResponseReturnValue:
    """Delete a set with every link to its photographs."""
    folder, summary = _set_named(set_name), f"Deleted the set of photographs “{set_name}”"
    with library().exclusively(refuse_to_wait):
        _refuse_unseen_approvals(withdrawals.links_into_folder(library(), folder))
        apply_edits(library(), sources_edits([spec for spec in chosen_specs() if spec != spec_of(folder)]))
        links = withdrawals.withdraw_folder(library(), folder, curator(), summary)
        shutil.rmtree(folder)
    rank_again(links.illustration_ids)
    return go_to("curate.settings.listing")


@blueprint.get("/links/<id:link_id>/withdrawal")
def withdrawal(link_id: int) -> str:
    link = _link(link_id)
    links = withdrawals.links_to_photograph(library(), link.image.id)
    return render_template("curate/withdrawal.html", set_name=None, link=link, links=links)


@blueprint.post("/links/<id:link_id>/withdrawal")
def withdraw(link_id: int) -> ResponseReturnValue:
    """Withdraw a link's photograph from every book."""
    link = _link(link_id)
    _refuse_unseen_approvals(withdrawals.links_to_photograph(library(), link.image.id))
    rank_again(withdrawals.withdraw_photograph(library(), link.image.id, curator()).illustration_ids)
    return go_to("curate.review.show", illustration_id=link.illustration_id)


@blueprint.post("/photographs/withdrawn/<id:withdrawal_id>/allow")
@administrators_only
def allow(withdrawal_id: int) -> ResponseReturnValue:
    chosen = next((each for each in withdrawals.withdrawals(library()) if each.id == withdrawal_id), None)
    withdrawals.allow_again(library(), found(chosen), curator())
    return go_to("curate.settings.listing")


def _set_named(name: str) -> Path:
    return found(next((folder for folder in uploaded_sets() if folder.name == name), None))


def _link(link_id: int) -> Link:
    links = all_links(library(), found(find_link(library(), link_id)).illustration_id)
    return found(next((link for link in links if link.id == link_id), None))


def _refuse_unseen_approvals(links: withdrawals.Links) -> None:
    if links.approved > request.form.get("approved", links.approved, type=int):
        abort(409, "More of these links were approved in the meantime. Load the page again to see how many.")


def _remove_unusable(folder: Path) -> Iterator[str]:
    """Delete the files that should be photographs and cannot be read, and say why of each."""
    for path, cause in list(unread_images(folder)):
        path.unlink()
        yield f"{path.relative_to(folder).as_posix()}: {cause}"
    for path in image_files(folder):
        try:
            decode_image(path.read_bytes(), path.relative_to(folder).as_posix(), TRIAL_SIDE)
        except InputError as error:
            path.unlink()
            yield str(error)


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
    """Unpack a ZIP into a set.

    Subfolders are kept, since a catalogue may name them, and their names may say what they hold.
    """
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
    """Write a catalogue of the typed author and licence. It sorts last, so that an uploaded one wins."""
    author, licence = text_field("author"), text_field("licence")
    if author or licence:
        with (folder / "~credits.csv").open("w", encoding="utf-8", newline="") as file:
            rows = ((path.relative_to(folder).as_posix(), author, licence) for path in photographs)
            csv.writer(file).writerows([("file", "author", "licence"), *rows])
