"""A page that comes again with other pixels. Curators' work stays with the picture that it was done on."""

import json
from collections import defaultdict
from collections.abc import Collection, Mapping

import numpy as np

from enrich.core.geometry import Box
from enrich.core.jpeg import Jpeg, decode_jpeg
from enrich.core.regions import PageLayout
from enrich.library.database import Library, Row
from enrich.library.images import image_path
from enrich.library.pages import StoredPage, find_page
from index.images import Vector, resize, to_grey
from index.vectors import unit

MINIATURE_SIDE = 24  # pixels: so coarse that a new scan of the same page looks alike
SAME_PAGE = 0.9  # the correlation of two miniatures


def merge_copies(
    library: Library, book_id: int, keys: Collection[str], spare_keys: Mapping[str, str | None]
) -> list[str]:
    """Fold the stored copies of each page into one row, which is the one that curators worked on.

    `keys` are the book's pages now, and `spare_keys` leads from each copy that was passed over to its page.
    A further row is deleted only if no curator touched it. Returns the hashes of those rows' images.
    """
    rows = library.rows(
        """SELECT id, key, label_curated OR EXISTS
                  (SELECT 1 FROM illustrations WHERE page_id = pages.id AND curated) AS curated
           FROM pages WHERE book_id = ? ORDER BY width DESC, id""",
        [book_id],
    )
    own: dict[str, list[Row]] = defaultdict(list)
    copies: dict[str | None, list[Row]] = defaultdict(list)
    for row in rows:
        if row["key"] in keys:
            own[row["key"]].append(row)
        elif row["key"] in spare_keys:
            copies[spare_keys[row["key"]]].append(row)
    needless = []
    for key, spare in copies.items():
        if key is not None and len(own[key]) <= 1:
            best, *spare = sorted(own[key] + spare, key=lambda row: not row["curated"])
            if best["key"] != key:
                library.update("pages", best["id"], key=key, recipe=None)
        needless += [row["id"] for row in spare if not row["curated"]]
    return _delete_pages(library, needless)


def _delete_pages(library: Library, page_ids: list[int]) -> list[str]:
    hashes = library.values(
        """WITH own_pages AS (SELECT * FROM pages WHERE id IN (SELECT value FROM json_each(?))),
                own AS (SELECT * FROM illustrations WHERE page_id IN (SELECT id FROM own_pages))
           SELECT hash FROM images WHERE id IN (
               SELECT image_id FROM own_pages UNION SELECT image_id FROM own
               UNION SELECT image_id FROM links WHERE illustration_id IN (SELECT id FROM own))""",
        [json.dumps(page_ids)],
    )
    library.execute_many("DELETE FROM pages WHERE id = ?", [(page_id,) for page_id in page_ids])
    return hashes


def keep_curated_page(library: Library, page_id: int, layout: PageLayout, image: Jpeg) -> bool:
    """Ready a page's row for a new image. True if the old page had to be kept, at the end of the book."""
    old = find_page(library, page_id)
    curated = library.value("SELECT 1 FROM illustrations WHERE page_id = ? AND curated", [page_id])
    if not (old and curated):
        return False
    if not _is_same_page(library, old, image):
        _set_aside(library, page_id)
        return True
    if (layout.width, layout.height) != (old.width, old.height):
        _scale_boxes(library, page_id, layout.width / old.width, layout.height / old.height)
    return False


def _is_same_page(library: Library, old: StoredPage, image: Jpeg) -> bool:
    path = image_path(library, old.image.hash)
    if old.image.hash == image.hash or not path.exists():
        return True
    likeness = float(_miniature(path.read_bytes()) @ _miniature(image.data))
    return abs(likeness) >= SAME_PAGE  # one may be the other's negative


def _miniature(jpeg: bytes) -> Vector:
    tones = resize(to_grey(decode_jpeg(jpeg)), MINIATURE_SIDE, MINIATURE_SIDE).astype(np.float32).ravel()
    return unit(tones - tones.mean())


def _set_aside(library: Library, page_id: int) -> None:
    """Move a page's curated work to a copy at the end of the book, which no input can replace."""
    old = library.rows("SELECT * FROM pages WHERE id = ?", [page_id])[0]
    last = library.value("SELECT max(number) FROM pages WHERE book_id = ?", [old["book_id"]])
    same = {name: old[name] for name in ("book_id", "file", "image_id", "width", "height", "regions")}
    kept = library.insert("pages", number=last + 1, key="", number_in_file=0, recipe="set aside", **same)
    library.execute("UPDATE illustrations SET page_id = ? WHERE page_id = ? AND curated", [kept, page_id])


def _scale_boxes(library: Library, page_id: int, across: float, down: float) -> None:
    def scaled(box: Box) -> Box:
        return Box.from_edges(box.x * across, box.y * down, box.right * across, box.bottom * down)

    for row in library.rows("SELECT * FROM illustrations WHERE page_id = ?", [page_id]):
        box = scaled(Box(*(row[name] for name in Box._fields)))
        others = {
            name: json.dumps(scaled(Box(*json.loads(row[name]))))
            for name in ("found_box", "caption_box")
            if row[name]
        }
        library.update("illustrations", row["id"], **box._asdict(), **others)
