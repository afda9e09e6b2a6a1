"""Keep a small curated library of the present format, which every later release is tested to open.

Usage: python scripts/freeze_library.py NEW_FOLDER
The sample is written to NEW_FOLDER, whose path ends up in the library's links.
"""

import shutil
import sys
from pathlib import Path

from PIL import Image

from enrich.core.matches import Verdict
from enrich.exports.jsonl import write_books
from enrich.library import Library, books, corrections, curators, database, verdicts
from enrich.library.illustrations import book_illustrations
from enrich.library.links import all_links
from enrich.pipeline import AddOptions, add_book
from enrich.research.composing.sample import write_sample

RELEASED = Path(__file__).parents[1] / "tests" / "library" / "released"
CURATOR, PASSWORD = "keeper", "a frozen library"
PAGE_SIZE = (600, 860)


def curate(library: Library, book: books.Book) -> None:
    curators.add_curator(library, CURATOR, PASSWORD)
    first, second = book_illustrations(library, book.id)
    links = all_links(library, first.id)
    for link, verdict in ((links[0], Verdict.APPROVED), (links[-1], Verdict.REJECTED)):
        judged = verdicts.find_link(library, link.id)
        assert judged
        verdicts.judge_link(library, CURATOR, judged, verdict)
    corrections.correct_words(library, CURATOR, second, corrections.Correction("Dahlia variété"), None)
    corrections.correct_book(library, CURATOR, book.id, {"shelfmark": corrections.Correction("Oct. 7")})


def main(folder: Path) -> None:
    folder.mkdir()
    sample = write_sample(folder)
    (pages := folder / "travels").mkdir()
    for name in ("page-1.jpg", "page-2.jpg"):
        Image.open(sample.pages / name).resize(PAGE_SIZE).save(pages / name)
    for path in sample.photographs.rglob("*.jpg"):
        with Image.open(path) as photograph:
            photograph.thumbnail((320, 320))
            photograph.save(path)
    options = AddOptions(title=sample.title, sources=(f"folder:{sample.photographs}",), candidates=3)
    target = RELEASED / f"format-{database.current_version()}"
    with Library(folder / "library", create=True) as library:
        book = add_book(library, [str(pages)], options).book
        assert book
        curate(library, book)
        write_books(library, books.all_books(library), target.with_suffix(".jsonl"))
    shutil.rmtree(library.cache_path, ignore_errors=True)
    shutil.make_archive(str(target), "zip", library.path)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
