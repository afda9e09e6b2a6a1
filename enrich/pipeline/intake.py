"""Surveying a book and segmenting its pages into the library, where that is not done already."""

from collections.abc import Callable, Sequence
from importlib.metadata import version

from enrich.captions import SAMPLE_PAGES, CaptionReader
from enrich.core.book_context import BookContext
from enrich.library import Library
from enrich.library.books import book_context, store_context
from enrich.library.illustrations import page_illustrations, store_illustrations
from enrich.library.page_text import store_page_text
from enrich.library.pages import page_recipes, register_pages, store_page
from enrich.library.rescans import keep_curated_page
from enrich.pages.model import PageRef
from enrich.pipeline.choices import ChosenMethod
from enrich.pipeline.concurrency import for_each
from enrich.pipeline.options import AddOptions, recipe
from enrich.pipeline.reading import PageReader, can_read_captions
from enrich.pipeline.report import PAGES, Report
from enrich.pipeline.segmenting import BookSegmenter, own_caption_model
from enrich.pipeline.steps import SegmentedPage, Segmenter
from enrich.pipeline.transcribing import number_pages
from enrich.text.tesseract import installed_languages
from enrich.workers import Workers


async def read_book(
    library: Library,
    book_id: int,
    options: AddOptions,
    pages: Sequence[PageRef],
    method: ChosenMethod,
    workers: Workers,
    report: Report,
) -> BookContext:
    """Survey a book, and store those of its pages that are not in the library yet."""
    intake = Intake(library, book_id, options, PageReader(pages, workers, report), method)
    context = await intake.survey()
    await intake.segment(context.language, lambda _: None)
    return context


class Intake:
    def __init__(
        self, library: Library, book_id: int, options: AddOptions, reader: PageReader, method: ChosenMethod
    ) -> None:
        self._library, self._book_id, self._options = library, book_id, options
        self._reader, self._report, self._chosen = reader, reader.report, method
        self._captions = can_read_captions(options.language, reader.report)
        self._model = own_caption_model(library.settings)
        self._furniture: frozenset[str] = frozenset()

    async def survey(self) -> BookContext:
        title, subject, language = self._options.title, self._options.subject, self._options.language
        if not title and not subject:
            self._report.notice("Searches are far better with the book's --title or --subject.")
        if not self._captions:
            return book_context(self._library, self._book_id) or BookContext(subject=(subject or "").strip())
        sampled = [page.key for page in self._reader.spread(SAMPLE_PAGES)]
        wanted = recipe(version("enrich-books"), title, subject, language, installed_languages(), sampled)
        if not (context := book_context(self._library, self._book_id, wanted)):
            context = await self._reader.survey(title, subject, language)
            store_context(
                self._library, self._book_id, context, "" if self._reader.missed_a_sample else wanted
            )
        self._furniture = context.furniture
        return context

    async def segment(self, language: str, announce: Callable[[int], None]) -> None:
        """Announce the id of each illustration, old or new, as soon as its page is in the library."""
        captions = CaptionReader(language, self._furniture, self._model) if self._captions else None
        wanted = recipe(version("enrich-books"), self._chosen.identity, captions and captions.identity)
        page_ids = register_pages(self._library, self._book_id, self._reader.pages)
        done = self._done(wanted)
        due = {place for place, page_id in enumerate(page_ids) if page_id not in done}
        self._report.expect(PAGES, len(page_ids))
        method = self._chosen.method
        segmenter = await self._reader.prepare(method, captions) if due else Segmenter(method, captions)
        book = BookSegmenter(self._reader, segmenter.for_library, due, bool(captions))

        async def take(place: int) -> None:
            if place in due and (segmented := await book.page(place)):
                self._store(page_ids[place], segmented, wanted)
            self._report.advance(PAGES)
            for illustration in page_illustrations(self._library, page_ids[place]):
                announce(illustration.id)

        await for_each(range(len(page_ids)), take, self._reader.workers.capacity)
        number_pages(self._library, self._book_id)

    def _done(self, wanted: str) -> set[int]:
        # A run that lacks Tesseract or the backbone must not undo the work of one that had them.
        makeshift = self._chosen.stands_in or not self._captions
        recipes = page_recipes(self._library, self._book_id)
        return {page_id for page_id, made_by in recipes.items() if makeshift or made_by == wanted}

    def _store(self, page_id: int, page: SegmentedPage, made_by: str) -> None:
        assert page.image
        illustrations = list(zip(page.layout.illustrations, page.crops, strict=True))
        with self._library.transaction():
            if keep_curated_page(self._library, page_id, page.layout, page.image):
                self._report.notice(
                    f"{page.layout.file}: page {page.layout.number} shows something else now. "
                    "The old page is kept at the end of the book, since curators have worked on it."
                )
            store_page(self._library, page_id, page.layout, page.image, made_by)
            store_page_text(self._library, page_id, page.words, page.numerals)
            store_illustrations(self._library, page_id, illustrations)
