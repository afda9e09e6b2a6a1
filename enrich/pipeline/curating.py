"""The small jobs that follow from what a curator does. They run in the caller's process."""

import asyncio

from enrich.core.errors import UsageError
from enrich.core.geometry import Box
from enrich.library import Library, books
from enrich.library.illustrations import Illustration, find_illustration
from enrich.library.images import store_description, store_image
from enrich.library.pages import StoredPage
from enrich.pipeline.describing import Describer, prepare_photograph
from enrich.pipeline.describing import cut_from_page as cut_from_page
from enrich.pipeline.fetching import book_sources, open_fetchers
from enrich.pipeline.linking import Linker
from enrich.pipeline.naming import book_facts, name_illustration
from enrich.pipeline.options import choose_ranker
from enrich.pipeline.report import Report, Summary
from enrich.workers import InlineWorkers
from index.rankers import DEFAULT_RANKER, without_captions
from index.ranking import Ranker


def library_ranker(library: Library) -> Ranker:
    """Return a ranker whose vectors the library's index holds. It needs no picture-and-text model."""
    return choose_ranker(without_captions(books.latest_ranker(library) or DEFAULT_RANKER), library.settings)


def search_again(library: Library, illustration_id: int) -> Summary:
    """Follow a changed box, caption or query through, with the sources that the book was added with."""
    illustration, report = _require(library, illustration_id), Report()
    book_id, limit = illustration.book_id, books.book_options(library, illustration.book_id)["candidates"]
    facts = book_facts(library, book_id, books.book_context(library, book_id))
    ranker = choose_ranker(_ranker_name(library, illustration), library.settings)
    describer = Describer(library, ranker, InlineWorkers())
    with asyncio.Runner() as loop:
        loop.run(name_illustration(library, illustration_id, describer))
        if specs := book_sources(library, book_id, report):
            with open_fetchers(library, specs, limit) as fetchers:
                linker = Linker(describer, fetchers, facts, report, replace_rankings=False)
                loop.run(linker.link([illustration_id]))
    return Summary(books.book_by_id(library, illustration.book_id), tuple(report.problems))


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
