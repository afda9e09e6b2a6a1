"""Reading a book's own text by OCR, and numbering its pages as they are printed."""

import asyncio
from dataclasses import replace
from functools import partial

from enrich.core.errors import EnrichError
from enrich.core.regions import Word
from enrich.library import Library
from enrich.library.books import Book, book_by_id
from enrich.library.images import read_image
from enrich.library.page_text import book_numerals, store_page_text, store_printed_numbers, unread_pages
from enrich.library.pages import find_page
from enrich.pages import decode_page, straighten
from enrich.pages.model import Scan
from enrich.pages.page_numbers import numerals_among, printed_numbers
from enrich.pipeline.report import Observer, Report, Summary
from enrich.text.languages import ENGLISH, resolve_language
from enrich.text.ocr import read_page
from enrich.workers import Workers, for_each, open_workers

TEXT = "Reading the text"


def transcribe_book(
    library: Library, book_id: int, observer: Observer | None = None, jobs: int = 1
) -> Summary:
    """Read the pages that have no text yet. It takes no lock, so books and links are added meanwhile."""
    book, report = book_by_id(library, book_id), Report(observer)
    if due := unread_pages(library, book_id):
        language = resolve_language(book.language or ENGLISH)
        report.expect(TEXT, len(due))
        with open_workers(jobs, None, library.settings.page_timeout) as workers:
            take = partial(_read_into_library, library, book, language, workers, report)
            asyncio.run(for_each(due, take, workers.capacity))
    number_pages(library, book_id)
    return Summary(book, tuple(report.problems))


def number_pages(library: Library, book_id: int) -> None:
    """Store the printed number of each page, as far as the numerals in the margins count on."""
    margins = book_numerals(library, book_id)
    page_ids = list(margins)
    numbers = printed_numbers(list(margins.values()))
    store_printed_numbers(library, {page_ids[place]: number for place, number in numbers.items()})


async def _read_into_library(
    library: Library, book: Book, language: str, workers: Workers, report: Report, page_id: int
) -> None:
    """Read and store one page's words, unless it was removed or scanned anew meanwhile."""
    if not (page := find_page(library, page_id)):
        return
    try:
        data = read_image(library, page.image.id)
        scan = Scan(page.file, page.number_in_file, data, size=(page.width, page.height))
        words, numerals = await workers.run(_transcribe, scan, language)
    except (EnrichError, OSError) as error:
        report.problem(f"{book.name}, page {page.number}: its text was not read: {error}")
    else:
        with library.transaction():
            if (now := find_page(library, page_id)) and now.image == page.image:
                store_page_text(library, page_id, words, numerals, by_ocr=True)
    report.advance(TEXT)


def _transcribe(scan: Scan, language: str) -> tuple[list[Word], list[str]]:
    """Return a page's words, boxed in the input's pixels, and the numerals in its margins."""
    words, numerals = [], []
    for leaf in straighten(decode_page(scan), language):
        read = read_page(leaf.pixels, language)
        words += [replace(word, box=leaf.box_in_input(word.box)) for word in read]
        numerals += numerals_among(read)
    return words, numerals
