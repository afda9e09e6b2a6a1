"""The site's times on loopback at 100,000 illustrations, against those at 1,000.

Both libraries are made up, of books alike in size. Requests go to the two servers in turn.
"""

import random
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from functools import partial
from itertools import chain
from pathlib import Path

import numpy as np
import requests

from benchmarks.figures import Figure
from benchmarks.served import CURATOR, PASSWORD, Server, new_session
from enrich.core.geometry import Box
from enrich.core.regions import Word
from enrich.core.subjects import Subject
from enrich.library import Library
from enrich.library.curators import add_curator
from enrich.library.images import store_description
from enrich.library.likeness import IllustrationIndex, LikenessIndex
from enrich.library.page_text import store_page_text
from enrich.library.subjects import dump_subjects
from enrich.pipeline import library_ranker
from index.ranking import Ranker
from index.siglip import MEANING, WIDTH, load_siglip
from index.vectors import unit

Row = dict[str, object]

SMALL, LARGE = 1000, 100_000
PER_BOOK = 40
LINKS = 5  # of each illustration: one approved or sure, one sure, the rest weak
ROUNDS = 31
CLUSTERS = 300
PER_SUBJECT = 10
WORDS_PER_PAGE, VOCABULARY = 20, 5000  # a real page has more, but only the pages that are shown are read
SHOWN = "uccello"
THINGS = ("tower", "porch", "nave", "crypt", "cloister", "choir", "font", "window", "gate", "bridge")
SIDES = ("north", "south", "east", "west")
TYPES, DECADES = ("view", "plan", "object", "portrait"), range(1850, 1910, 10)
MOST_KILOBYTES = 500
AREA = {"width": 1200, "height": 900}
CREDIT = {"revision": "", "source": "commons", "title": "A photograph", "licence": "CC0 1.0"}

# From the number of an illustration to a path.
READER_PATHS: dict[str, Callable[[int], str]] = {
    "Shelf": lambda _: "/",
    "Contact sheet": lambda n: f"/books/book-{(n - 1) // PER_BOOK}",
    "Page": lambda n: f"/pages/{n}",
    "Then and now": lambda n: f"/illustrations/{n}",
    "Subject": lambda n: f"/subjects/Q{(n - 1) // PER_SUBJECT + 1}",
    "More like this": lambda n: f"/illustrations/{n}/similar",
    "API, a book's illustrations": lambda n: f"/api/books/book-{(n - 1) // PER_BOOK}/illustrations",
}
BROWSING_PATHS: dict[str, Callable[[int], str]] = {
    "Map": lambda _: "/map",
    "Map, the pins of the world": lambda _: "/map/pins",
    "Map, the pins of a region": lambda n: f"/map/pins?area=44,2,{46 + n % 7},{6 + n % 7 * 2}",
    "Map of a book": lambda n: f"/books/book-{(n - 1) // PER_BOOK}/map",
    "Browse": lambda _: "/browse",
    "Browse by type": lambda n: f"/browse?type={TYPES[n % len(TYPES)]}",
    "Browse by date": lambda n: f"/browse?decade={DECADES[n % len(DECADES)]}",
    "Subjects from A to Z": lambda n: f"/subjects?letter={THINGS[n % 10][0]}",
}
# Words that come again cost the text model nothing, which leaves the library's share the largest.
SEARCHES: dict[str, Callable[[int], str]] = {
    "a word in every caption": lambda _: "the",
    "two common words": lambda n: f"{SIDES[n % 4]}+{THINGS[n % 10]}",
    "a rare word, new each time": lambda n: f"place{n}",
    "the beginning of a word": lambda _: "cloist",
    "a subject": lambda _: "monument7",
    "a word on every page": lambda _: "pilgrims",
    "what pictures show": lambda _: SHOWN,
    "no result": lambda _: "zeppelin",
}


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        paths = [make_library(Path(folder, str(size)), size) for size in (SMALL, LARGE)]
        with Server(paths[0]) as small, Server(paths[1]) as large:
            readers = [(server, new_session()) for server in (small, large)]
            for name, path in READER_PATHS.items():
                yield _compare(name, path, readers, at_most=2)
            for name, path in BROWSING_PATHS.items():
                yield _compare(name, path, readers, at_most=3)
            sizes = (len(readers[1][1].get(large.url + path(1)).content) for path in BROWSING_PATHS.values())
            yield Figure("Largest of those replies, KB", max(sizes) / 1000, at_most=MOST_KILOBYTES)
            for name, words in SEARCHES.items():
                yield _compare(f"Search, {name}", partial(_search_path, words), readers, at_most=3)
            curators = [(server, server.log_in()) for server in (small, large)]
            yield _compare("Curator's review", lambda n: f"/curate/illustrations/{n}", curators, at_most=2)
            yield _compare("Curator's queue", lambda _: "/curate/", curators, at_most=3)


def _search_path(words: Callable[[int], str], number: int) -> str:
    return f"/search?q={words(number)}"


