"""The first phase of adding a book: it is surveyed, and its pages are segmented into the library."""

from collections.abc import Sequence
from dataclasses import astuple, replace
from importlib.metadata import version

from enrich.captions.model import load_model
from enrich.core.book_context import BookContext
from enrich.library import Library
from enrich.library.illustrations import store_illustrations
from enrich.library.page_text import store_page_text
from enrich.library.pages import page_recipes, register_pages, store_page
from enrich.library.readings import Survey, forget_lettering, store_lettering, store_survey, stored_survey
from enrich.library.rescans import keep_curated_page
from enrich.pages.model import PageRef
from enrich.pipeline.options import AddOptions, ChosenMethod, recipe
from enrich.pipeline.report import PAGES, Report
from enrich.pipeline.segmenting import BookReader, PageTurner, own_caption_model, report_missing_pack
from enrich.pipeline.steps import SegmentedPage, Segmenter
from enrich.pipeline.transcribing import number_pages
from enrich.text.languages import has_packs, packs_for
from enrich.text.ocr import can_read
from enrich.text.tesseract import available_packs
from enrich.workers import Workers, for_each

OUTGROWN = 2  # a book is surveyed again once it has more than so many times the pages


async def read_book(
    library: Library,
    book_id: int,
    options: AddOptions,
    pages: Sequence[PageRef],
    method: ChosenMethod,
    workers: Workers,
    report: Report,
) -> BookContext:
    """Survey a book, and segment and store those of its pages that are new or out of date."""
    if not options.title and not options.subject:
        report.notice("Searches are far better with the book's --title or --subject.")
    reader = BookReader(pages, workers, report)
    segmenter = unprepared = Segmenter(method.method, model=own_caption_model(library.settings))
    tools = (version("enrich-books"), method.identity, (segmenter.model or load_model()).digest)

    wanted = recipe(tools, options.title, options.subject, options.language, available_packs())
    survey = stored_survey(library, book_id)
    if not survey or (not options.into and _is_outdated(survey, wanted, len(pages), method)):
        segmenter = await reader.prepare(segmenter)
        book = await reader.survey(segmenter, options.title, options.subject, options.language)
        store_survey(library, book_id, survey := Survey(book, wanted, len(pages)))
    book = survey.context
    report_missing_pack(book.language, bool(options.language), report)

    learned = (book.language, sorted(book.furniture), astuple(book.caption_style))
    made_by = recipe(tools, learned, has_packs() and packs_for(book.language))
    page_ids, recipes = register_pages(library, book_id, pages), page_recipes(library, book_id)
    # A run that lacks Tesseract or the backbone must not undo the work of one that had them.
    is_makeshift = method.stands_in or not (has_packs() and can_read(book.language))
    done = {page_id for page_id, own in recipes.items() if is_makeshift or own == made_by}
    due = {place for place, page_id in enumerate(page_ids) if page_id not in done}
    if due and segmenter is unprepared:
        segmenter = await reader.prepare(segmenter)
    turner = PageTurner(reader, replace(segmenter, book=book).for_library, due)

    async def take(place: int) -> None:
        if place in due and (segmented := await turner.page(place)):
            _store(library, page_ids[place], segmented, made_by, report)
        report.advance(PAGES)

    report.expect(PAGES, len(pages))
    await for_each(range(len(pages)), take, workers.capacity)
    number_pages(library, book_id)
    return book


def _is_outdated(survey: Survey, wanted: str, pages: int, method: ChosenMethod) -> bool:
    """Tell whether a book must be surveyed again. A page that is added or replaced is no reason to."""
    is_makeshift = method.stands_in or not has_packs()
    return pages > OUTGROWN * survey.pages or (survey.recipe != wanted and not is_makeshift)


def _store(library: Library, page_id: int, page: SegmentedPage, made_by: str, report: Report) -> None:
    assert page.image
    with library.transaction():
        if keep_curated_page(library, page_id, page.layout, page.image):
            report.notice(
                f"{page.layout.file}: page {page.layout.number} shows something else now. "
                "The old page is kept at the end of the book, since curators have worked on it."
            )
        store_page(library, page_id, page.layout, page.image, made_by)
        store_page_text(library, page_id, page.words, page.numerals)
        forget_lettering(library, page_id)
        store_lettering(library, page_id, page.lettering)
        store_illustrations(library, page_id, list(zip(page.layout.illustrations, page.crops, strict=True)))
