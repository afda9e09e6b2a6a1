"""An illustration's caption, subjects and queries. Every button of the contact sheet sends and saves them."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from flask import abort, request

from enrich.core.slugs import slug
from enrich.core.subjects import MAX_PLATE_SUBJECTS, NamedBy, Place, Subject
from enrich.library import corrections, verdicts
from enrich.library.books import book_context
from enrich.library.corrections import Correction
from enrich.library.decisions import Value
from enrich.library.illustrations import Illustration
from enrich.pipeline.naming import book_facts, rename_illustration
from enrich.subjects import name_subject
from web.context import library
from web.curating.conflicts import Proposal, Version, accepts
from web.curating.edits import corrected_text, curator, editable, scope_of, search_again
from web.curating.sheets import Sheet, asked_slot, sheet_on_screen, subject_steps
from web.forms import one_line, text_field, tidy

RUNNERS_UP = 4  # one for each of the keys G, H, J and K
SORTS = {"individual": "this very one", "kind": "any of its kind"}


def subject_text(sheet: Sheet) -> str:
    """Return what the sheet's field holds: the subjects as a curator typed them, or might have."""
    illustration = sheet.illustration
    is_typed = illustration.subjects_curated and not sheet.steps
    typed = corrections.typed_subject(library(), illustration.id) if is_typed else None
    return typed or "; ".join(map(_as_typed, sheet.subjects))


def runners_up(illustration: Illustration) -> list[Subject]:
    return [subject for subject in illustration.subjects if subject.is_doubtful][:RUNNERS_UP]


def save_words(illustration: Illustration, *, search_if_changed: bool = False) -> None:
    """Save what was typed, and search again if the subject has changed or the curator asks for it."""
    caption = corrected_text(
        "caption", illustration.caption, _value(illustration, "caption"), scope_of(illustration)
    )
    queries = _corrected_queries(illustration)
    corrections.correct_words(library(), curator(), illustration, caption, queries)
    with _renaming(illustration.id):
        renamed = _save_subject(illustration)
        if caption:
            renamed |= follow_caption(editable(illustration.id))
    if renamed or "search" in request.form or (search_if_changed and (caption or queries)):
        search_again(illustration.id)


@contextmanager
def _renaming(illustration_id: int) -> Iterator[None]:
    """Around a change of subjects: readers must not see the old subject's photographs under the new name."""

    def names() -> dict[int, str]:
        return {step.slot: slug(step.subject.name) for step in subject_steps(editable(illustration_id))}

    before = names()
    yield
    after = names()
    for slot in (slot for slot, name in before.items() if after.get(slot) != name):
        verdicts.doubt_suggestions(library(), illustration_id, slot)


def follow_caption(illustration: Illustration) -> bool:
    """Name an illustration again from its caption, unless a curator has named it. Returns whether it did."""
    if not illustration.subjects_curated:
        rename_illustration(library(), illustration)
    return not illustration.subjects_curated


def choose_runner_up(illustration: Illustration, name: str) -> None:
    """Make a runner-up the subject in the place of the present one. On a plate it joins the others."""
    sheet, is_plate = sheet_on_screen(illustration), asked_slot() is not None
    name = one_line("name", name) or abort(400, "Choose a name.")
    chosen = next((each for each in illustration.subjects if each.name == name), None)
    chosen = replace(chosen or _named([name], illustration)[0], confidence=1.0)
    others = [each for each in illustration.subjects if each.name != name]
    if not is_plate:
        if not _accepts_subject(sheet, _version(_as_typed(chosen), _sort(chosen))):
            return
        others = [_doubted(each) if each is sheet.subject else each for each in others]
    subjects = [*others, chosen] if is_plate else [chosen, *others]
    _rewrite(illustration, subjects, f"Chose “{chosen.name}” as {'a' if is_plate else 'the'} subject")


def drop_subject(illustration: Illustration) -> None:
    """Take the sheet's subject from readers. It stays among the runners-up."""
    sheet = sheet_on_screen(illustration)
    if _accepts_subject(sheet, _version("", "")) and sheet.subject:
        subjects = [_doubted(each) if each is sheet.subject else each for each in illustration.subjects]
        _rewrite(illustration, subjects, f"Found that it does not show “{sheet.subject.name}”")


def _rewrite(illustration: Illustration, subjects: Sequence[Subject], summary: str) -> None:
    in_order = sorted(subjects, key=lambda subject: subject.is_doubtful)
    _require_few_enough([each for each in subjects if not each.is_doubtful])
    with _renaming(illustration.id):
        corrections.rewrite_subjects(library(), curator(), illustration, in_order, summary)
    search_again(illustration.id)


