"""Taking pages to workers: first a sample, to get to know the book, and then each in turn."""

import asyncio
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from enrich.captions import SAMPLE_PAGES, CaptionReader, survey_book
from enrich.captions.habit import Habit
from enrich.captions.survey import habit_rounds
from enrich.core.book_context import BookContext
from enrich.core.errors import InputError, OcrError, SourceError, WorkerError
from enrich.layout.method import STUDY_PAGES, Method, StudiesBook
from enrich.pages.model import PageRef
from enrich.pipeline import steps
from enrich.pipeline.concurrency import together
from enrich.pipeline.report import Report
from enrich.text.languages import resolve_language
from enrich.text.tesseract import installed_languages
from enrich.workers import Workers

R = TypeVar("R")

PAGE_FAILURES = (InputError, OcrError, SourceError, WorkerError)


def refuse_unknown_language(language: str | None) -> None:
    """A wrong call is refused before any work. A pack that is only missing is no wrong call."""
    if language:
        with suppress(OcrError):
            resolve_language(language)


def can_read_captions(language: str | None, report: Report) -> bool:
    """Without Tesseract or the language, the run goes on and leaves the captions for later."""
    try:
        resolve_language(language) if language else installed_languages()
    except OcrError as error:
        report.problem(f"{error} (Going on without captions; the same command reads them later.)")
        return False
    return True


@dataclass
class PageReader:
    pages: Sequence[PageRef]
    workers: Workers
    report: Report
    missed_a_sample: bool = False

    def spread(self, count: int) -> list[PageRef]:
        """Pages from all through the book."""
        count = min(count, len(self.pages))
        return [self.pages[(2 * part + 1) * len(self.pages) // (2 * count)] for part in range(count)]

    async def survey(self, title: str | None, subject: str | None, language: str | None) -> BookContext:
        language = language and resolve_language(language)
        samples = await self._sample(self.spread(SAMPLE_PAGES), steps.sample_words, language)
        context = survey_book(samples, title, subject, language)
        if context.notice:
            self.report.notice(context.notice)
        return context

    async def prepare(self, method: Method, captions: CaptionReader | None) -> steps.Segmenter:
        """Both, once they have studied the book."""
        segmenter, habit = steps.Segmenter(await self._study(method), captions), Habit()
        if not captions:
            return segmenter
        for places in habit_rounds(len(self.pages)):
            if not habit.is_known:
                habit = sum(await self._sample([self.pages[it] for it in places], segmenter.habit), habit)
        return replace(segmenter, captions=replace(captions, habit=habit))

    async def _study(self, method: Method) -> Method:
        if isinstance(method, StudiesBook) and (
            sample := await self._sample(self.spread(STUDY_PAGES), steps.sample_pixels)
        ):
            return await self.workers.run(steps.study_book, method, sample)
        return method

    async def read(self, ref: PageRef, step: Callable[..., R]) -> R | None:
        """None, and one line for the user, if the page fails."""
        try:
            return await self._run(ref, step)
        except PAGE_FAILURES as error:
            self.report.skipped_page(ref, error)
            return None

    async def _run(self, ref: PageRef, step: Callable[..., R], *arguments: Any) -> R:
        return await self.workers.run(step, await asyncio.to_thread(ref.load), *arguments)

    async def _sample(
        self, pages: Sequence[PageRef], step: Callable[..., list[R]], *arguments: Any
    ) -> list[R]:
        """A bad page is reported later, when its turn comes."""

        async def take(ref: PageRef) -> list[R]:
            try:
                return await self._run(ref, step, *arguments)
            except PAGE_FAILURES:
                self.missed_a_sample = True
                return []

        return [item for items in await together(map(take, pages)) for item in items]
