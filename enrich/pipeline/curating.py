"""The small jobs that follow from what a curator does. They run in the caller's process."""

import asyncio
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache, partial

from enrich.core.errors import UsageError
from enrich.core.geometry import Box
from enrich.library import Library, books
from enrich.library.illustrations import Illustration, find_illustration
from enrich.library.images import store_description, store_image
from enrich.library.pages import StoredPage
from enrich.library.worksheet import SheetEdits, read_sheet, store_sheet
from enrich.pipeline.describing import Describer, prepare_photograph
from enrich.pipeline.describing import cut_from_page as cut_from_page
from enrich.pipeline.fetching import book_sources, open_fetchers
from enrich.pipeline.linking import Linker
from enrich.pipeline.naming import book_facts, name_illustration
from enrich.pipeline.options import choose_ranker
from enrich.pipeline.report import Report, Summary
from enrich.pipeline.reprints import ReprintFinder, lend_names
from enrich.subjects import BookFacts, name_subject
from enrich.workers import InlineWorkers
from index.rankers import DEFAULT_RANKER, without_captions
from index.ranking import Ranker


def library_ranker(library: Library) -> Ranker:
    """Return a ranker whose vectors the library's index holds. It needs no picture-and-text model."""
    return choose_ranker(without_captions(books.latest_ranker(library) or DEFAULT_RANKER), library.settings)


def search_again(library: Library, illustration_id: int) -> Summary:
    """Follow a changed box, caption, subject or query through, also to the printings that share its name."""
    illustration, report = _require(library, illustration_id), Report()
    follow_changes(library, [illustration], report)
    return Summary(books.book_by_id(library, illustration.book_id), tuple(report.problems))


def follow_changes(library: Library, illustrations: Sequence[Illustration], report: Report) -> None:
    """Name and link changed illustrations again, each with the ranker and the sources of its own book."""

    @cache
    def describer(ranker_name: str) -> Describer:
        return Describer(library, choose_ranker(ranker_name, library.settings), InlineWorkers())

    def in_groups(some: Iterable[Illustration]) -> dict[tuple[int, str], list[Illustration]]:
        groups = defaultdict(list)
        for each in {each.id: each for each in some}.values():
            groups[each.book_id, _ranker_name(library, each)].append(each)
        return groups

    async def follow() -> None:
        for (_, ranker_name), group in in_groups(illustrations).items():
            await ReprintFinder(describer(ranker_name)).find(group)
            for each in group:
                await name_illustration(library, each.id, describer(ranker_name))
        borrowers = lend_names(library, illustrations)
        for (book_id, ranker_name), group in in_groups([*borrowers, *illustrations]).items():
            await _link(describer(ranker_name), book_id, [each.id for each in group], report)

    asyncio.run(follow())


async def _link(describer: Describer, book_id: int, illustration_ids: Sequence[int], report: Report) -> None:
    library = describer.library
    if specs := book_sources(library, book_id, report):
        with open_fetchers(library, specs, books.book_options(library, book_id)["candidates"]) as fetchers:
            linker = Linker(describer, fetchers, _facts(library, book_id), report, replace_rankings=False)
            await linker.link(illustration_ids)


def import_sheet(library: Library, data: bytes, name: str, curator: str) -> SheetEdits:
    """Store the edited cells of a sheet of corrections as one decision. The caller has them searched for."""
    facts = cache(partial(_facts, library))
    with library.transaction():
        edits = read_sheet(library, data, name)
        store_sheet(library, curator, edits, lambda shown, typed: name_subject(typed, facts(shown.book_id)))
    return edits


def _facts(library: Library, book_id: int) -> BookFacts:
    return book_facts(library, book_id, books.book_context(library, book_id))


def crop_illustration(library: Library, page: StoredPage, box: Box, rotation: int) -> int:
    """Store the upright crop of a box that a curator drew, and return its image's id."""
    return store_image(library, cut_from_page(library, page, box, rotation))


def store_photograph(library: Library, illustration_id: int, data: bytes, name: str) -> int:
    """Store and describe an image that a curator brings for an illustration, and return its id."""
    ranker_name = without_captions(_ranker_name(library, _require(library, illustration_id)))
    jpeg, description = prepare_photograph(data, name, choose_ranker(ranker_name, library.settings))
    with library.transaction():
        image_id = store_image(library, jpeg)
        store_description(library, image_id, description)
    return image_id


def _require(library: Library, illustration_id: int) -> Illustration:
    if not (illustration := find_illustration(library, illustration_id)):
        raise UsageError("This illustration has been deleted.")
    return illustration


def _ranker_name(library: Library, illustration: Illustration) -> str:
    return illustration.ranker or books.book_options(library, illustration.book_id)["ranker"]
