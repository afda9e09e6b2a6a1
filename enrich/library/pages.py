"""A book's pages: their order, and what was read from each."""

import json
from collections import defaultdict, deque
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import PurePath
from typing import Any

from enrich.core.geometry import Box
from enrich.core.jpeg import Jpeg
from enrich.core.regions import Kind, PageLayout, Region
from enrich.library.database import Library, Row
from enrich.library.images import IMAGE_COLUMNS, StoredImage, store_image
from enrich.pages.model import Canvas, CanvasImage, ImageService, PageRef

# Pages that are not read yet have no image, and so are left out.
SELECT_PAGES = f"SELECT pages.*, {IMAGE_COLUMNS} FROM pages JOIN images ON images.id = image_id"


@dataclass(frozen=True)
class StoredPage:
    id: int  # lasts, where `number` moves if a missing page is put in
    book_id: int
    number: int
    label: str | None
    file: str
    number_in_file: int
    width: int  # of the input, whose pixels boxes are in; `image` may be smaller
    height: int
    image: StoredImage
    canvas: Canvas | None

    @classmethod
    def from_row(cls, row: Row) -> "StoredPage":
        plain = ("id", "book_id", "number", "label", "file", "number_in_file", "width", "height")
        canvas = _canvas(json.loads(row["canvas"])) if row["canvas"] else None
        return cls(**{name: row[name] for name in plain}, image=StoredImage.from_row(row), canvas=canvas)


def _canvas(stored: dict[str, Any]) -> Canvas:
    """Format 1 kept only the address of the image."""
    images = tuple(
        CanvasImage(
            image["url"],
            ImageService(**image["service"]) if image["service"] else None,
            image["region"],
            Box(*image["target"]) if image["target"] else None,
            image["rotation"],
        )
        for image in stored.get("images", ())
    )
    images = images or (CanvasImage(stored["image_url"]),)
    return Canvas(stored["id"], stored["width"], stored["height"], images, behavior=stored.get("behavior"))


def book_pages(library: Library, book_id: int) -> list[StoredPage]:
    rows = library.rows(f"{SELECT_PAGES} WHERE book_id = ? ORDER BY number", [book_id])
    return [StoredPage.from_row(row) for row in rows]


def page_count(library: Library, book_id: int) -> int:
    return library.value("SELECT count(*) FROM pages WHERE book_id = ?", [book_id])


def find_page(library: Library, page_id: int) -> StoredPage | None:
    row = library.row(f"{SELECT_PAGES} WHERE pages.id = ?", [page_id])
    return StoredPage.from_row(row) if row else None


def register_pages(library: Library, book_id: int, refs: Sequence[PageRef]) -> list[int]:
    """Give each page a row, old or new, and return their ids. Stored pages that are not named stay."""
    with library.transaction():
        stored = library.rows(
            """SELECT id, key, file, number_in_file, label_curated, image_id FROM pages
               WHERE book_id = ? ORDER BY number""",
            [book_id],
        )
        ids = [
            _register(library, book_id, ref, row) for ref, row in zip(refs, _pair(refs, stored), strict=True)
        ]
        order = _merge_orders([row["id"] for row in stored], ids)
        library.execute_many("UPDATE pages SET number = ? WHERE id = ?", enumerate(order, start=1))
    return ids


def _pair(refs: Sequence[PageRef], stored: Sequence[Row]) -> list[Row | None]:
    """Return each page's row, if it has one.

    That is a row with the same scan, or one whose file has been replaced, or else one that was never read
    and stands at the same place, as when a broken archive comes again under another name.
    """
    by_key: dict[str, deque[Row]] = defaultdict(deque)
    for row in stored:
        by_key[row["key"]].append(row)
    same = [by_key[ref.key].popleft() if by_key[ref.key] else None for ref in refs]
    left = {
        (PurePath(row["file"]).name, row["number_in_file"]): row for rows in by_key.values() for row in rows
    }
    paired = [
        row or left.pop((PurePath(ref.file).name, ref.number), None)
        for ref, row in zip(refs, same, strict=True)
    ]
    taken = {row["id"] for row in paired if row}
    unread_after: dict[int | None, Row] = {
        stored[place - 1]["id"] if place else None: row
        for place, row in enumerate(stored)
        if row["id"] not in taken and row["image_id"] is None
    }
    previous_id: int | None = None
    for place in range(len(paired)):
        if found := paired[place] or unread_after.pop(previous_id, None):
            paired[place], previous_id = found, found["id"]
    return paired


def _register(library: Library, book_id: int, ref: PageRef, row: Row | None) -> int:
    canvas = json.dumps(asdict(ref.canvas)) if ref.canvas else None
    columns = {"key": ref.key, "file": ref.file, "number_in_file": ref.number, "canvas": canvas}
    if row is None:
        return library.insert("pages", book_id=book_id, number=0, label=ref.label, **columns)
    if row["key"] != ref.key:
        columns["recipe"] = None
    if not row["label_curated"]:
        columns["label"] = ref.label
    library.update("pages", row["id"], **columns)
    return row["id"]


def _merge_orders(old: Sequence[int], new: Sequence[int]) -> list[int]:
    """Return the new order, with each page that it lacks kept after the page that it followed."""
    named = set(new)
    followers: dict[int | None, list[int]] = defaultdict(list)
    leader = None
    for page_id in old:
        if page_id in named:
            leader = page_id
        else:
            followers[leader].append(page_id)
    return followers[None] + [page for page_id in new for page in (page_id, *followers[page_id])]


def page_recipes(library: Library, book_id: int) -> dict[int, str]:
    """Return the recipe by which each page was read, by page id. Unread pages are left out."""
    rows = library.rows("SELECT id, recipe FROM pages WHERE book_id = ? AND recipe NOT NULL", [book_id])
    return {row["id"]: row["recipe"] for row in rows}


def store_page(library: Library, page_id: int, layout: PageLayout, image: Jpeg, recipe: str) -> None:
    """Store a page's image and the regions that are no illustrations."""
    others = [[r.kind, r.box, r.score, r.outline] for r in layout.regions if r.kind != Kind.ILLUSTRATION]
    columns = {"width": layout.width, "height": layout.height, "regions": json.dumps(others)}
    library.update("pages", page_id, image_id=store_image(library, image), recipe=recipe, **columns)


def other_regions(library: Library, page_id: int) -> list[Region]:
    stored = json.loads(library.value("SELECT regions FROM pages WHERE id = ?", [page_id]))
    return [
        Region(Kind(kind), Box(*box), score, outline=tuple(map(tuple, outline)) if outline else None)
        for kind, box, score, outline in stored
    ]
