"""Adding a book by upload."""

import secrets
import shutil

from flask import Blueprint, abort, render_template, request
from flask.typing import ResponseReturnValue

from enrich.core.errors import EnrichError
from enrich.library import jobs
from enrich.library.books import book_by_id
from enrich.library.decisions import Scope, log
from enrich.library.jobs import Job, Task, upload_folder
from enrich.library.paging import Window
from enrich.sources import default_specs, needs_contact
from enrich.text.languages import resolve_language
from web.context import catalogue, found, library, site
from web.curating.edits import curator, go_to
from web.curating.files import filling, store_file
from web.forms import text_field

blueprint = Blueprint("uploads", __name__)


@blueprint.get("/uploads")
def listing() -> str:
    uploads = [
        (job, book_by_id(library(), job.book_id) if job.book_id else None)
        for job in jobs.upload_jobs(library())
    ]
    settings = library().settings
    return render_template(
        "curate/uploads.html",
        uploads=uploads,
        has_sources=bool(default_specs(settings)),
        lacks_contact=needs_contact((), settings),
        first_steps=not catalogue().books(Window(1, 1)).items,
    )


@blueprint.post("/uploads")
def upload() -> ResponseReturnValue:
    """The sources are those of the library's settings: no one names a server's folder from a browser."""
    title, files = text_field("title"), [file for file in request.files.getlist("files") if file]
    if not (title and files):
        abort(400, "Give the book's title, and choose its files.")
    options = {
        "title": title,
        "subject": text_field("subject") or None,
        "language": _language(),
    }
    folder = upload_folder(library(), secrets.token_hex(8))
    with filling(folder):
        for file in files:
            store_file(folder, file.filename or "", file.stream)
    with library().transaction():
        site().runner.submit(Task.ADD, None, folder=folder.name, **options)
        log(library(), curator(), f"Uploaded “{title}”", Scope())
    return go_to(".listing")


@blueprint.post("/uploads/<id:job_id>/retry")
def retry(job_id: int) -> ResponseReturnValue:
    jobs.retry_job(library(), _upload_job(job_id).id)
    site().runner.wake(Task.ADD)
    return go_to(".listing")


@blueprint.post("/uploads/<id:job_id>/dismiss")
def dismiss(job_id: int) -> ResponseReturnValue:
    """Forget the job and its files. What it has added to the library stays."""
    job = _upload_job(job_id)
    if not jobs.forget_job(library(), job.id):
        abort(409, "This book is being added just now.")
    shutil.rmtree(upload_folder(library(), job.arguments["folder"]), ignore_errors=True)
    return go_to(".listing")


def _upload_job(job_id: int) -> Job:
    return found(next((job for job in jobs.upload_jobs(library()) if job.id == job_id), None))


def _language() -> str | None:
    try:
        return resolve_language(code) if (code := text_field("language")) else None
    except EnrichError as error:
        abort(400, f"Check the language: {error}")
