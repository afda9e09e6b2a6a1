"""Surveying a book and segmenting its pages into the library, where that is not done already."""

from collections.abc import Callable
from importlib.metadata import version

from enrich.captions import SAMPLE_PAGES, BookContext, installed_languages, resolve_language, survey_book
from enrich.captions.subject import subject_of
from enrich.choices import ChosenMethod
from enrich.library import Library
from enrich.library.books import book_context, store_context
from enrich.library.illustrations import page_illustrations, store_illustrations
from enrich.library.pages import page_recipes, register_pages, store_page
from enrich.library.rescans import make_way
from enrich.pages.model import PageRef
from enrich.pipeline.concurrency import for_each
from enrich.pipeline.options import AddOptions, recipe
from enrich.pipeline.reading import PageReader, can_read_captions
from enrich.pipeline.report import PAGES
from enrich.steps import SegmentedPage, Segmenter


class Intake:
    def __init__(
        self, library: Library, book_id: int, options: AddOptions, reader: PageReader, method: ChosenMethod
    ) -> None:
        self._library, self._book_id, self._options = library, book_id, options
        self._reader, self._report, self._chosen = reader, reader.report, method
        self._captions = can_read_captions(options.language, reader.report)

    def first_impression(self) -> BookContext:
        """What the title and the options say, before any page is read."""
        title, subject, language = self._options.title, self._options.subject, self._options.language
        if not self._captions:
            return BookContext(subject=subject or subject_of(title or ""))
        return survey_book((), title, subject, language and resolve_language(language))

    async def survey(self) -> BookContext:
        title, subject, language = self._options.title, self._options.subject, self._options.language
        if not title and not subject:
            self._report.notice("Searches are far better with the book's --title or --subject.")
        if not self._captions:
            return book_context(self._library, self._book_id) or self.first_impression()
        sampled = [page.key for page in self._reader.spread(SAMPLE_PAGES)]
        wanted = recipe(title, subject, language, installed_languages(), sampled)
        if not (context := book_context(self._library, self._book_id, wanted)):
            context = await self._reader.survey(title, subject, language)
            store_context(
                self._library, self._book_id, context, "" if self._reader.missed_a_sample else wanted
            )
        return context

    async def segment(self, language: str, announce: Callable[[int], None]) -> None:
        """Announce the id of each illustration, old or new, as soon as its page is in the library."""
        read_as = language if self._captions else None
        wanted = recipe(version("enrich-books"), self._chosen.identity, read_as)
        page_ids = register_pages(self._library, self._book_id, self._reader.pages)
        due = set(page_ids) - self._done(wanted)
        self._report.expect(PAGES, len(page_ids))
        method = await self._reader.study(self._chosen.method) if due else self._chosen.method
        step = Segmenter(method, read_as).with_images

        async def take(page: tuple[int, PageRef]) -> None:
            page_id, ref = page
            if page_id in due and (segmented := await self._reader.read(ref, step)):
                self._store(page_id, segmented, wanted)
            self._report.advance(PAGES)
            for illustration in page_illustrations(self._library, page_id):
                announce(illustration.id)

        await for_each(zip(page_ids, self._reader.pages, strict=True), take, self._reader.workers.capacity)

    def _done(self, wanted: str) -> set[int]:
        # A run that lacks Tesseract or the backbone must not undo the work of one that had them.
        makeshift = self._chosen.stands_in or not self._captions
        recipes = page_recipes(self._library, self._book_id)
        return {page_id for page_id, made_by in recipes.items() if makeshift or made_by == wanted}

    def _store(self, page_id: int, page: SegmentedPage, made_by: str) -> None:
        assert page.image
        illustrations = list(zip(page.layout.illustrations, page.crops, strict=True))
        with self._library.transaction():
            if make_way(self._library, page_id, page.layout, page.image):
                self._report.notice(
                    f"{page.layout.file}: page {page.layout.number} shows something else now. "
                    "The old page is kept at the end of the book, since curators have worked on it."
                )
            store_page(self._library, page_id, page.layout, page.image, made_by)
            store_illustrations(self._library, page_id, illustrations)
