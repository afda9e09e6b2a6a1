"""A book that was added with every copy of its pages, and is added again with the best of each."""

import numpy as np
import pytest
from PIL import ImageOps

from enrich.core.geometry import Box
from enrich.core.jpeg import PAGE_SIDE, encode_jpeg
from enrich.core.regions import Kind, PageLayout, Region
from enrich.library import Library
from enrich.library.illustrations import book_illustrations, store_illustrations
from enrich.library.pages import book_pages, page_recipes, register_pages, store_page
from enrich.library.rescans import keep_curated_page
from enrich.pages import decode_page
from enrich.pipeline import AddOptions
from enrich.pipeline.adding import find_or_create_book
from tests.pages.encodings import encoded
from tests.pages.packages import folder_of, leaf, scan, series, zipped
from tests.pages.scans import find

FILES = (
    series("master/{}.tif")
    | series("access/{}.jpg", width=300)
    | series("thumbs/{}.jpg", width=150)
    | {"__ia_thumb.jpg": scan(1, width=180)}
)


@pytest.fixture
def empty(tmp_path):
    with Library(tmp_path / "library", create=True) as library:
        yield library


def add(library, folder, contents):
    """As the pipeline does, with one illustration in the middle of each page."""
    book, _ = find_or_create_book(library, [str(folder)], contents, AddOptions())
    page_ids = register_pages(library, book.id, contents.pages)
    for page_id, ref in zip(page_ids, contents.pages, strict=True):
        if page_id not in page_recipes(library, book.id):
            page = decode_page(ref.load())
            region = Region(Kind.ILLUSTRATION, Box(*[page.width // 3, page.height // 4] * 2))
            layout = PageLayout(page.file, page.number, page.width, page.height, (region,))
            image = encode_jpeg(page.pixels, PAGE_SIDE)
            keep_curated_page(library, page_id, layout, image)
            store_page(library, page_id, layout, image, "recipe")
            store_illustrations(library, page_id, [(region, image)])
    return book


def curate(library, book, name):
    page = next(page for page in book_pages(library, book.id) if page.file.endswith(name))
    illustration_id = library.value("SELECT id FROM illustrations WHERE page_id = ?", [page.id])
    library.update("illustrations", illustration_id, curated=1, caption_curated=1, caption=name)


@pytest.mark.parametrize("before", ["every copy", "access copies"])
def test_curators_work_moves_to_the_better_copy(before, empty, tmp_path):
    folder = folder_of(tmp_path / "book", FILES)
    names = sorted(name for name in FILES if before == "every copy" or "access" in name)
    book = add(empty, folder, find(*(folder / name for name in names)))
    curate(empty, book, "access/2.jpg")
    assert add(empty, folder, find(folder)).id == book.id
    assert [page.file[-5:] for page in book_pages(empty, book.id)] == ["1.tif", "2.tif"]
    assert [(found.caption, found.box) for found in book_illustrations(empty, book.id)] == [
        (None, (200, 200, 200, 200)),
        ("access/2.jpg", (200, 200, 200, 200)),
    ]


def test_work_on_two_copies_of_one_page_is_all_kept(empty, tmp_path):
    folder = folder_of(tmp_path / "book", FILES)
    book = add(empty, folder, find(*(folder / name for name in sorted(FILES))))
    for name in (worked_on := {"master/1.tif", "access/1.jpg", "__ia_thumb.jpg"}):
        curate(empty, book, name)
    add(empty, folder, find(folder))
    assert {found.caption for found in book_illustrations(empty, book.id)} == {*worked_on, None}
    assert len(book_pages(empty, book.id)) == 4
    assert len(list((empty.path / "images").rglob("*.jpg"))) == 4


def test_a_negative_that_is_now_shown_as_a_positive_is_the_same_page(empty, tmp_path):
    folder = folder_of(tmp_path / "book", {"1.png": encoded(leaf(1))})
    book = add(empty, folder, find(folder))
    curate(empty, book, "1.png")
    (page,) = book_pages(empty, book.id)
    negative = encode_jpeg(np.asarray(ImageOps.invert(leaf(1))), PAGE_SIDE)
    assert not keep_curated_page(empty, page.id, PageLayout("1.png", 1, 600, 800, ()), negative)


def test_pages_have_the_keys_that_released_libraries_know_them_by(tmp_path):
    page = b"P5 1500 1500 255\n" + bytes(range(250)) * 9000
    manifest = '{"items": [{"items": [{"items": [{"body": {"id": "https://library.example/1.jpg"}}]}]}]}'
    files = {"1.pgm": page, "2.zip": zipped({"1.pgm": page}), "manifest.json": manifest}
    folder = folder_of(tmp_path, files)
    assert [ref.key for ref in find(folder, folder / "manifest.json").pages] == [
        "906f91230f55f98e647bc1656ddd915e",
        "bd6709c9225521",
        "39f3ae99d97843cab6d9c6b1fb1c263f",
    ]
