"""The small jobs that follow from what a curator does. They run in the caller's process."""

import asyncio

from enrich.core.book_context import BookContext
from enrich.core.errors import UsageError
from enrich.core.geometry import Box, turn_clockwise
from enrich.core.jpeg import PICTURE_SIDE, Jpeg, decode_jpeg, encode_jpeg
from enrich.library import Library, books
from enrich.library.illustrations import Illustration, find_illustration
from enrich.library.images import read_image, store_description, store_image
from enrich.library.pages import StoredPage
from enrich.pipeline import steps
from enrich.pipeline.choices import choose_ranker
from enrich.pipeline.describing import Describer
from enrich.pipeline.fetching import book_sources, open_fetchers
from enrich.pipeline.linking import Linker
from enrich.pipeline.ranking import rerank as rerank
from enrich.pipeline.report import Report, Summary
from enrich.workers import InlineWorkers
from index.rankers import DEFAULT_RANKER, without_captions
from index.ranking import Ranker


def library_ranker(library: Library) -> Ranker:
    """A ranker whose vectors the library's index holds. It needs no picture-and-text model."""
    return choose_ranker(without_captions(books.latest_ranker(library) or DEFAULT_RANKER), library.settings)


def search_again(library: Library, illustration_id: int) -> Summary:
    """Follow a changed box, caption or query through, with the sources that the book was added with."""
    illustration, report = _require(library, illustration_id), Report()
    options = books.book_options(library, illustration.book_id)
    context = books.book_context(library, illustration.book_id) or BookContext()
    ranker = choose_ranker(_ranker_name(library, illustration), library.settings)
    describer = Describer(library, ranker, InlineWorkers(), report)
    if specs := book_sources(library, illustration.book_id, report):
        with open_fetchers(library, specs, options["candidates"]) as fetchers:
            linker = Linker(describer, fetchers, context, report, replace_rankings=False)
            asyncio.run(linker.link(illustration_id))
    return Summary(books.book_by_id(library, illustration.book_id), tuple(report.problems))


def crop_illustration(library: Library, page: StoredPage, box: Box, rotation: int) -> int:
    """Store the upright crop of a box that a curator drew, and return its image's id."""
    return store_image(library, cut_from_page(library, page, box, rotation))


def cut_from_page(library: Library, page: StoredPage, box: Box, rotation: int) -> Jpeg:
    pixels = decode_jpeg(read_image(library, page.image.id))
    crop = pixels[box.scaled(page.image.width / page.width).slices]
    if not crop.size:
        raise UsageError("The box is empty, or lies outside the page.")
    return encode_jpeg(turn_clockwise(crop, rotation), PICTURE_SIDE)


def store_photograph(library: Library, illustration_id: int, data: bytes, name: str) -> int:
    """Store and describe an image that a curator brings for an illustration, and return its id."""
    ranker_name = without_captions(_ranker_name(library, _require(library, illustration_id)))
    jpeg, description = steps.prepare_photograph(data, name, choose_ranker(ranker_name, library.settings))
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
