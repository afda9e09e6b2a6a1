"""The subjects of illustrations. Triggers keep their indexes, and their links, in step with them."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from difflib import SequenceMatcher

from enrich.core.slugs import slug
from enrich.core.subjects import Identification, PictureType, Subject
from enrich.library.database import Library

MENDED = 0.7  # the similarity of two spellings of one name; below it, the subject was replaced by another


def dump_subjects(subjects: Sequence[Subject]) -> str:
    """Return the value of the column `illustrations.subjects`."""
    return json.dumps([{"key": subject.key, **asdict(subject)} for subject in subjects])


def load_subjects(column: str) -> tuple[Subject, ...]:
    entries = json.loads(column)
    return tuple(Subject.from_json({k: v for k, v in entry.items() if k != "key"}) for entry in entries)


def store_identification(library: Library, illustration_id: int, found: Identification) -> None:
    """Store an illustration's subjects and queries, but keep those that a curator has set."""
    library.execute(
        """UPDATE illustrations SET stated_picture = :picture,
               subjects = iif(subjects_curated, subjects, :subjects),
               queries = iif(queries_curated, queries, :queries),
               guessed = iif(queries_curated, guessed, :guessed)
           WHERE id = :id""",
        {
            "id": illustration_id,
            "picture": found.picture,
            "subjects": dump_subjects(found.subjects),
            "queries": json.dumps(found.queries),
            "guessed": found.guessed,
        },
    )


def store_entities(
    library: Library, illustration_id: int, asked: Sequence[Subject], resolved: Sequence[Subject]
) -> None:
    """Put the resolved subjects in the place of those asked about, unless these have changed meanwhile."""
    library.execute(
        "UPDATE illustrations SET subjects = ? WHERE id = ? AND subjects = ?",
        [dump_subjects(resolved), illustration_id, dump_subjects(asked)],
    )


def store_picture_type(library: Library, illustration_id: int, picture: PictureType) -> None:
    library.update("illustrations", illustration_id, picture=picture)


def mended_key(library: Library, old_key: str) -> str | None:
    """Return the present key of a subject whose name was mended, or that was matched to an entity."""
    rows = library.rows(
        """SELECT former.name AS was, json_extract(fields, '$.name') AS name, present.subject_key
           FROM former_subjects AS former JOIN sure_subjects AS present USING (illustration_id)
           WHERE former.subject_key = :key AND present.subject_key != :key""",
        {"key": old_key},
    )
    spellings = [
        (SequenceMatcher(None, slug(row["was"]), slug(row["name"])).ratio(), row["subject_key"])
        for row in rows
    ]
    similarity, key = max(spellings, default=(0, None))
    return key if similarity >= MENDED else None
