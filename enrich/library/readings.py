"""What was read and learned of a book, kept so that no later run has to read it again."""

import json
from collections.abc import Sequence
from dataclasses import astuple, dataclass
from typing import Any

from enrich.core.book_context import BookContext, CaptionStyle
from enrich.core.geometry import Box
from enrich.core.lettering import Depth, Lettering, PrintedLine
from enrich.core.regions import Word
from enrich.core.subjects import Identification, PictureType
from enrich.library.database import Library
from enrich.library.illustrations import Illustration
from enrich.library.page_text import page_text
from enrich.library.subjects import dump_subjects, load_subjects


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


def book_lettering(library: Library, book_id: int) -> dict[tuple[int, Depth], Lettering]:
    """Return all that was read of a book's pages, by page id and depth."""
    rows = library.rows(
        "SELECT lettering.* FROM lettering JOIN pages ON id = page_id WHERE book_id = ?", [book_id]
    )
    return {(row["page_id"], Depth(row["depth"])): _lettering(*json.loads(row["content"])) for row in rows}


def store_lettering(library: Library, page_id: int, lettering: Lettering) -> None:
    """Store what was read of a page at one depth, unless the page has been removed meanwhile."""
    library.execute(
        "INSERT OR REPLACE INTO lettering SELECT id, ?, ? FROM pages WHERE id = ?",
        [int(lettering.depth), json.dumps(astuple(lettering), separators=(",", ":")), page_id],
    )


def forget_lettering(library: Library, page_id: int) -> None:
    library.execute("DELETE FROM lettering WHERE page_id = ?", [page_id])


def own_words(library: Library, page_id: int) -> Sequence[Word]:
    """Return the text that came with a page's file. What OCR has read since is not that."""
    by_ocr = library.value("SELECT by_ocr FROM page_texts WHERE page_id = ?", [page_id])
    return () if by_ocr else page_text(library, page_id).words


def has_typed_caption(library: Library, illustration_id: int) -> bool:
    return bool(library.value("SELECT caption_curated FROM illustrations WHERE id = ?", [illustration_id]))


def printed_names(library: Library, illustration: Illustration) -> Identification | None:
    """Return what its book says that an illustration shows, unless its caption has changed since."""
    query = "SELECT content FROM printed_names WHERE illustration_id = ? AND caption IS ?"
    if not (content := library.value(query, [illustration.id, illustration.caption])):
        return None
    subjects, queries, picture, guessed = json.loads(content)
    return Identification(load_subjects(subjects), tuple(queries), picture and PictureType(picture), guessed)


def store_printed_names(library: Library, illustration: Illustration, found: Identification) -> None:
    content = json.dumps([dump_subjects(found.subjects), found.queries, found.picture, found.guessed])
    library.execute(
        "INSERT OR REPLACE INTO printed_names SELECT id, ?, ? FROM illustrations WHERE id = ?",
        [illustration.caption, content, illustration.id],
    )


def names_recipe(library: Library, book_id: int) -> str | None:
    """Return the digest of what a book's pictures were last named from."""
    return library.value("SELECT names_recipe FROM books WHERE id = ?", [book_id])


def store_names_recipe(library: Library, book_id: int, recipe: str) -> None:
    library.update("books", book_id, names_recipe=recipe)


def _lettering(depth: int, lines: list[Any], blots: list[Any], *measures: Any) -> Lettering:
    printed = tuple(PrintedLine(text, Box(*box), *rest) for text, box, *rest in lines)
    return Lettering(Depth(depth), printed, tuple(Box(*blot) for blot in blots), *measures)
