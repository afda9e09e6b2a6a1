"""What is known of a picture from outside its own pages: from its other printings, and from the catalogue."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from operator import attrgetter

from enrich.core.errors import WorkerError
from enrich.core.geometry import Box
from enrich.core.jpeg import decode_jpeg
from enrich.core.subjects import Figure, Identification, NamedBy, Place
from enrich.library import books, printings
from enrich.library.database import Library
from enrich.library.illustrations import Illustration, find_illustration, illustration_ids
from enrich.library.images import StoredImage, load_descriptions, read_image
from enrich.library.likeness import PrintingIndex
from enrich.library.pages import page_count
from enrich.library.rankings import mark_unranked
from enrich.library.subjects import store_identification
from enrich.pipeline.describing import Describer
from enrich.subjects import BookFacts
from enrich.subjects.catalogue import named_by_record, with_place
from enrich.workers import for_each
from index.printings import LONG_SIDE, are_reprints, take_impression
from index.rankers.paper import GOLD

NEIGHBOURS = 48  # asked of the index. Many lie in the same book, whose pictures share a style
COMPARED = 4  # of those that are left, by geometry
MAX_RESHAPING = 1.35  # how far trimming and a looser box may change the ratio of a picture's sides
SINGLE_SHEET = 2  # pages: a print or a postcard, and its back


class ReprintFinder:
    """Finds each illustration's printings in other books. GOLD proposes them, and geometry confirms them."""

    def __init__(self, describer: Describer) -> None:
        self._describer, self._library = describer, describer.library

    @cached_property
    def index(self) -> PrintingIndex:
        return PrintingIndex(self._library)

    async def find(self, illustrations: Sequence[Illustration]) -> None:
        """Look for the printings of those illustrations for which that has not been done, and store them."""
        if GOLD not in self._describer.ranker.descriptors:
            return
        due = printings.unsearched_images(self._library, [it.image.id for it in illustrations])
        waiting = [illustration for illustration in illustrations if illustration.image.id in due]
        await for_each(waiting, self._find, self._describer.workers.capacity)

    async def _find(self, illustration: Illustration) -> None:
        library, image_id = self._library, illustration.image.id
        with suppress(WorkerError):  # linking reports it, and the next run tries again
            await self._describer.describe_looks([image_id])
            confirmed = []
            if proposed := self.propose(illustration):
                own, *others = (read_image(library, it) for it in (image_id, *proposed))
                confirmed = [
                    proposed[place] for place in await self._describer.workers.run(confirm, own, others)
                ]
            printings.store_printings(library, image_id, confirmed)

    def propose(self, illustration: Illustration) -> list[int]:
        """Return the ids of the most similar images in other books, one for each block."""
        image = illustration.image
        vector = load_descriptions(self._library, [image.id], [GOLD])[image.id][GOLD]
        nearest = [found for found, _ in self.index.search(vector, NEIGHBOURS) if found != image.id]
        by_block: dict[int, int] = {}
        for other, block in printings.images_in_other_books(self._library, nearest, illustration.book_id):
            if _have_one_shape(image, other):
                by_block.setdefault(block, other.id)
        return list(by_block.values())[:COMPARED]


def confirm(own: bytes, others: Sequence[bytes]) -> list[int]:
    """Return the places of those stored images that are reprints of the first. This is a worker's step."""
    first, *rest = (take_impression(decode_jpeg(data, LONG_SIDE)) for data in (own, *others))
    return [place for place, other in enumerate(rest) if are_reprints(first, other)]


def _have_one_shape(one: StoredImage, other: StoredImage) -> bool:
    ratio = one.width * other.height / (one.height * other.width)
    return 1 / MAX_RESHAPING <= ratio <= MAX_RESHAPING


def with_outside_names(
    library: Library, illustration: Illustration, found: Identification, book: BookFacts
) -> Identification:
    """Complete what a book itself says of a picture.

    A picture that it does not name takes the name of another printing, or that of its catalogue record if
    it is a single print. The place in the record is context for any name.
    """
    options = books.book_options(library, illustration.book_id)
    if found.guessed or all(subject.is_doubtful for subject in found.subjects):
        is_print = options.get("title") and _is_single_print(library, illustration)
        if is_print and (by_record := named_by_record(found, book)):
            found = by_record
        elif borrowed := _borrowed(library, illustration, found):
            return borrowed
    return with_place(found, options.get("place"))


def lend_names(library: Library, illustrations: Sequence[Illustration]) -> list[Illustration]:
    """Pass some illustrations' names on to their uncaptioned printings. Return those that need linking."""
    waiting: dict[int, Illustration] = {}
    for illustration in illustrations:
        with library.transaction():
            for other in printings.other_printings(library, illustration):
                if not other.subjects_curated and (_has_borrowed(other) or not other.is_named):
                    _lend_to(library, other)
                    if (named := find_illustration(library, other.id)) and not named.ranker:
                        waiting[other.id] = named
    return list(waiting.values())


def _lend_to(library: Library, borrower: Illustration) -> None:
    own = Identification(
        () if _has_borrowed(borrower) else borrower.subjects, picture=borrower.stated_picture
    )
    wording = attrgetter("name", "part", "qualifiers", "figures")
    found = _borrowed(library, borrower, own) or (own if _has_borrowed(borrower) else None)
    if found and [*map(wording, found.subjects)] != [*map(wording, borrower.subjects)]:
        store_identification(library, borrower.id, found)
        mark_unranked(library, borrower.id)


def _borrowed(library: Library, illustration: Illustration, own: Identification) -> Identification | None:
    """Return the subjects of the best named printing: a curator's, or else the surest, or else the oldest."""
    others = [] if illustration.caption else printings.other_printings(library, illustration)
    if not (lenders := [other for other in others if other.is_named and not _has_borrowed(other)]):
        return None
    lender = max(lenders, key=lambda other: (other.subjects_curated, other.subjects[0].confidence))
    subjects = tuple(
        replace(
            subject,
            named_by=NamedBy(Place.REPRINT, text=subject.named_by.text if subject.named_by else subject.name),
            figures=tuple(
                _moved(it, lender, illustration)
                for it in subject.figures
                if lender.rotation == illustration.rotation
            ),
        )
        for subject in lender.sure_subjects
    )
    return Identification(subjects, lender.queries, lender.stated_picture or own.picture)


def _moved(figure: Figure, source: Illustration, target: Illustration) -> Figure:
    """Return a figure at the same place in another printing's box."""
    across, down = target.box.width / source.box.width, target.box.height / source.box.height
    left, top = (
        target.box.x + (figure.box.x - source.box.x) * across,
        target.box.y + (figure.box.y - source.box.y) * down,
    )
    return replace(
        figure,
        box=Box.from_edges(left, top, left + figure.box.width * across, top + figure.box.height * down),
    )


def _has_borrowed(illustration: Illustration) -> bool:
    mentions = (subject.named_by for subject in illustration.sure_subjects)
    return not illustration.subjects_curated and any(it and it.how is Place.REPRINT for it in mentions)


def _is_single_print(library: Library, illustration: Illustration) -> bool:
    pages = page_count(library, illustration.book_id)
    return pages <= SINGLE_SHEET and illustration_ids(library, illustration.book_id)[:1] == [illustration.id]
