"""What was read and learned of a book, kept so that no later run has to read it again."""

import json
from dataclasses import astuple, dataclass

from enrich.core.book_context import BookContext, CaptionStyle
from enrich.library.database import Library


@dataclass(frozen=True)
class Survey:
    context: BookContext
    recipe: str  # of the options and tools that it was made with
    pages: int  # that the book had then


def stored_survey(library: Library, book_id: int) -> Survey | None:
    """Return a book's survey, or None if it has had none."""
    row = library.rows("SELECT * FROM books WHERE id = ?", [book_id])[0]
    if row["survey_recipe"] is None:
        return None
    types, places, captioned = json.loads(row["caption_style"])
    style = CaptionStyle(tuple(map(tuple, types)), tuple(map(tuple, places)), tuple(captioned))
    vocabulary, furniture = json.loads(row["vocabulary"]), frozenset(json.loads(row["furniture"]))
    context = BookContext(row["language"], row["subject"], vocabulary, furniture, style)
    return Survey(context, row["survey_recipe"], row["surveyed_pages"])


def store_survey(library: Library, book_id: int, survey: Survey) -> None:
    context = survey.context
    library.update(
        "books",
        book_id,
        language=context.language,
        subject=context.subject,
        vocabulary=json.dumps(context.vocabulary),
        furniture=json.dumps(sorted(context.furniture)),
        caption_style=json.dumps(astuple(context.caption_style)),
        survey_recipe=survey.recipe,
        surveyed_pages=survey.pages,
    )
