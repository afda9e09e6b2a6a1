"""Illustrations. Segmenting a page again updates them in place, so their URLs and decisions last."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from enrich.core.geometry import Box
from enrich.core.jpeg import Jpeg
from enrich.core.regions import Caption, Kind, Region
from enrich.core.subjects import PictureType, Subject
from enrich.library.database import Library, Row
from enrich.library.images import IMAGE_COLUMNS, StoredImage, store_image
from enrich.library.subjects import load_subjects

SAME_ILLUSTRATION_IOU = 0.4  # methods box one figure differently, but two figures hardly overlap

SELECT_ILLUSTRATIONS = f"""
    SELECT illustrations.*, book_id, pages.number AS page_number, {IMAGE_COLUMNS} FROM illustrations
    JOIN pages ON pages.id = page_id JOIN images ON images.id = illustrations.image_id"""
READING_ORDER = "ORDER BY pages.number, y, x"


@dataclass(frozen=True)
class Illustration:
    id: int
    book_id: int
    page_id: int
    page_number: int
    box: Box
    rotation: int
    score: float
    image: StoredImage
    caption: str | None
    caption_box: Box | None
    credit: str | None
    figure_number: str | None
    heading: str | None
    citation: str | None  # the sentence of the text that cites it by its number
    subjects: tuple[Subject, ...]
    subjects_curated: bool
    stated_picture: PictureType | None  # what the caption says that it is
    picture: PictureType  # judged from caption and pixels when it is ranked; until then, as stated
    queries: tuple[str, ...]
    guessed: bool
    queries_curated: bool
    ranker: str | None

    @classmethod
    def from_row(cls, row: Row) -> "Illustration":
        plain = ("id", "book_id", "page_id", "page_number", "rotation", "score", "ranker")
        texts = ("caption", "credit", "figure_number", "heading", "citation")
        return cls(
            **{name: row[name] for name in plain + texts},
            box=_box(row),
            image=StoredImage.from_row(row),
            caption_box=Box(*json.loads(row["caption_box"])) if row["caption_box"] else None,
            subjects=load_subjects(row["subjects"]),
            subjects_curated=bool(row["subjects_curated"]),
            stated_picture=row["stated_picture"] and PictureType(row["stated_picture"]),
            picture=PictureType(row["picture"] or row["stated_picture"] or PictureType.OTHER),
            queries=tuple(json.loads(row["queries"])),
            guessed=bool(row["guessed"]),
            queries_curated=bool(row["queries_curated"]),
        )

    @property
    def sure_subjects(self) -> tuple[Subject, ...]:
        """The subjects that are searched for, and that readers see."""
        return tuple(subject for subject in self.subjects if not subject.is_doubtful)

    @property
    def is_named(self) -> bool:
        """Whether it has a sure subject that is more than a guess from its book's title or a heading."""
        return bool(self.sure_subjects) and (self.subjects_curated or not self.guessed)

    def as_region(self) -> Region:
        """Return it as a region of its page. A caption that a curator typed takes the illustration's box."""
        printed = Caption(self.caption_box or self.box, self.caption or "", self.credit, self.figure_number)
        caption = printed if self.caption or self.caption_box else None
        return Region(Kind.ILLUSTRATION, self.box, self.score, self.rotation, caption=caption)


def find_illustration(library: Library, illustration_id: int) -> Illustration | None:
    return next(iter(_select(library, "illustrations.id = ?", illustration_id)), None)


def page_illustrations(library: Library, page_id: int) -> list[Illustration]:
    return _select(library, "page_id = ?", page_id)


def book_illustrations(library: Library, book_id: int) -> list[Illustration]:
    return _select(library, "book_id = ?", book_id)


def illustration_ids(library: Library, book_id: int) -> list[int]:
    """Return the ids of a book's illustrations, in reading order."""
    return library.values(
        f"""SELECT illustrations.id FROM illustrations JOIN pages ON pages.id = page_id
            WHERE book_id = ? AND NOT deleted {READING_ORDER}""",
        [book_id],
    )


def _select(library: Library, condition: str, value: int) -> list[Illustration]:
    rows = library.rows(f"{SELECT_ILLUSTRATIONS} WHERE {condition} AND NOT deleted {READING_ORDER}", [value])
    return [Illustration.from_row(row) for row in rows]


def store_illustrations(library: Library, page_id: int, found: Sequence[tuple[Region, Jpeg]]) -> None:
    """Put what layout found, each region with its crop, in the place of what it found before."""
    with library.transaction():
        unmatched = library.rows(  # a box that a curator drew and took back stands in nothing's way
            "SELECT * FROM illustrations WHERE page_id = ? AND (found_box NOT NULL OR NOT deleted)", [page_id]
        )
        for region, crop in found:
            row = max(unmatched, key=lambda row: _overlap(row, region.box), default=None)
            if row and _overlap(row, region.box) >= SAME_ILLUSTRATION_IOU:
                unmatched.remove(row)
                library.update("illustrations", row["id"], **_columns(library, region, crop, row))
            else:
                library.insert("illustrations", page_id=page_id, **_columns(library, region, crop, None))
        library.execute_many(
            "DELETE FROM illustrations WHERE id = ? AND NOT curated", [(row["id"],) for row in unmatched]
        )


def _box(row: Row) -> Box:
    return Box(row["x"], row["y"], row["width"], row["height"])


def _overlap(row: Row, box: Box) -> float:
    """Return a box's overlap with the illustration, as it is or as it was before a curator moved it."""
    before = Box(*json.loads(row["found_box"])).iou(box) if row["found_box"] else 0.0
    return max(before, _box(row).iou(box))


def _columns(library: Library, region: Region, crop: Jpeg, row: Row | None) -> dict[str, Any]:
    columns: dict[str, Any] = {"found_box": json.dumps(region.box), "score": region.score}
    if not (row and row["box_curated"]):
        columns |= {
            **region.box._asdict(),
            "rotation": region.rotation,
            "image_id": store_image(library, crop),
        }
    if not (row and row["caption_curated"]):
        caption = region.caption
        columns |= {
            "caption": (caption and caption.text) or None,
            "caption_box": caption and json.dumps(caption.box),
            "credit": caption and caption.credit,
            "figure_number": caption and caption.number,
            "heading": region.heading,
            "citation": region.mention,
        }
    return columns
