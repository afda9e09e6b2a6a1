"""Real books, read into a library and labelled: books of plates, and books whose captions were typed."""

import asyncio
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from enrich.core.geometry import Box
from enrich.core.regions import Kind
from enrich.layout import DEFAULT_METHOD
from enrich.library import Library
from enrich.library.illustrations import book_illustrations
from enrich.library.pages import book_pages
from enrich.naming import Book, Picture
from enrich.pages import find_pages
from enrich.pipeline.adding import find_or_create_book
from enrich.pipeline.describing import Describer
from enrich.pipeline.intake import read_book
from enrich.pipeline.naming import Needs, StoredBook
from enrich.pipeline.options import AddOptions, choose_method, choose_ranker
from enrich.pipeline.report import Report
from enrich.research.labels import LabelledPage
from enrich.research.naming.synthetic import LabelledBook
from enrich.research.naming.truth import PlateBook, Shown
from enrich.subjects import BookFacts, identify
from enrich.workers import Workers
from index.rankers import DEFAULT_RANKER

SAME_FIGURE = 0.5  # the IoU of a found box with the labelled one


@dataclass(frozen=True)
class Shelf:
    """Reads books into a library as `enrich add` does, up to their names. What is there is not read again."""

    library: Library
    workers: Workers

    def plate_book(self, plates: PlateBook) -> LabelledBook:
        """Return a book of plates, with every page read that any of its pictures might need."""
        book, _ = self._read([str(plates.pages)], plates.name, plates.title, lambda _, every: ([*every], []))
        shows = {it.id: _shown_by(it, plates.shows[it.page - 1], book) for it in book.pictures}
        return LabelledBook(plates.name, book, shows)

    def captioned_book(self, pages: Sequence[LabelledPage], title: str) -> LabelledBook:
        """Return an ordinary book.

        Its pictures are taken to show what the grammar finds in the typed captions.
        """
        by_file = {str(page.image): page for page in pages}
        book, files = self._read(list(by_file), pages[0].book, title, lambda *_: ([], []))
        shows = {}
        for picture in book.pictures:
            page = by_file[files[picture.page]]
            box = picture.box.scaled(page.width / book.pages[picture.page].box.width)
            for region in page.regions:
                if region.kind is Kind.ILLUSTRATION and region.caption and region.box.iou(box) > SAME_FIGURE:
                    shows[picture.id] = list(_typed(region.caption.text, book.facts))
        return LabelledBook(pages[0].book, book, {key: own for key, own in shows.items() if own})

    def _read(
        self, inputs: Sequence[str], name: str, title: str, needs: Needs
    ) -> tuple[Book, dict[int, str]]:
        """Return a book as the naming step sees it, and the file of each page."""
        library, report, settings = self.library, Report(), self.library.settings
        contents = find_pages(inputs, settings)
        book, options = find_or_create_book(library, inputs, contents, AddOptions(title=title, name=name))
        method = choose_method(DEFAULT_METHOD, None, None, settings, report.notice)
        describer = Describer(library, choose_ranker(DEFAULT_RANKER, settings), self.workers)

        async def read() -> Book:
            context = await read_book(library, book.id, options, contents.pages, method, self.workers, report)
            await describer.describe_meaning([it.image.id for it in book_illustrations(library, book.id)])
            return await StoredBook(library, book.id, context).read_further(needs, self.workers, report)

        return asyncio.run(read()), {page.number: page.file for page in book_pages(library, book.id)}


def plate_books(folder: Path) -> list[PlateBook]:
    """Return the books of plates in a folder, or the one that it is."""
    folders = [it for it in (folder, *sorted(folder.glob("*"))) if (it / "pages").is_dir()]
    return [PlateBook.read(it) for it in folders if (it / "truth.json").exists()]


def _shown_by(picture: Picture, shows: Sequence[Shown], book: Book) -> list[Shown]:
    """Return what one of a page's pictures shows. A subject whose points lie in another is not its own."""
    page = book.pages[picture.page].box

    def holds(shown: Shown, box: Box) -> bool:
        return any(Box(round(x * page.width), round(y * page.height), 1, 1).iou(box) for x, y in shown.points)

    others = [other.box for other in book.pictures_on[picture.page]]
    return [it for it in shows if holds(it, picture.box) or not any(holds(it, box) for box in others)]


def _typed(caption: str, book: BookFacts) -> Iterator[Shown]:
    found = identify(caption, book)
    for subject in found.subjects:
        name = f"{subject.name} {subject.part or ''}"
        yield Shown([name, *filter(None, [subject.latin])], [*subject.qualifiers, *found.queries])
    if found.queries and not found.subjects:
        yield Shown(found.queries[:1], found.queries)
