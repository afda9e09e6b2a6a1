"""The second phase of adding a book: its pictures are named, and further pages read where they need it."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import astuple, replace
from functools import partial
from importlib.metadata import version
from pathlib import Path

from enrich.captions.lettering import lettering_of_words
from enrich.core.book_context import BookContext
from enrich.core.errors import EnrichError, WorkerError
from enrich.core.geometry import Box
from enrich.core.lettering import Depth, Lettering
from enrich.core.subjects import PictureType, Subject
from enrich.library import Library, readings
from enrich.library.books import book_by_id, book_options
from enrich.library.illustrations import Illustration, book_illustrations, find_illustration
from enrich.library.images import load_descriptions, read_image
from enrich.library.page_text import book_numerals
from enrich.library.pages import StoredPage, book_pages, page_recipes
from enrich.library.rankings import mark_unranked
from enrich.library.subjects import store_identification
from enrich.matching import type_probabilities
from enrich.naming import (
    Book,
    BookPage,
    NameModel,
    Picture,
    load_model,
    name_by_caption,
    name_pictures,
    reading,
)
from enrich.pages.model import Scan
from enrich.pipeline.describing import Describer
from enrich.pipeline.options import recipe
from enrich.pipeline.report import Report
from enrich.pipeline.reprints import with_outside_names
from enrich.pipeline.steps import read_further
from enrich.subjects import BookFacts, queries_for
from enrich.subjects.catalogue import site_from_record
from enrich.text.analysis import FEWEST_WORDS
from enrich.text.languages import iso_code
from enrich.workers import Workers, for_each
from index.siglip import MEANING

NAMES = "Reading names"
NEARBY_PICTURES = 6  # either way; they are all that is weighed when one picture is named again

Needs = Callable[[Book, Sequence[Picture]], tuple[list[Picture], list[Picture]]]


async def name_book(
    library: Library,
    book_id: int,
    context: BookContext,
    describer: Describer,
    workers: Workers,
    report: Report,
) -> None:
    """Store the subjects and queries of each illustration of a book."""
    with suppress(WorkerError):  # it is reported when the illustration is linked
        await describer.describe_meaning([it.image.id for it in book_illustrations(library, book_id)])
    stored, model = StoredBook(library, book_id, context), name_model(library)
    wanted = recipe(version("enrich-books"), model.digest, stored.identity)
    if readings.names_recipe(library, book_id) != wanted:
        book = await stored.read_further(partial(reading.in_need, model=model), workers, report)
        found = name_pictures(book, model)
        with library.transaction():
            for illustration in stored.illustrations:
                readings.store_printed_names(library, illustration, found[illustration.id])
            readings.store_names_recipe(library, book_id, wanted if stored.is_whole else "")
    for illustration in stored.illustrations:
        _store_names(library, illustration.id, stored, model)


async def name_illustration(library: Library, illustration_id: int, describer: Describer) -> None:
    """Describe an illustration that a curator has drawn or changed, and name it again if that is due."""
    if illustration := find_illustration(library, illustration_id):
        with suppress(WorkerError):
            await describer.describe_meaning([illustration.image.id])
        rename_illustration(library, illustration)


def rename_illustration(library: Library, illustration: Illustration) -> None:
    """Let an illustration's subjects follow its caption. This reads no page, and loads no network."""
    survey = readings.stored_survey(library, illustration.book_id)
    stored = StoredBook(
        library, illustration.book_id, survey.context if survey else BookContext(), illustration
    )
    _store_names(library, illustration.id, stored, name_model(library))


def book_facts(library: Library, book_id: int, context: BookContext | None) -> BookFacts:
    """Return what a book's title, options and survey tell of all its pictures."""
    context = context or BookContext()
    title, language = book_by_id(library, book_id).title, iso_code(context.language)
    options = book_options(library, book_id)
    given = options.get("subject")
    site = site_from_record(title, language, options.get("place")) if given is None else given.strip()
    return BookFacts(title, language, site, context.vocabulary)


def name_model(library: Library) -> NameModel:
    own = library.settings.name_weights
    return load_model(Path(own).expanduser()) if own else load_model()


