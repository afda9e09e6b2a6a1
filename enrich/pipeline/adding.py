"""The main job. Pages are segmented while the illustrations found so far are being linked."""

import asyncio
import hashlib
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from importlib.metadata import version

from enrich.captions import BookContext, installed_languages
from enrich.captions.subject import subject_of
from enrich.choices import choose_method, choose_ranker
from enrich.layout.method import Method
from enrich.library import Library, books
from enrich.library.books import Book
from enrich.library.illustrations import page_illustrations, store_illustrations
from enrich.library.likeness import LikenessIndex
from enrich.library.pages import page_recipes, register_pages, store_page
from enrich.library.removal import remove_book
from enrich.pages import find_pages
from enrich.pages.model import PageRef
from enrich.pipeline.concurrency import for_each, together
from enrich.pipeline.describing import Describer
from enrich.pipeline.fetching import open_fetchers
from enrich.pipeline.linking import Linker
from enrich.pipeline.options import AddOptions, recipe
from enrich.pipeline.reading import PageReader, can_read_captions
from enrich.pipeline.report import ILLUSTRATIONS, PAGES, Observer, Report, Summary
from enrich.pipeline.shelving import shelve
from enrich.steps import SegmentedPage, Segmenter
from enrich.workers import open_workers

LINKS_AT_ONCE = 6  # enough that downloads never wait for a search


def add_book(
    library: Library, inputs: Sequence[str], options: AddOptions, observer: Observer | None = None
) -> Summary:
    """Add a book, or finish what an earlier run left. Only a fault of the whole run raises."""
    report, settings = Report(observer), library.settings
    with ExitStack() as stack:
        fetchers = stack.enter_context(open_fetchers(library, options.sources, options.candidates))
        captions = can_read_captions(options.language, report)
        contents = find_pages(inputs, settings)
        for problem in contents.problems:
            report.problem(problem)
        if not contents.pages:
            return Summary(None, tuple(report.problems))
        method_name, method = choose_method(options.method, options.weights, settings, report.notice)
        ranker = choose_ranker(options.ranker, settings, report.notice)
        stack.enter_context(library.exclusively(report.notice))
        workers = stack.enter_context(open_workers(options.jobs, options.scheduler, settings.page_timeout))

        options = replace(options, sources=tuple(fetcher.source.spec for fetcher in fetchers))
        book, options = shelve(library, inputs, contents, options)
        captions = captions and can_read_captions(options.language, report)
        job = _Job(library, book, options, PageReader(contents.pages, workers, report), captions)
        runner = stack.enter_context(asyncio.Runner())
        context = runner.run(job.survey())
        describer = Describer(library, ranker, workers, report)
        linker = Linker(describer, fetchers, context, report, replace_rankings=ranker.name == options.ranker)
        runner.run(job.enrich(method_name, method, context, linker))

        if not books.tally_book(library, book.id).pages:
            remove_book(library, book.id)
            return Summary(None, tuple(report.problems))
        LikenessIndex(library, ranker.search_descriptor).save()
    return Summary(books.book_by_id(library, book.id), tuple(report.problems))


@dataclass(frozen=True)
class _Job:
    library: Library
    book: Book
    options: AddOptions
    reader: PageReader
    captions: bool

    async def survey(self) -> BookContext:
        title, subject, language = self.options.title, self.options.subject, self.options.language
        if not title and not subject:
            self.reader.report.notice("Searches are far better with the book's --title or --subject.")
        if not self.captions:
            bare = BookContext(subject=subject or subject_of(title or ""))
            return books.book_context(self.library, self.book.id) or bare
        wanted = recipe(title, subject, language, installed_languages())
        if not (context := books.book_context(self.library, self.book.id, wanted)):
            context = await self.reader.survey(title, subject, language)
            books.store_context(self.library, self.book.id, context, wanted)
        return context

    async def enrich(self, method_name: str, method: Method, context: BookContext, linker: Linker) -> None:
        report = self.reader.report
        found: asyncio.Queue[int | None] = asyncio.Queue()

        async def segment() -> None:
            language = context.language if self.captions else None
            await self._segment(method_name, method, language, found)
            for _ in range(links_at_once):
                found.put_nowait(None)

        async def link() -> None:
            while illustration_id := await found.get():
                await linker.link(illustration_id)
                report.advance(ILLUSTRATIONS)

        links_at_once = max(LINKS_AT_ONCE, self.reader.workers.capacity // 2)
        await together([segment(), *(link() for _ in range(links_at_once))])

    async def _segment(
        self, method_name: str, method: Method, language: str | None, found: "asyncio.Queue[int | None]"
    ) -> None:
        report, weights = self.reader.report, self.options.weights
        weights_hash = weights and hashlib.sha256(weights.read_bytes()).hexdigest()
        wanted = recipe(version("enrich-books"), method_name, weights_hash, language)
        # A run that lacks Tesseract or the backbone must not undo the work of one that had them.
        makeshift = method_name != self.options.method or not self.captions
        page_ids = register_pages(self.library, self.book.id, self.reader.pages)
        done = {
            page
            for page, made in page_recipes(self.library, self.book.id).items()
            if makeshift or made == wanted
        }
        report.expect(PAGES, len(page_ids))
        segmenter = Segmenter(method if done >= set(page_ids) else await self.reader.study(method), language)

        async def take(page: tuple[int, PageRef]) -> None:
            page_id, ref = page
            if page_id not in done and (segmented := await self.reader.read(ref, segmenter.with_images)):
                self._store(page_id, segmented, wanted)
            report.advance(PAGES)
            for illustration in page_illustrations(self.library, page_id):
                report.expect(ILLUSTRATIONS)
                found.put_nowait(illustration.id)

        await for_each(zip(page_ids, self.reader.pages, strict=True), take, self.reader.workers.capacity)

    def _store(self, page_id: int, page: SegmentedPage, made_by: str) -> None:
        assert page.image
        with self.library.transaction():
            store_page(self.library, page_id, page.layout, page.image, made_by)
            store_illustrations(
                self.library, page_id, list(zip(page.layout.illustrations, page.crops, strict=True))
            )
