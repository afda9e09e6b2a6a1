"""Adding a book by upload."""

import os
import secrets
import shutil
from collections.abc import Sequence
from pathlib import Path, PureWindowsPath

from flask import Blueprint, abort, render_template, request
from flask.typing import ResponseReturnValue
from werkzeug.datastructures import FileStorage

from enrich.captions import resolve_language
from enrich.errors import EnrichError
from enrich.library import jobs
from enrich.library.books import book_by_id
from enrich.library.decisions import Place, log
from enrich.library.jobs import Job, Task
from web.context import found, library, site
from web.curating.edits import curator, go_to
from web.forms import text_field, tidy
from web.runner import upload_folder

MAX_NAME_BYTES = 200  # file systems allow 255

blueprint = Blueprint("uploads", __name__)


@blueprint.get("/uploads")
def listing() -> str:
    uploads = [
        (job, book_by_id(library(), job.book_id) if job.book_id else None)
        for job in jobs.upload_jobs(library())
    ]
    return render_template("curate/uploads.html", uploads=uploads)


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
    _save(files, folder)
    with library().transaction():
        site().runner.submit(Task.ADD, None, folder=folder.name, **options)
        log(library(), curator(), f"Uploaded “{title}”", Place())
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


def _save(files: Sequence[FileStorage], folder: Path) -> None:
    """On the disk before the job exists, so that the job never finds half of them."""
    try:
        folder.mkdir(parents=True)
        for upload in files:
            path = folder / _safe_name(upload.filename or "")
            while path.exists():
                path = path.with_stem(f"{path.stem}+")
            with path.open("wb") as file:
                upload.save(file)
                file.flush()
                os.fsync(file.fileno())
    except OSError as error:
        shutil.rmtree(folder, ignore_errors=True)
        abort(503, f"The files could not be stored: {error.strerror}.")


def _safe_name(sent: str) -> str:
    """The last part of the name and no more. The rest of it stays, for it puts the pages in order."""
    name = PureWindowsPath(tidy(sent)).name.encode()[-MAX_NAME_BYTES:].decode(errors="ignore")
    return name if name.strip(". ") else "page"
