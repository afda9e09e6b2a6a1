"""The log of decisions. Every change by a curator goes through `decide`, and so can be undone."""

import json
import sqlite3
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from enrich.core.errors import EnrichError
from enrich.core.settings import PHOTOGRAPHS, load_settings, save_setting, saved_setting
from enrich.library.database import Library, Row
from enrich.library.paging import Batch, Window

UNSEEN: Any = object()
SETTINGS = "settings"  # in the place of a table: the library's settings file
# Searches go on to refine these columns of an illustration, which is no one's edit.
REFINED = ("subjects", "queries", "guessed")
# The columns that hold one value between them, under the name by which curators know that value.
VALUE_COLUMNS = {
    "box": ("x", "y", "width", "height", "rotation", "image_id", "box_curated", "deleted"),
    "caption": ("caption_curated",),
    "subject": ("subjects", "typed_subject", "subjects_curated"),
    "list of queries": ("queries", "queries_curated", "guessed"),
    "verdict": ("status", "only_alike", "lead", "none_fits"),
    "credit": ("candidate_id", "spec"),
    "printed page number": ("label", "label_curated"),
}
VALUE_NAMES = {column: name for name, columns in VALUE_COLUMNS.items() for column in columns}

SELECT_DECISIONS = """
    SELECT *, EXISTS (SELECT 1 FROM decisions AS later WHERE later.undoes = decisions.id) AS undone
    FROM decisions"""
ON_ILLUSTRATION = (
    "id IN (SELECT decision_id FROM decided_illustrations WHERE illustration_id = :illustration_id)"
)


class ConflictError(EnrichError):
    """A value is no longer the one that the curator saw."""

    def __init__(self, column: str, present: Any, wanted: Any) -> None:
        super().__init__(f"The {VALUE_NAMES.get(column, column)} was changed in the meantime.")
        self.present, self.wanted = present, wanted


class UndoError(EnrichError):
    """A decision can no longer be taken back."""


class Value(NamedTuple):
    """One thing that curators decide on, such as the verdict on a link or the caption of an illustration."""

    table: str
    row_id: int
    name: str


class Edit(NamedTuple):
    """A new value for one column. Table and column names come from code, never from users."""

    table: str
    row_id: int
    column: str
    value: Any
    seen: Any = UNSEEN  # what the curator meant to replace, if that matters
    confirms: bool = False  # it is logged even where a colleague has set the same value already


class Change(NamedTuple):
    """An edit as the log keeps it. One of the column `id` creates or removes the whole row."""

    table: str
    row_id: int
    column: str
    before: Any
    after: Any

    @classmethod
    def creation(cls, table: str, row_id: int) -> "Change":
        return cls(table, row_id, "id", None, row_id)

    @property
    def creates(self) -> bool:
        return self.column == "id" and self.before is None

    @property
    def removes(self) -> bool:
        return self.column == "id" and self.after is None

    @property
    def value(self) -> Value:
        return Value(self.table, self.row_id, VALUE_NAMES.get(self.column, self.column))


class Scope(NamedTuple):
    """What a decision is about."""

    book_id: int | None = None
    illustration_id: int | None = None


@dataclass(frozen=True)
class Decision:
    id: int
    at: str
    curator: str
    summary: str
    book_title: str | None
    scope: Scope
    changes: tuple[Change, ...]
    undoes: int | None  # the id of the decision that it reverses
    is_undo: bool  # it takes something back, where the undo of an undo makes it again
    undone: bool

    @classmethod
    def from_row(cls, row: Row) -> "Decision":
        return cls(
            **{name: row[name] for name in ("id", "at", "curator", "summary", "book_title", "undoes")},
            scope=Scope(row["book_id"], row["illustration_id"]),
            changes=tuple(Change(*change) for change in json.loads(row["changes"])),
            is_undo=bool(row["undoes"]) and not row["redoes"],
            undone=bool(row["undone"]),
        )

    @property
    def can_be_undone(self) -> bool:
        """Whether it has changes that still stand. `obstacle` tells whether they can be reversed now."""
        return bool(self.changes) and not self.undone

    @property
    def changes_settings(self) -> bool:
        return any(change.table == SETTINGS for change in self.changes)

    @property
    def values(self) -> set[Value]:
        return {change.value for change in self.changes}

    def changes_column(self, column: str) -> bool:
        return any(change.column == column for change in self.changes)


def decide(library: Library, curator: str, summary: str, scope: Scope, edits: Iterable[Edit]) -> bool:
    """Make the edits and log them, all or none. Returns whether anything was logged."""
    with library.transaction():
        if changes := apply_edits(library, edits):
            log(library, curator, summary, scope, changes)
    return bool(changes)