def _save_subject(illustration: Illustration) -> bool:
    """Save the fields `subject` and `subject_is`, and return whether they were changed."""
    sheet, form = sheet_on_screen(illustration), request.form
    was_text = tidy(form.get("was_subject", subject_text(sheet)))
    was_sort = form.get("was_subject_is", "")
    text, sort = text_field("subject") if "subject" in form else was_text, form.get("subject_is", was_sort)
    if (text, sort) == (was_text, was_sort) or not _accepts_subject(sheet, _version(text, sort)):
        return False
    subjects = list(sheet.subjects)
    if text != tidy(subject_text(sheet)):
        subjects = _with_figures(_named(text.split(";"), illustration), sheet.subjects)
    if sort in SORTS and (sort != was_sort or subjects == list(sheet.subjects)):
        subjects = [replace(each, individual=sort == "individual") for each in subjects]
    if asked_slot() is None:
        _require_few_enough(subjects)
        typed = Correction(text if subjects else None, confirms=True)
        corrections.correct_subjects(library(), curator(), illustration, typed, subjects)
        follow_caption(editable(illustration.id))
    else:
        _replace_on_plate(sheet, subjects, text)
    return True


def _replace_on_plate(sheet: Sheet, subjects: Sequence[Subject], text: str) -> None:
    listed = list(sheet.illustration.subjects)
    if sheet.step:
        listed[sheet.step.place : sheet.step.place + 1] = subjects
        name = sheet.step.subject.name
        summary = f"Changed the subject “{name}” to “{text}”" if subjects else f"Removed the subject “{name}”"
    else:
        listed, summary = [*listed, *subjects], f"Added the subject “{text}”"
    _rewrite(sheet.illustration, listed, summary)


def _accepts_subject(sheet: Sheet, wanted: Version) -> bool:
    """Whether to save a subject. One that no curator has set is no one's, and so is in no conflict."""
    illustration, form = sheet.illustration, request.form
    present, seen = _version(subject_text(sheet), _sort(sheet.subject)), None
    if "was_subject" in form and illustration.subjects_curated:
        seen = _version(form["was_subject"], form.get("was_subject_is", _sort(sheet.subject))).state
    return accepts(Proposal(_value(illustration, "subject"), scope_of(illustration), seen, present, wanted))


def _version(text: str, sort: str) -> Version:
    return Version(f"{tidy(text)}, {SORTS[sort]}" if text and sort in SORTS else tidy(text))


def _sort(subject: Subject | None) -> str:
    return "" if not subject else "individual" if subject.individual else "kind"


def _as_typed(subject: Subject) -> str:
    return ", ".join(filter(None, (subject.name, subject.part)))


def _doubted(subject: Subject) -> Subject:
    return replace(subject, confidence=0.0)


def _named(names: Sequence[str], illustration: Illustration) -> list[Subject]:
    names = [name.strip() for name in names if name.strip()]
    _require_few_enough(names)
    book = book_facts(library(), illustration.book_id, book_context(library(), illustration.book_id))
    return [replace(name_subject(name, book), named_by=NamedBy(Place.CURATOR, text=name)) for name in names]


def _with_figures(typed: Sequence[Subject], present: Sequence[Subject]) -> list[Subject]:
    """Keep each subject's figures: by its name, or for the first, when one subject has been renamed."""
    figures = {subject.name: subject.figures for subject in present}
    if len(present) == 1 and typed and all(each.name not in figures for each in typed):
        figures[typed[0].name] = present[0].figures
    return [replace(subject, figures=figures.get(subject.name, ())) for subject in typed]


def _require_few_enough(subjects: Sequence[object]) -> None:
    if len(subjects) > MAX_PLATE_SUBJECTS:
        abort(400, f"An illustration may have at most {MAX_PLATE_SUBJECTS} subjects.")


def _corrected_queries(illustration: Illustration) -> Correction | None:
    """Return the queries that were typed. Those that no curator has set are in no conflict."""
    if "queries" not in request.form:
        return None
    present, typed = "\n".join(illustration.queries), _lines(request.form["queries"])
    was = _lines(request.form.get("was_queries", present))
    if typed == was:
        return None
    seen, now, wanted = ("; ".join(lines) for lines in (was, _lines(present), typed))
    value, scope = _value(illustration, "list of queries"), scope_of(illustration)
    proposal = Proposal(
        value, scope, seen if illustration.queries_curated else None, Version(now), Version(wanted)
    )
    return Correction(typed, confirms=True) if accepts(proposal) else None


def _lines(text: str) -> list[str]:
    return list(dict.fromkeys(filter(None, (one_line("query", line) for line in text.splitlines()))))


def _value(illustration: Illustration, name: str) -> Value:
    return Value("illustrations", illustration.id, name)
