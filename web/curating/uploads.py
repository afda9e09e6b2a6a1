"""Adding a book by upload, mending its pages, and storing the files that are sent."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PureWindowsPath
from typing import IO, NoReturn

from flask import Blueprint, abort, render_template, request
from flask.typing import ResponseReturnValue
from werkzeug.datastructures import FileStorage

from enrich.core.errors import EnrichError
from enrich.library import jobs
from enrich.library.books import Book, book_by_id
from enrich.library.decisions import Scope, log
from enrich.library.jobs import UPLOADS_FOLDER, Job, Task, upload_folder
from enrich.library.paging import Window
from enrich.library.repairs import Place, drop_unread_page, find_page_row
from enrich.sources import default_specs, needs_contact
from enrich.text.languages import language_named
from web.context import catalogue, found, library, site
from web.curating.edits import curator, go_to
from web.forms import text_field, tidy

MAX_NAME_BYTES = 200  # file systems allow 255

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
    """Add a new book, with the library's sources: no one names a server's folder from a browser."""
    if not ((title := text_field("title")) and sent_files()):
        abort(400, "Give the book's title, and choose its files.")
    _submit(
        None, f"Uploaded “{title}”", title=title, subject=text_field("subject") or None, language=_language()
    )
    return go_to(".listing")


@blueprint.post("/books/<name>/scans")
def upload_again(name: str) -> ResponseReturnValue:
    """Add a book's files again, mended. Its pages that they lack stay."""
    book = found(catalogue().book(name))
    _submit(book, "Uploaded the book’s scans again", title=book.title, repair=True)
    return go_to("curate.books.show", name=book.name)


@blueprint.post("/pages/<id:page_id>/scan")
def upload_page(page_id: int) -> ResponseReturnValue:
    """Replace one page, or put a missing one beside it."""
    page = found(find_page_row(library(), page_id))
    book, place = book_by_id(library(), page.book_id), request.form.get("place", Place.INSTEAD)
    if place not in list(Place) or len(sent_files()) != 1:
        abort(400, "Choose one file, and where its page belongs.")
    summary = f"Uploaded a scan to go {place} scan {page.number}"
    _submit(book, summary, title=book.title, repair=True, page_id=page.id, place=place)
    return go_to("curate.books.show", name=book.name)


@blueprint.post("/pages/<id:page_id>/leave-out")
def leave_out(page_id: int) -> ResponseReturnValue:
    """Give up on a page that could not be read."""
    page = found(find_page_row(library(), page_id))
    with library().exclusively(refuse_to_wait), library().transaction():
        if not drop_unread_page(library(), page):
            abort(409, "This page has been read, so it stays.")
        log(
            library(), curator(), f"Left out scan {page.number}, which could not be read", Scope(page.book_id)
        )
    return go_to("curate.books.show", name=book_by_id(library(), page.book_id).name)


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
    shutil.rmtree(upload_folder(library(), job), ignore_errors=True)
    return go_to(".listing")


def _submit(book: Book | None, summary: str, **arguments: str | int | None) -> None:
    """Store the files that were sent, and start the job that adds them."""
    if not (files := sent_files()):
        abort(400, "Choose the files first.")
    folder = library().path / UPLOADS_FOLDER / secrets.token_hex(8)
    with filling(folder):
        for file in files:
            store_file(folder, file.filename or "", file.stream)
        with library().transaction():
            job_id = site().runner.submit(Task.ADD, None, folder=folder.name, **arguments)
            if book:
                jobs.assign_book(library(), job_id, book.id)
            log(library(), curator(), summary, Scope(book.id if book else None))


def _upload_job(job_id: int) -> Job:
    return found(next((job for job in jobs.upload_jobs(library()) if job.id == job_id), None))


def _language() -> str | None:
    try:
        return language_named(code) if (code := text_field("language")) else None
    except EnrichError as error:
        abort(400, f"Check the language: {error}")


def refuse_to_wait(_notice: str) -> NoReturn:
    abort(409, "A book is being added just now. Try again when that is done.")


def sent_files() -> list[FileStorage]:
    return [file for file in request.files.getlist("files") if file]


@contextmanager
def filling(folder: Path) -> Iterator[None]:
    """Make a new folder, and remove it again unless it is filled whole."""
    folder.mkdir(parents=True)
    try:
        yield
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise


def store_file(folder: Path, name: str, content: IO[bytes]) -> None:
    """Store a file under a free name. It is on the disk on return, so that a job never finds half of it."""
    path = folder / safe_name(name)
    stem, copies = path.stem, 0
    while path.exists():
        copies += 1
        path = path.with_stem(f"{stem}+{copies}")
    with path.open("wb") as file:
        shutil.copyfileobj(content, file)
        file.flush()
        os.fsync(file.fileno())


def safe_name(sent: str) -> str:
    """Return a name that cannot lead out of its folder. It is otherwise kept, since it orders the pages."""
    name = PureWindowsPath(tidy(sent)).name.encode()[-MAX_NAME_BYTES:].decode(errors="ignore")
    return name if name.strip(". ") else "page"