class StoredBook:
    """A book of the library as the naming step sees it.

    It shows only the pages that this run has asked for, though earlier runs may have stored more, so that the
    names do not depend on the library's history.

    :param around: an illustration, if only it and those near it are to be named.
    """

    def __init__(
        self, library: Library, book_id: int, context: BookContext, around: Illustration | None = None
    ) -> None:
        self._library, self._language, self.is_whole = library, context.language, True
        self.facts, self._recipes = book_facts(library, book_id, context), page_recipes(library, book_id)
        self._pages = {page.number: page for page in book_pages(library, book_id)}
        self._lettering, self._numerals = (
            readings.book_lettering(library, book_id),
            book_numerals(library, book_id),
        )
        self._depths = dict.fromkeys(self._pages, Depth.GLANCE)
        self.illustrations = book_illustrations(library, book_id)
        if around:
            place = [illustration.id for illustration in self.illustrations].index(around.id)
            self.illustrations = self.illustrations[
                max(0, place - NEARBY_PICTURES) : place + NEARBY_PICTURES + 1
            ]
        self._seen = _types_seen(library, self.illustrations)
        self._pictures = [*map(self.picture_of, self.illustrations)]

    def picture_of(self, illustration: Illustration) -> Picture:
        own, seen = illustration, self._seen.get(illustration.image.id, {})
        return Picture(
            own.id, own.page_number, own.box, own.rotation, own.as_region().caption, own.citation, seen
        )

    @property
    def identity(self) -> tuple[object, ...]:
        """All that the names depend on, for their recipe."""
        pages = [(it.id, it.image.hash, it.label, self._recipes.get(it.id)) for it in self._pages.values()]
        pictures = [
            (it.id, it.box, it.rotation, it.caption and astuple(it.caption), bool(it.seen))
            for it in self._pictures
        ]
        return self.facts.title, self.facts.site, self.facts.language, pages, pictures

    def as_read(self) -> Book:
        """Return the book with all that has ever been read of it."""
        depths = dict(sorted(self._lettering))  # of a page's depths, the greatest comes last
        self._depths = {number: depths.get(page.id, Depth.GLANCE) for number, page in self._pages.items()}
        return self._book()

    async def read_further(self, needs: Needs, workers: Workers, report: Report) -> Book:
        """Read what the unnamed pictures need, and return the book.

        First come their neighbours, then the book's lists, and last a closer look at the pictures themselves.
        """
        unnamed, plates = needs(book := self._book(), book.pictures)
        if unnamed:
            book = await self._read(reading.neighbours_of(book, unnamed), workers, report)
            unnamed, more_plates = needs(book, unnamed)
            plates += more_plates
        if unnamed:
            book = await self._read(reading.possible_lists(book), workers, report)
        while self._unread(requests := reading.whole_lists(book)):
            book = await self._read(requests, workers, report)
        unnamed, more_plates = needs(book, unnamed)
        return await self._read(reading.close_looks([*unnamed, *plates, *more_plates]), workers, report)

    def _unread(self, requests: reading.Requests) -> dict[int, Depth]:
        return {number: depth for number, depth in sorted(requests) if depth > self._depths[number]}

    async def _read(self, requests: reading.Requests, workers: Workers, report: Report) -> Book:
        async def take(number: int) -> None:
            page, depth = self._pages[number], unread[number]
            try:
                self._lettering[page.id, depth] = lettering = await self._read_page(page, depth, workers)
            except (EnrichError, OSError) as error:
                report.problem(f"page {number}: it was not read for the names of pictures: {error}")
                self.is_whole = False
            else:
                readings.store_lettering(self._library, page.id, replace(lettering, depth=depth))
            report.advance(NAMES)

        unread = self._unread(requests)
        due = [
            number
            for number, depth in unread.items()
            if (self._pages[number].id, depth) not in self._lettering
        ]
        if due:
            report.expect(NAMES, len(due))
            await for_each(due, take, workers.capacity)
        self._depths |= unread
        return self._book()

    async def _read_page(self, page: StoredPage, depth: Depth, workers: Workers) -> Lettering:
        """Take a text page's lines from its file's own text, or else have a worker read them."""
        figures = [it.as_region() for it in self.illustrations if it.page_id == page.id]
        words = () if figures else readings.own_words(self._library, page.id)
        if len(words) >= FEWEST_WORDS:
            return replace(
                lettering_of_words(words, self._lettering.get((page.id, Depth.GLANCE), Lettering())),
                depth=depth,
            )
        data = read_image(self._library, page.image.id)
        scan = Scan(page.file, page.number_in_file, data, size=(page.width, page.height))
        return await workers.run(read_further, scan, figures, depth, self._language)

    def _book(self) -> Book:
        pages = {}
        for number, page in self._pages.items():
            glance = self._lettering.get((page.id, Depth.GLANCE), Lettering())
            numerals = tuple(dict.fromkeys(filter(None, (page.label, *self._numerals[page.id]))))
            lettering = self._lettering.get((page.id, self._depths[number]), glance)
            pages[number] = BookPage(number, Box(0, 0, page.width, page.height), numerals, lettering)
        return Book(self.facts, pages, self._pictures)


def _types_seen(
    library: Library, illustrations: Iterable[Illustration]
) -> dict[int, dict[PictureType, float]]:
    """Return by image id the probability of each picture type, for the images whose meaning is described."""
    described = load_descriptions(
        library, [illustration.image.id for illustration in illustrations], [MEANING]
    )
    return {image_id: type_probabilities(description) for image_id, description in described.items()}


def _store_names(library: Library, illustration_id: int, stored: StoredBook, model: NameModel) -> None:
    """Store what a curator's caption, or else the book, or else a reprint or the catalogue says is shown.

    What a curator has set stays, and so does the entity of a subject that is named as before.
    """
    with library.transaction():
        if not (present := find_illustration(library, illustration_id)):
            return
        if present.caption and readings.has_typed_caption(library, present.id):
            found = name_by_caption(stored.facts, stored.picture_of(present), model)
        else:
            found = (
                readings.printed_names(library, present) or name_pictures(stored.as_read(), model)[present.id]
            )
        found = with_outside_names(library, present, found, stored.facts)
        if present.subjects_curated:
            sure = [subject for subject in present.subjects if not subject.is_doubtful]
            found = replace(found, queries=queries_for(sure), guessed=False)
        entities = {_wording(subject): subject for subject in present.subjects if subject.id}
        subjects = tuple(_with_entity(subject, entities.get(_wording(subject))) for subject in found.subjects)
        store_identification(library, present.id, replace(found, subjects=subjects))
        if subjects != present.subjects and not present.subjects_curated:
            mark_unranked(library, present.id)


def _wording(subject: Subject) -> tuple[object, ...]:
    return subject.name, subject.part, subject.qualifiers


def _with_entity(subject: Subject, resolved: Subject | None) -> Subject:
    if not resolved:
        return subject
    return replace(
        resolved, confidence=subject.confidence, named_by=subject.named_by, figures=subject.figures
    )
