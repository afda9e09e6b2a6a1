"""What curators correct in illustrations, pages and books."""

import json
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from enrich.core.geometry import Box
from enrich.core.subjects import Subject
from enrich.library.books import BOOK_DETAILS
from enrich.library.database import Library
from enrich.library.decisions import UNSEEN, Edit, Scope, decide
from enrich.library.illustrations import Illustration
from enrich.library.pages import StoredPage
from enrich.library.subjects import dump_subjects


class Correction(NamedTuple):
    value: Any
    seen: Any = UNSEEN  # the value that it is to replace; any other raises ConflictError
    confirms: bool = False  # it is logged even where a colleague has set the same value already


class Framing(NamedTuple):
    box: Box
    rotation: int

    @property
    def columns(self) -> dict[str, int]:
        return {**self.box._asdict(), "rotation": self.rotation}


def correct_words(
    library: Library,
    curator: str,
    illustration: Illustration,
    caption: Correction | None,
    queries: Correction | None,
) -> None:
    """Store a caption, queries or both, as one decision. Emptied queries follow the subjects again."""
    edits, parts = [], []
    if caption:
        edits += _edits(illustration, {"caption": caption, "caption_curated": Correction(1)})
        parts.append(f"the caption to “{caption.value or ''}”")
    if queries:
        seen = UNSEEN if queries.seen is UNSEEN else json.dumps(queries.seen)
        stored = Correction(json.dumps(queries.value), seen, queries.confirms)
        curated = Correction(int(bool(queries.value)))
        edits += _edits(
            illustration, {"queries": stored, "queries_curated": curated, "guessed": Correction(0)}
        )
        parts.append(f"the queries to “{'; '.join(queries.value)}”")
    decide(library, curator, f"Changed {' and '.join(parts)}", _scope(illustration), edits)


def correct_subjects(
    library: Library, curator: str, illustration: Illustration, typed: Correction, subjects: Sequence[Subject]
) -> None:
    """Store the subjects that were made from a typed text. With none, they follow the caption again."""
    columns = {
        "typed_subject": typed,
        "subjects": Correction(dump_subjects(subjects)),
        "subjects_curated": Correction(int(bool(subjects))),
    }
    summary = "Let the subject follow the caption"
    if subjects:
        summary = f"Changed the subject to “{typed.value}”{'' if subjects[0].individual else ', as a kind'}"
    decide(library, curator, summary, _scope(illustration), _edits(illustration, columns))


def rewrite_subjects(
    library: Library, curator: str, illustration: Illustration, subjects: Sequence[Subject], summary: str
) -> None:
    """Store the list of subjects after a curator has changed one of them, or its figures."""
    columns = {
        "subjects": Correction(dump_subjects(subjects), confirms=True),
        "typed_subject": Correction(None),
        "subjects_curated": Correction(1),
    }
    decide(library, curator, summary, _scope(illustration), _edits(illustration, columns))


def pin_illustration(
    library: Library, curator: str, illustration: Illustration, pin: tuple[float, float] | None
) -> None:
    """Put an illustration on the map at a latitude and longitude. With None, its subject places it again."""
    summary = f"Pinned it to the map at {pin[0]}, {pin[1]}" if pin else "Removed its pin from the map"
    edits = _edits(illustration, {"pin": Correction(pin and json.dumps(pin), confirms=True)})
    decide(library, curator, summary, _scope(illustration), edits)


def curated_pin(library: Library, illustration_id: int) -> tuple[float, float] | None:
    stored = library.value("SELECT pin FROM illustrations WHERE id = ?", [illustration_id])
    return stored and tuple(json.loads(stored))


def typed_subject(library: Library, illustration_id: int) -> str | None:
    return library.value("SELECT typed_subject FROM illustrations WHERE id = ?", [illustration_id])


def draw_box(
    library: Library, curator: str, page: StoredPage, framing: Framing, image_id: int, caption: str | None
) -> int:
    """Add an illustration, and return its id. The row starts out deleted, which undoing returns it to."""
    columns = {"page_id": page.id, "image_id": image_id, **framing.columns, "box_curated": 1, "deleted": 1}
    with library.transaction():
        new_id = library.insert("illustrations", **columns, caption=caption, caption_curated=bool(caption))
        edits = [Edit("illustrations", new_id, "deleted", 0)]
        decide(library, curator, f"Drew a box on scan {page.number}", Scope(page.book_id, new_id), edits)
    return new_id


def move_box(
    library: Library, curator: str, illustration: Illustration, framing: Framing, image_id: int
) -> None:
    """Give an illustration another box or turn. `image_id` is its new crop."""
    columns = {name: Correction(value) for name, value in framing.columns.items()}
    columns |= {"image_id": Correction(image_id, confirms=True), "box_curated": Correction(1)}
    summary = f"{'Turned' if framing.box == illustration.box else 'Moved'} {_box_name(illustration)}"
    decide(library, curator, summary, _scope(illustration), _edits(illustration, columns))


def delete_box(library: Library, curator: str, illustration: Illustration) -> None:
    edits = _edits(illustration, {"deleted": Correction(1)})
    decide(library, curator, f"Deleted {_box_name(illustration)}", _scope(illustration), edits)


def label_pages(library: Library, curator: str, pages: Sequence[tuple[StoredPage, Correction]]) -> None:
    """Set the printed numbers of one or more pages of a book."""
    edits = []
    for page, label in pages:
        edits += [Edit("pages", page.id, "label", *label), Edit("pages", page.id, "label_curated", 1)]
    (first, label), onwards = pages[0], ", and numbered on from it" if len(pages) > 1 else ""
    summary = f"Set the printed number of scan {first.number} to “{label.value or ''}”{onwards}"
    decide(library, curator, summary, Scope(first.book_id), edits)


def correct_book(library: Library, curator: str, book_id: int, details: Mapping[str, Correction]) -> None:
    names = [name for name in BOOK_DETAILS if name in details]
    summary = "Changed " + ", ".join(f"the {name} to “{details[name].value or ''}”" for name in names)
    decide(library, curator, summary, Scope(book_id), [Edit("books", book_id, n, *details[n]) for n in names])


def publish_book(library: Library, curator: str, book_id: int, *, published: bool) -> None:
    summary = "Published the book" if published else "Made the book a draft"
    edit = Edit("books", book_id, "published", int(published), confirms=True)
    decide(library, curator, summary, Scope(book_id), [edit])


def _edits(illustration: Illustration, columns: Mapping[str, Correction]) -> list[Edit]:
    return [Edit("illustrations", illustration.id, name, *change) for name, change in columns.items()]


def _scope(illustration: Illustration) -> Scope:
    return Scope(illustration.book_id, illustration.id)


def _box_name(illustration: Illustration) -> str:
    caption = illustration.caption
    return f"the box of “{caption}”" if caption else f"a box on scan {illustration.page_number}"