def apply_edits(library: Library, edits: Iterable[Edit]) -> list[Change]:
    """Write the edits, and return the changes. The caller logs them, in the same transaction."""
    changes = []
    for table, row_id, column, value, seen, confirms in edits:
        row = _read(library, table, row_id, column)
        if row is None or (row[0] == value and not confirms):
            continue
        if seen is not UNSEEN and row[0] not in (seen, value):
            raise ConflictError(column, row[0], value)
        _write(library, table, row_id, column, value)
        changes.append(Change(table, row_id, column, row[0], value))
    return changes


def log(
    library: Library,
    curator: str,
    summary: str,
    scope: Scope,
    changes: Iterable[Change] = (),
    undoes: Decision | None = None,
) -> None:
    library.insert(
        "decisions",
        curator=curator,
        summary=summary,
        **scope._asdict(),
        book_title=library.value("SELECT title FROM books WHERE id = ?", [scope.book_id]),
        changes=json.dumps(list(changes)),
        undoes=undoes and undoes.id,
        redoes=bool(undoes and undoes.is_undo),
    )


def find_decision(library: Library, decision_id: int) -> Decision | None:
    return _first(library, "id = ?", [decision_id])


def history(library: Library, window: Window, **wanted: str | int | None) -> Batch[Decision]:
    """List decisions, newest first, of the given `curator`, `book_id` or `illustration_id`."""
    given = {column: value for column, value in wanted.items() if value}
    conditions = [ON_ILLUSTRATION if name == "illustration_id" else f"{name} = :{name}" for name in given]
    rows = library.rows(
        f"{SELECT_DECISIONS} WHERE {' AND '.join(conditions) or 'TRUE'} ORDER BY id DESC {window.sql}", given
    )
    return window.batch([Decision.from_row(row) for row in rows])


def latest_decision(library: Library, curator: str) -> Decision | None:
    """Return the curator's latest decision that still stands, and is no undo."""
    return _first(library, "curator = ? AND (undoes IS NULL OR redoes) AND NOT undone", [curator])


def latest_undo(library: Library, curator: str) -> Decision | None:
    """Return the curator's latest undo that still stands, unless they have made a new decision since."""
    found = _first(library, "curator = ? AND (undoes IS NULL OR NOT (redoes OR undone))", [curator])
    return found if found and found.is_undo else None


def last_change(
    library: Library, scope: Scope, values: Iterable[Value] | None = None, not_by: str | None = None
) -> Decision | None:
    """Return the latest decision in the scope that changed one of the values, or that changed anything."""
    condition = (
        ON_ILLUSTRATION if scope.illustration_id else "book_id IS :book_id AND illustration_id IS NULL"
    )
    rows = library.rows(f"{SELECT_DECISIONS} WHERE {condition} ORDER BY id DESC", scope._asdict())
    wanted = None if values is None else set(values)
    decisions = (Decision.from_row(row) for row in rows if row["curator"] != not_by)
    return next((each for each in decisions if wanted is None or each.values & wanted), None)


def decided_illustrations(library: Library, decision_id: int) -> list[int]:
    select = "SELECT illustration_id FROM decided_illustrations WHERE decision_id = ? ORDER BY 1"
    return library.values(select, [decision_id])


def undo(library: Library, curator: str, decision_id: int) -> Decision:
    """Log a decision that reverses this one, unless that would undo someone's later work too."""
    with library.transaction():
        decision = find_decision(library, decision_id)
        if not decision or not decision.can_be_undone:
            raise UndoError("There is nothing left to undo in this decision.")
        if reason := obstacle(library, decision):
            raise UndoError(reason)
        try:
            changes = [made for change in reversed(decision.changes) for made in _reverse(library, change)]
        except ConflictError as error:
            raise UndoError(f"{error} It cannot be put back.") from error
        except sqlite3.IntegrityError as error:
            raise UndoError("The earlier picture is no longer stored. Make the change by hand.") from error
        original = decision.summary.partition(": ")[2] if decision.undoes else decision.summary
        verb = "Redid" if decision.is_undo else "Undid"
        log(library, curator, f"{verb}: {original}", decision.scope, changes, decision)
    return decision


def obstacle(library: Library, decision: Decision) -> str | None:
    """Say why a decision that stands cannot be undone now, or return None if it can."""
    if is_gone(library, decision):
        return "What this decision changed is gone."
    for later in reversed(_standing_after(library, decision)):
        if _rests_on(later, decision):
            return (
                f"A later decision by {later.curator} rests on it, and must be undone first: {later.summary}."
            )
    settings = (change for change in decision.changes if change.table == SETTINGS)
    if any(saved_setting(library.path, change.column) != change.after for change in settings):
        return "This setting has been changed since."
    return None


