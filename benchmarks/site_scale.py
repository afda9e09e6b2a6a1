"""The site's times on loopback at 100,000 illustrations, against those at 1,000.

Both libraries are made up, of books alike in size. Requests go to the two servers in turn.
"""

import random
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import requests

from benchmarks.figures import Figure
from benchmarks.served import CURATOR, PASSWORD, Server, new_session
from enrich.library import Library
from enrich.library.books import all_books
from enrich.library.curators import add_curator
from enrich.library.illustrations import book_illustrations
from enrich.library.images import store_description
from enrich.library.likeness import LikenessIndex
from enrich.pipeline import library_ranker
from index.vectors import unit

SMALL, LARGE = 1000, 100_000
PER_BOOK = 40
LINKS = 5  # of each illustration: one approved or sure, one sure, the rest weak
ROUNDS = 41
CLUSTERS = 300
THINGS = ("tower", "porch", "nave", "crypt", "cloister", "choir", "font", "window", "gate", "bridge")
SIDES = ("north", "south", "east", "west")

# From the number of an illustration to a path.
READER_PATHS: dict[str, Callable[[int], str]] = {
    "Shelf": lambda _: "/",
    "Contact sheet": lambda n: f"/books/book-{(n - 1) // PER_BOOK}",
    "Page": lambda n: f"/pages/{n}",
    "Then and now": lambda n: f"/illustrations/{n}",
    "Search, a word in every caption": lambda _: "/search?q=the",
    "Search, two common words": lambda n: f"/search?q={SIDES[n % 4]}+{THINGS[n % 10]}",
    "Search, a rare word": lambda n: f"/search?q=place{n}",
    "Search, the beginning of a word": lambda _: "/search?q=cloist",
    "Search, no result": lambda _: "/search?q=zeppelin",
    "More like this": lambda n: f"/illustrations/{n}/similar",
    "API, a book's illustrations": lambda n: f"/api/books/book-{(n - 1) // PER_BOOK}/illustrations",
}
# These count what is left in the whole library, and so grow with it.
CURATOR_PATHS: dict[str, Callable[[int], str]] = {
    "Curator's queue": lambda _: "/curate/",
    "Curator's review": lambda n: f"/curate/illustrations/{n}",
}


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        paths = [make_library(Path(folder, str(size)), size) for size in (SMALL, LARGE)]
        with Server(paths[0]) as small, Server(paths[1]) as large:
            readers = [(server, new_session()) for server in (small, large)]
            for name, path in READER_PATHS.items():
                yield _compare(name, path, readers, at_most=2)
            curators = [(server, server.log_in()) for server in (small, large)]
            for name, path in CURATOR_PATHS.items():
                yield _compare(name, path, curators, at_most=None)


def _compare(
    name: str,
    path: Callable[[int], str],
    visitors: list[tuple[Server, requests.Session]],
    at_most: float | None,
) -> Figure:
    chance = random.Random(0)
    seconds: dict[int, list[float]] = {SMALL: [], LARGE: []}
    for _ in range(ROUNDS):
        for size, (server, session) in zip(seconds, visitors, strict=True):
            start = time.perf_counter()
            session.get(server.url + path(chance.randint(1, size))).raise_for_status()
            seconds[size].append(time.perf_counter() - start)
    small, large = (1000 * statistics.median(times) for times in seconds.values())
    return Figure(
        f"{name}: large ÷ small", large / small, at_most=at_most, note=f"{small:.1f} and {large:.1f} ms"
    )


def make_library(path: Path, illustrations: int) -> Path:
    """One illustration to a page. Every image has a row of its own, though no file."""
    chance = random.Random(0)
    with Library(path, create=True) as library, library.transaction():
        add_curator(library, CURATOR, PASSWORD)
        for number in range(illustrations):
            if number % PER_BOOK == 0:
                name = f"book-{number // PER_BOOK}"
                book = library.insert(
                    "books", name=name, origin=name, title=f"{chance.random()}", published=1
                )
            caption = f"The {chance.choice(SIDES)} {chance.choice(THINGS)} of Place{number + 1}"
            _add_page(library, book, number % PER_BOOK + 1, caption, chance)
        _index_illustrations(library)
    return path


def _index_illustrations(library: Library) -> None:
    """Made-up vectors of the default ranker's length, in clusters as real ones are."""
    ranker, chance = library_ranker(library), np.random.default_rng(0)
    like = ranker.describe(chance.integers(0, 256, (64, 64), np.uint8))[ranker.search_descriptor]
    centres = chance.normal(size=(CLUSTERS, like.size))
    for book in all_books(library):
        for illustration in book_illustrations(library, book.id):
            vector = unit(centres[chance.integers(CLUSTERS)] + chance.normal(size=like.size))
            store_description(
                library, illustration.image.id, {ranker.search_descriptor: vector.astype(like.dtype)}
            )
    LikenessIndex(library, ranker.search_descriptor).save()


def _add_page(library: Library, book: int, number: int, caption: str, chance: random.Random) -> None:
    def image() -> int:
        return library.insert("images", hash=chance.randbytes(32).hex(), width=1200, height=900)

    size = {"width": 1200, "height": 900}
    scan = {"key": "", "file": "", "number_in_file": 1, "image_id": image()}
    page = library.insert("pages", book_id=book, number=number, **scan, **size)
    owner = library.insert("illustrations", page_id=page, x=0, y=0, image_id=image(), caption=caption, **size)
    for place in range(LINKS):
        credit = {"source": "commons", "title": caption, "licence": "CC0 1.0"}
        candidate = library.insert(
            "candidates", url=f"https://example.org/{owner}/{place}", revision="", **credit
        )
        status = "approved" if place == 0 and chance.random() < 0.5 else "suggested"
        ranking = {"score": 1 - place / 10, "weak": place > 1, "status": status}
        library.insert("links", illustration_id=owner, image_id=image(), candidate_id=candidate, **ranking)
