"""An illustration's caption, subject and queries. Every button of the contact sheet sends and saves them."""

from dataclasses import replace

from flask import abort, request

from enrich.core.book_context import BookContext
from enrich.core.subjects import Subject
from enrich.library import corrections
from enrich.library.books import book_context
from enrich.library.corrections import Correction
from enrich.library.decisions import UNSEEN
from enrich.library.illustrations import Illustration
from enrich.library.jobs import Task
from enrich.pipeline.identifying import book_facts
from enrich.subjects import name_subject
from web.context import library, site
from web.curating.edits import corrected_text, curator, seen
from web.forms import one_line

MAX_SUBJECTS = 5  # each is looked up and searched for


def subject_text(illustration: Illustration) -> str:
    """As a curator typed it, or might have."""
    if illustration.subjects_curated and (typed := corrections.typed_subject(library(), illustration.id)):
        return typed
    return "; ".join(", ".join(filter(None, (each.name, each.part))) for each in illustration.subjects)


def save_words(illustration: Illustration, *, search_if_changed: bool = False) -> None:
    """A changed subject always searches again; a changed caption or query only on request."""
    caption, queries = corrected_text("caption", illustration.caption), _corrected_queries(illustration)
    subjects = _corrected_subjects(illustration)
    with library().transaction():
        corrections.correct_words(library(), curator(), illustration, caption, queries)
        if subjects:
            corrections.correct_subjects(library(), curator(), illustration, *subjects)
        if "search" in request.form or subjects or (search_if_changed and (caption or queries)):
            site().runner.submit(Task.SEARCH, illustration.id)


def _corrected_subjects(illustration: Illustration) -> tuple[Correction, list[Subject]] | None:
    present = subject_text(illustration)
    typed, sort = corrected_text("subject", present), corrected_text("subject_is", None)
    if not (typed or sort):
        return None
    text = typed.value if typed else present
    names = [name.strip() for name in (text or "").split(";") if name.strip()]
    if len(names) > MAX_SUBJECTS:
        abort(400, f"An illustration may have at most {MAX_SUBJECTS} subjects.")
    subjects = _named(names, illustration.book_id) if typed else [*illustration.subjects]
    if sort and sort.value:
        subjects = [replace(each, individual=sort.value != "kind") for each in subjects]
    was = typed.seen if typed and illustration.subjects_curated else UNSEEN  # else they are no one's
    return Correction(text if subjects else None, was), subjects


def _named(names: list[str], book_id: int) -> list[Subject]:
    book = book_facts(library(), book_id, book_context(library(), book_id) or BookContext())
    return [name_subject(name, book) for name in names]


def _corrected_queries(illustration: Illustration) -> Correction | None:
    if "queries" not in request.form:
        return None
    value = _lines(request.form["queries"])
    was = _lines(request.form.get("was_queries", "\n".join(illustration.queries)))
    if value == was:
        return None
    return Correction(value, seen(was) if illustration.queries_curated else UNSEEN)


def _lines(text: str) -> list[str]:
    return list(dict.fromkeys(filter(None, (one_line("query", line) for line in text.splitlines()))))