def is_gone(library: Library, decision: Decision) -> bool:
    """Whether all that a decision changed has been removed, as with its book."""
    return not any(_is_still_there(library, change) for change in decision.changes)


def _is_still_there(library: Library, change: Change) -> bool:
    if change.removes:  # the log must hold the row, and its illustration must be there to take it back
        owner = change.before["illustration_id"] if isinstance(change.before, dict) else 0
        return _read(library, "illustrations", owner, "id") is not None
    return _read(library, *change[:3]) is not None


def _standing_after(library: Library, decision: Decision) -> list[Decision]:
    """Return the later decisions on the same things, oldest first, less those that cancel each other."""
    condition = "book_id IS :book_id AND illustration_id IS NULL"
    if decided_illustrations(library, decision.id):
        condition = """id IN (SELECT later.decision_id FROM decided_illustrations AS own
                              JOIN decided_illustrations AS later USING (illustration_id)
                              WHERE own.decision_id = :id AND later.decision_id > :id)"""
    rows = library.rows(
        f"{SELECT_DECISIONS} WHERE id > :id AND {condition} ORDER BY id",
        {"id": decision.id, "book_id": decision.scope.book_id},
    )
    standing: dict[int, Row] = {}
    for row in rows:
        if standing.pop(row["undoes"], None) is None:
            standing[row["id"]] = row
    return [Decision.from_row(row) for row in standing.values()]


def _rests_on(later: Decision, decision: Decision) -> bool:
    """Whether undoing `decision` would overwrite, hide or spoil what `later` did to the same illustration."""
    rows = {change[:2] for change in later.changes}
    return (
        bool(decision.values & later.values)
        or any(
            (change.column == "deleted" and change.before == 1)  # the whole illustration would go
            or (change.creates and change[:2] in rows)
            or (
                change.column == "image_id" and later.changes_column("alignment")
            )  # points belong to one crop
            or (change.column == "lead" and change.before == 1 and later.changes_column("lead"))
            for change in decision.changes
        )
    )


def _reverse(library: Library, change: Change) -> Iterator[Change]:
    """Take back one change. A link that a curator added goes wholly, and the log keeps its row."""
    table, row_id, column, before, after = change
    if change.removes:
        yield Change.creation(table, library.insert(table, **before))
    elif change.creates:
        columns = ", ".join(library.values("SELECT name FROM pragma_table_info(?)", [table]))
        if row := library.row(f"SELECT {columns} FROM {table} WHERE id = ?", [row_id]):
            library.execute(f"DELETE FROM {table} WHERE id = ?", [row_id])
            yield Change(table, row_id, column, dict(row), None)
    else:
        if (table, column) == (SETTINGS, "sources") and before:
            before = [spec for spec in before if not _is_deleted_set(library, spec)]
        seen = UNSEEN if column in REFINED else after
        yield from apply_edits(library, [Edit(table, row_id, column, before, seen, confirms=True)])


def _is_deleted_set(library: Library, spec: str) -> bool:
    kind, _, name = spec.partition(":")
    return kind == PHOTOGRAPHS and not (library.path / PHOTOGRAPHS / name).is_dir()


def _first(library: Library, condition: str, values: list[Any]) -> Decision | None:
    row = library.row(f"{SELECT_DECISIONS} WHERE {condition} ORDER BY id DESC LIMIT 1", values)
    return Decision.from_row(row) if row else None


def _read(library: Library, table: str, row_id: int, column: str) -> Row | tuple[Any] | None:
    if table == SETTINGS:
        return (saved_setting(library.path, column),)
    return library.row(f"SELECT {column} FROM {table} WHERE id = ?", [row_id])


def _write(library: Library, table: str, row_id: int, column: str, value: Any) -> None:
    if table == SETTINGS:
        save_setting(library.path, column, value)
        library.settings = load_settings(library.path)
    else:
        library.update(table, row_id, **{column: value})
        _protect(library, table, row_id, column)


def _protect(library: Library, table: str, row_id: int, column: str) -> None:
    """Mark what the log now speaks of, so that no later `add` removes or overwrites it."""
    match table:
        case "links":
            library.update("links", row_id, curated=1)
            owner = "SELECT illustration_id FROM links WHERE id = ?"
            library.update("illustrations", library.value(owner, [row_id]), curated=1)
        case "illustrations":
            library.update("illustrations", row_id, curated=1)
        case "books":
            fields = json.loads(library.value("SELECT curated_fields FROM books WHERE id = ?", [row_id]))
            library.update("books", row_id, curated_fields=json.dumps(sorted({*fields, column})))
