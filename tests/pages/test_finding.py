import os
import shutil
import zipfile
from pathlib import Path

import pytest

from enrich.core.errors import InputError
from enrich.library.database import DATABASE_FILE
from enrich.pages import decode_page, faults, image_files
from tests.pages.encodings import encoded
from tests.pages.packages import folder_of
from tests.pages.scans import find, read, swatch, tones

JUNK = {
    "Thumbs.db": b"\xd0\xcf\x11\xe0",
    "._p1.png": b"\0\5\x16\7",
    "__MACOSX/p1.png": b"\0\5\x16\7",
    "p1.png.bak": encoded(swatch(99)),
    "SOURCE.json": b"{}",
    "notes.txt": b"BMW and P1 are no images",
    "letter.docx": b"PK\3\4",
}
BOOK = {
    "p10.PNG": encoded(swatch(4)),
    "P2.jpg": encoded(swatch(2)),
    "p2-insert.png": encoded(swatch(3)),
    "p1": encoded(swatch(1)),
    "vol2/é.tif": encoded(swatch(5), "TIFF", save_all=True, append_images=[swatch(6)]),
    "vol10/a.pdf": encoded(swatch(7), "PDF"),
}


def archive_of(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return path


def patch_directory(path, offset, value):
    """Change a field of the first member's entry."""
    data = bytearray(path.read_bytes())
    start = data.index(b"PK\1\2") + offset
    data[start : start + len(value)] = value
    path.write_bytes(data)
    return path


def test_a_folder_gives_its_pages_in_natural_order_and_passes_over_the_rest(tmp_path):
    pages = read(folder_of(tmp_path, BOOK | JUNK))
    assert tones(pages) == [1, 2, 3, 4, 5, 6, 7]
    assert [page.number for page in pages] == [1, 1, 1, 1, 1, 2, 1]


@pytest.mark.parametrize("name", ["book.zip", "book.CBZ", "book.bin"])
def test_an_archive_is_one_file_whose_pages_count_through_it(name, tmp_path):
    pages = read(archive_of(tmp_path / name, BOOK | JUNK))
    assert tones(pages) == [page.number for page in pages] == [1, 2, 3, 4, 5, 6, 7]
    assert {page.file for page in pages} == {str(tmp_path / name)}


def test_image_files_are_found_by_name_or_content(tmp_path):
    names = [path.name for path in image_files(folder_of(tmp_path, BOOK | JUNK))]
    assert names == ["p1", "P2.jpg", "p2-insert.png", "p10.PNG", "é.tif"]


def test_a_library_inside_the_folder_and_a_circle_of_links_add_no_pages(tmp_path):
    page = encoded(swatch(1))
    folder_of(tmp_path, {"p1.png": page, f"library/{DATABASE_FILE}": b"", "library/images/a.jpg": page})
    (tmp_path / "again").symlink_to(tmp_path)
    assert len(read(tmp_path)) == 1


def test_a_name_that_is_not_utf_8_can_be_printed(tmp_path):
    (page,) = read(folder_of(tmp_path, {os.fsdecode(b"caf\xe9.png"): encoded(swatch(1))}))
    assert page.file.endswith("caf\ufffd.png")


def test_keys_follow_the_content_and_not_the_path(tmp_path):
    def keys(folder):
        return [ref.key for ref in find(folder).pages]

    before = keys(folder_of(tmp_path / "here", BOOK))
    moved = Path(shutil.move(tmp_path / "here", tmp_path / "there"))
    assert keys(moved) == before
    assert len(set(before)) == 7
    (moved / "p1").write_bytes(encoded(swatch(200)))
    assert [new == old for new, old in zip(keys(moved), before, strict=True)] == [False] + [True] * 6


def test_a_retouched_master_of_the_same_size_has_another_key(tmp_path):
    master = swatch(255, (3000, 4000))
    master.save(tmp_path / "a.tif")
    master.paste(0, (1500, 2000, 1540, 2040))
    master.save(tmp_path / "b.tif")
    assert len({ref.key for ref in find(tmp_path).pages}) == 2


def test_each_bad_input_gets_one_line_and_the_rest_go_on(tmp_path):
    files = {
        "book/p1.png": b"",
        "book/p2.jpg": b"<html>",
        "book/p3.png": encoded(swatch(3)),
        "a.txt": b"words",
    }
    folder_of(tmp_path, files | {"none/a.txt": b"", "cut.zip": b"PK\3\4 and no more"})
    os.mkfifo(tmp_path / "pipe.png")
    contents = find(
        *(tmp_path / name for name in ("book", "a.txt", "none", "gone.pdf", "cut.zip", "pipe.png"))
    )
    assert len(contents.pages) == 1
    assert [str(error).removeprefix(f"{tmp_path}/").split(". ")[0] for error in contents.problems] == [
        "book/p1.png: the file is empty",
        "book/p2.jpg: this is no image, PDF, DjVu, archive, METS file or IIIF manifest.",
        "a.txt: this is no image, PDF, DjVu, archive, METS file or IIIF manifest.",
        "none: there is no page image or PDF in it.",
        "gone.pdf: there is no such file or folder.",
        "cut.zip: the file is cut short or damaged",
        "pipe.png: this is not a regular file",
    ]


def test_a_file_that_may_not_be_read_is_named(tmp_path, monkeypatch):
    def open_unless_locked(path, *arguments, plain_open=Path.open, **options):
        if path.name == "p1":  # file modes would not stop root
            raise PermissionError(13, "Permission denied")
        return plain_open(path, *arguments, **options)

    folder_of(tmp_path, BOOK)
    monkeypatch.setattr(Path, "open", open_unless_locked)
    contents = find(tmp_path / "p1", tmp_path / "P2.jpg")
    assert len(contents.pages) == 1
    assert "p1: permission to read it is denied" in str(contents.problems[0])


def test_a_file_that_goes_after_it_was_found_is_named(tmp_path):
    (ref,) = find(folder_of(tmp_path, {"p1.png": encoded(swatch(1))})).pages
    (tmp_path / "p1.png").unlink()
    with pytest.raises(InputError, match=r"p1\.png: there is no such file"):
        ref.load()


def test_a_bad_member_is_named_and_keeps_its_number(tmp_path):
    page = encoded(swatch(1))
    contents = find(archive_of(tmp_path / "a.zip", {"1.png": b"", "2.png": page[:50], "3.png": page}))
    assert [ref.number for ref in contents.pages] == [2, 3]
    assert "a.zip: 1.png: the file is empty" in str(contents.problems[0])
    with pytest.raises(InputError, match=r"a\.zip: 2\.png: the file is cut short"):
        decode_page(contents.pages[0].load())


def test_an_archive_with_a_password_gets_one_line(tmp_path):
    (problem,) = find(patch_directory(archive_of(tmp_path / "a.zip", BOOK), 8, b"\1")).problems
    assert "a.zip: the file is locked with a password" in str(problem)


def test_a_member_that_unpacks_past_the_limit_is_refused_and_the_rest_go_on(tmp_path):
    path = patch_directory(archive_of(tmp_path / "a.zip", BOOK), 24, (4 * 10**9).to_bytes(4, "little"))
    contents = find(path)
    assert len(contents.pages) == 6
    assert "p10.PNG: 4,000 MB is over the limit of 2,000 MB" in str(contents.problems[0])


@pytest.mark.parametrize("format", ["TIFF", "PDF", "ZIP"])
def test_too_many_pages_are_refused(format, tmp_path, monkeypatch):
    monkeypatch.setattr(faults, "MAX_PAGES", 3)
    path = archive_of(tmp_path / "book", BOOK)
    if format != "ZIP":
        swatch(0).save(path, format, save_all=True, append_images=[swatch(1)] * 3)
    contents = find(path)
    assert not contents.pages
    assert "more pages than the limit of 3" in str(contents.problems[0])
