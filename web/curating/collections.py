"""Many books at once: adding a collection, publishing, and corrections by spreadsheet."""

import hashlib
from pathlib import Path

from flask import Blueprint, abort, render_template, request
from flask.typing import ResponseReturnValue

from enrich.core.errors import InputError
from enrich.core.files import write_atomically
from enrich.core.http.guard import is_web_url
from enrich.core.plurals import counted
from enrich.core.tables import MAX_TABLE_BYTES
from enrich.library import jobs
from enrich.library.decisions import Edit, Scope, decide, log
from enrich.library.jobs import Job, Task
from enrich.library.repairs import book_faults
from enrich.library.worksheet import read_sheet
from enrich.pipeline.curating import import_sheet
from web.context import catalogue, found, library, site
from web.curating.edits import administrators_only, curator, go_to, search_again
from web.curating.uploads import safe_name, sent_files
from web.forms import text_field

blueprint = Blueprint("collections", __name__)


@blueprint.get("/collections")
@administrators_only
def listing() -> str:
    return render_template("curate/collections.html", jobs=jobs.batch_jobs(library()))


@blueprint.post("/collections")
@administrators_only
def add() -> ResponseReturnValue:
    """Start adding the books of a IIIF collection. Only a URL is taken: no one names a server's file here."""
    if not is_web_url(url := text_field("url")):
        abort(400, "Give the collection’s address, beginning with https://.")
    with library().transaction():
        site().runner.submit(Task.BATCH, None, url=url)
        log(library(), curator(), f"Asked for the books of {url} to be added", Scope())
    return go_to(".listing")


@blueprint.post("/collections/<id:job_id>/retry")
@administrators_only
def retry(job_id: int) -> ResponseReturnValue:
    jobs.retry_job(library(), _batch_job(job_id).id)
    site().runner.wake(Task.BATCH)
    return go_to(".listing")


@blueprint.post("/collections/<id:job_id>/dismiss")
@administrators_only
def dismiss(job_id: int) -> ResponseReturnValue:
    if not jobs.forget_job(library(), _batch_job(job_id).id):
        abort(409, "This collection is being added just now.")
    return go_to(".listing")


def _batch_job(job_id: int) -> Job:
    return found(next((job for job in jobs.batch_jobs(library()) if job.id == job_id), None))


@blueprint.post("/publication")
def publish() -> ResponseReturnValue:
    """Publish the ticked books, as one decision. One that is not whole must be published on its own page."""
    if not (books := [found(catalogue().book(name)) for name in request.form.getlist("book")]):
        abort(400, "Tick the books that are to be published.")
    for book in books:
        faults = book_faults(library(), book.id)
        if not book.published and (faults.upload_at_work or faults.lacks_pages or not faults.has_pages):
            abort(409, f"Nothing was published: “{book.title}” lacks pages, or is still being added.")
    edits = [Edit("books", book.id, "published", 1) for book in books]
    scope = Scope(books[0].id if len(books) == 1 else None)
    decide(library(), curator(), f"Published {counted(len(books), 'book')}", scope, edits)
    return go_to("curate.books.listing", **{name: request.args.get(name) for name in ("order", "page")})


@blueprint.post("/corrections")
def preview() -> str:
    """Show what an uploaded sheet would change. It waits in the cache until the curator agrees."""
    if len(files := sent_files()) != 1:
        abort(400, "Choose one sheet of corrections.")
    data, name = files[0].read(MAX_TABLE_BYTES + 1), safe_name(files[0].filename or "")
    try:
        edits = read_sheet(library(), data, name)
    except InputError as error:
        abort(400, str(error))
    digest = hashlib.sha256(data).hexdigest()
    if edits.rows:
        write_atomically(_waiting_sheet(digest), data)
    return render_template("curate/worksheet.html", edits=edits, digest=digest)


@blueprint.post("/corrections/<hash:digest>")
def take_in(digest: str) -> str:
    if not (path := _waiting_sheet(digest)).exists():
        abort(409, "This sheet has been taken in already, or is no longer here. Upload it again.")
    with library().transaction():
        edits = import_sheet(library(), path.read_bytes(), text_field("name") or "The sheet", curator())
        for row in edits.rows:
            search_again(row.illustration.id)
    path.unlink(missing_ok=True)
    return render_template("curate/worksheet.html", edits=edits, digest=None)


def _waiting_sheet(digest: str) -> Path:
    return library().cache_path / "sheets" / digest