def _compare(
    name: str,
    path: Callable[[int], str],
    visitors: list[tuple[Server, requests.Session]],
    at_most: float,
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


def make_library(path: Path, size: int) -> Path:
    """One illustration to a page, both with the same id. Every image has a row of its own, but no file."""
    chance, ids = random.Random(0), range(1, size + 1)
    with Library(path, create=True) as library, _in_memory(library):
        add_curator(library, CURATOR, PASSWORD)
        ranker, fill = library_ranker(library), partial(_fill, library)
        images = range((2 + LINKS) * size)  # those of illustrations, then of pages, then of links
        fill("images", ({"hash": f"{n:064x}", **AREA} for n in images))
        fill("books", (_book(n, chance) for n in range(size // PER_BOOK)))
        fill("pages", (_page(n, size + n) for n in ids))
        fill("illustrations", (_illustration(n, ranker.name, chance) for n in ids))
        fill("candidates", ({"url": f"https://example.org/{n}", **CREDIT} for n in range(LINKS * size)))
        fill("links", (_link(n, 2 * size + n + 1, chance) for n in range(LINKS * size)))
        for number in ids:
            _add_subject_and_text(library, number, chance)
        _index(library, ranker, ids)
    return path


def _in_memory(library: Library) -> AbstractContextManager[None]:
    """One transaction that goes to the disk only at its end. The servers open the library as usual."""
    library.execute("PRAGMA temp_store = MEMORY")
    library.execute("PRAGMA cache_size = -600000")
    return library.transaction()


def _fill(library: Library, table: str, rows: Iterator[Row]) -> None:
    first = next(rows)
    marks = ", ".join(f":{name}" for name in first)
    library.execute_many(f"INSERT INTO {table} ({', '.join(first)}) VALUES ({marks})", chain([first], rows))


def _book(number: int, chance: random.Random) -> Row:
    details = {"title": f"Book {chance.random()}", "year": DECADES[number % len(DECADES)]}
    return {"name": f"book-{number}", "origin": "", "published": 1, **details}


def _page(page_id: int, image_id: int) -> Row:
    book, place = divmod(page_id - 1, PER_BOOK)
    scan = {"key": "", "file": "", "number_in_file": 1, "image_id": image_id, **AREA}
    return {"book_id": book + 1, "number": place + 1, **scan}


def _illustration(number: int, ranker: str, chance: random.Random) -> Row:
    caption = f"The {chance.choice(SIDES)} {chance.choice(THINGS)} of Place{number}"
    return {
        "page_id": number,
        "image_id": number,
        "x": 0,
        "y": 0,
        **AREA,
        "caption": caption,
        "picture": chance.choice(TYPES),
        "ranker": ranker,
    }


def _link(number: int, image_id: int, chance: random.Random) -> Row:
    owner, place = divmod(number, LINKS)
    status = "approved" if place == 0 and chance.random() < 0.5 else "suggested"
    score = 1 - place / 10
    ranking = {
        "score": score,
        "base_score": score,
        "match": "weak" if place > 1 else "same",
        "status": status,
    }
    return {"illustration_id": owner + 1, "image_id": image_id, "candidate_id": number + 1, **ranking}


def _add_subject_and_text(library: Library, number: int, chance: random.Random) -> None:
    entity = (number - 1) // PER_SUBJECT + 1
    own = random.Random(entity)  # most subjects lie in Europe, and the rest anywhere
    place = (
        (own.gauss(48, 5), own.gauss(8, 8)) if entity % 5 else (own.uniform(-50, 70), own.uniform(-180, 180))
    )
    name = f"{THINGS[entity % 10]} of Monument{entity}"
    subjects = dump_subjects([Subject(name, id=f"Q{entity}", coordinates=place)])
    library.update("illustrations", number, subjects=subjects)
    text = ["pilgrims", *(f"word{chance.randrange(VOCABULARY)}" for _ in range(WORDS_PER_PAGE - 1))]
    store_page_text(library, number, [Word(word, Box(0, 0, 90, 30)) for word in text], [])


def _index(library: Library, ranker: Ranker, image_ids: range) -> None:
    """Made-up vectors of the ranker's length, in clusters as real ones are."""
    chance, descriptor = np.random.default_rng(0), ranker.search_descriptor
    like = ranker.describe(chance.integers(0, 256, (64, 64), np.uint8))[descriptor]
    centres = chance.normal(size=(CLUSTERS, like.size))
    meanings = chance.normal(size=(CLUSTERS, WIDTH))
    meanings[: CLUSTERS // 20] += 6 * load_siglip().embed_text(SHOWN)  # one picture in twenty shows it
    for image_id in image_ids:
        cluster = chance.integers(CLUSTERS)
        look = unit(centres[cluster] + chance.normal(size=like.size)).astype(like.dtype)
        meaning = unit(meanings[cluster] + chance.normal(size=WIDTH)).astype(np.float16)
        store_description(library, image_id, {descriptor: look, MEANING: meaning})
    LikenessIndex(library, descriptor).save()
    IllustrationIndex(library).save()
