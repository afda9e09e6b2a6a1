"""A page whose file now holds other pixels. Curators' work stays with the picture that it was done on."""

import json

import numpy as np

from enrich.geometry import Box
from enrich.jpeg import Jpeg, decode_jpeg
from enrich.library.database import Library
from enrich.library.images import image_path
from enrich.library.pages import StoredPage, find_page
from enrich.regions import PageLayout
from index.images import Vector, resize, to_grey
from index.vectors import unit

GLANCE = 24  # pixels: so coarse that a new scan of the same page looks alike
SAME_PAGE = 0.9  # the correlation of two glances


def make_way(library: Library, page_id: int, layout: PageLayout, image: Jpeg) -> bool:
    """Ready a page's row for a new image. True if the old page had to be kept, at the end of the book."""
    old = find_page(library, page_id)
    curated = library.value("SELECT 1 FROM illustrations WHERE page_id = ? AND curated", [page_id])
    if not (old and curated):
        return False
    if not _is_same_page(library, old, image):
        _set_aside(library, page_id)
        return True
    if layout.width != old.width:
        _scale_boxes(library, page_id, layout.width / old.width)
    return False


def _is_same_page(library: Library, old: StoredPage, image: Jpeg) -> bool:
    path = image_path(library, old.image.hash)
    if old.image.hash == image.hash or not path.exists():
        return True
    return float(_glance(path.read_bytes()) @ _glance(image.data)) >= SAME_PAGE


def _glance(jpeg: bytes) -> Vector:
    tones = resize(to_grey(decode_jpeg(jpeg)), GLANCE, GLANCE).astype(np.float32).ravel()
    return unit(tones - tones.mean())


def _set_aside(library: Library, page_id: int) -> None:
    """With no key and no place in a file, the kept page is never again taken for an input's."""
    kept = library.value(
        """INSERT INTO pages
               (book_id, number, key, file, number_in_file, image_id, width, height, regions, recipe)
           SELECT book_id, (SELECT max(number) + 1 FROM pages WHERE book_id = old.book_id), '', file, 0,
                  image_id, width, height, regions, 'set aside'
           FROM pages AS old WHERE id = ? RETURNING id""",
        [page_id],
    )
    library.execute("UPDATE illustrations SET page_id = ? WHERE page_id = ? AND curated", [kept, page_id])


def _scale_boxes(library: Library, page_id: int, factor: float) -> None:
    for row in library.rows("SELECT * FROM illustrations WHERE page_id = ?", [page_id]):
        box = Box(*(row[name] for name in Box._fields)).scaled(factor)
        others = {
            name: json.dumps(Box(*json.loads(row[name])).scaled(factor))
            for name in ("found_box", "caption_box")
            if row[name]
        }
        library.update("illustrations", row["id"], **box._asdict(), **others)
