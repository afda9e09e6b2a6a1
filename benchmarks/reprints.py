"""Finding reprints: the figures of `wide`, printed again with synthetic wear, among all the other figures."""

import asyncio
import hashlib
import json
from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import cycle
from pathlib import Path
from tempfile import TemporaryDirectory

import cv2
import numpy as np

from benchmarks.figures import DATA, Figure
from benchmarks.timing import cpu_seconds
from enrich.core.cores import use_one_thread
from enrich.core.geometry import Box
from enrich.core.jpeg import PICTURE_SIDE, decode_jpeg, encode_jpeg, encode_scan
from enrich.core.regions import Kind, Region
from enrich.library import Library
from enrich.library.books import all_books, create_book
from enrich.library.illustrations import (
    Illustration,
    book_illustrations,
    page_illustrations,
    store_illustrations,
)
from enrich.library.images import array_from_row, read_image, store_description
from enrich.library.likeness import PrintingIndex
from enrich.library.printings import other_printings
from enrich.pages import decode_image, image_files
from enrich.pipeline.describing import Describer
from enrich.pipeline.reprints import COMPARED, ReprintFinder, confirm
from enrich.workers import InlineWorkers
from index.images import Pixels, shrink, to_grey, to_rgb
from index.rankers.paper import GOLD, GoldRanker

Wear = Callable[[Pixels, np.random.Generator], Pixels]
SEED = 1  # the thresholds were chosen on the wear of seed 0
FEW, MANY = 1000, 100_000
TIMED = 30  # look-ups
SIDE = 900  # pixels at which the figures are held


def smaller(image: Pixels, rng: np.random.Generator) -> Pixels:
    return shrink(image, round(max(image.shape) * rng.uniform(0.4, 0.7)))


def darker(image: Pixels, rng: np.random.Generator) -> Pixels:
    """More ink, which thickens the lines, on darker paper."""
    inked = cv2.erode(image, np.ones((2, 2), np.uint8)) / 255
    return np.asarray(255 * rng.uniform(0.6, 0.85) * inked ** rng.uniform(1.2, 2), np.uint8)


def worn(image: Pixels, rng: np.random.Generator) -> Pixels:
    """Blurred lines, patches that took little ink, and cracks across the block."""
    grey = cv2.GaussianBlur(to_grey(image), (0, 0), rng.uniform(0.6, 1.3)).astype(np.float32)
    height, width = grey.shape
    paper = np.percentile(grey, 95)
    fading = np.clip(_cloud(rng, grey.shape, 12) + rng.normal(0, 0.15, grey.shape) - 0.35, 0, 0.9)
    faded = np.asarray(grey + fading * (paper - grey), np.uint8)
    for _ in range(3):
        start, end = ((int(rng.integers(width)), int(rng.integers(height))) for _ in range(2))
        cv2.line(faded, start, end, (float(paper),), 2)
    return faded


def trimmed(image: Pixels, rng: np.random.Generator) -> Pixels:
    top, bottom, left, right = (rng.uniform(0, 0.08, 4) * np.repeat(image.shape[:2], 2)).astype(int)
    return image[top : image.shape[0] - bottom, left : image.shape[1] - right]


def hand_coloured(image: Pixels, rng: np.random.Generator) -> Pixels:
    """Washes of colour with sharp edges, which do not follow the drawing."""
    washes = np.digitize(_cloud(rng, image.shape[:2], 6), [0.3, 0.5, 0.7])
    return np.asarray(to_rgb(image) * rng.uniform(0.45, 1, (4, 3))[washes], np.uint8)


def all_at_once(image: Pixels, rng: np.random.Generator) -> Pixels:
    for wear in (darker, worn, hand_coloured, trimmed, smaller):
        image = wear(image, rng)
    return image


WEARS: tuple[Wear, ...] = (smaller, darker, worn, trimmed, hand_coloured, all_at_once)


def _cloud(rng: np.random.Generator, shape: tuple[int, ...], cells: int) -> np.ndarray:
    return cv2.resize(rng.random((cells, cells)), shape[::-1], interpolation=cv2.INTER_CUBIC)


def printed_again(image: Pixels, wear: Wear, rng: np.random.Generator) -> Pixels:
    """A worn copy as it is scanned: a little askew, with noise and the loss of a JPEG."""
    copy = wear(image, rng)
    height, width = copy.shape[:2]
    turn = cv2.getRotationMatrix2D((width / 2, height / 2), rng.uniform(-1.5, 1.5), 1)
    askew = cv2.warpAffine(copy, turn, (width, height), borderMode=cv2.BORDER_REPLICATE)
    noisy = np.clip(askew + rng.normal(0, 4, (height, width, 1)[: askew.ndim]), 0, 255).astype(np.uint8)
    return decode_jpeg(encode_jpeg(noisy, PICTURE_SIDE).data)


def wide_figures() -> Iterator[tuple[str, Pixels]]:
    for truth_file in sorted((DATA / "wide").glob("*/truth.json")):
        truth = json.loads(truth_file.read_text(encoding="utf-8"))
        (wanted,) = (it["id"] for it in truth["categories"] if it["name"] == "illustration")
        for page in truth["images"]:
            boxes = [
                it["bbox"]
                for it in truth["annotations"]
                if (it["image_id"], it["category_id"]) == (page["id"], wanted)
            ]
            if boxes:
                path = truth_file.parent / "images" / Path(page["file_name"]).name
                pixels = decode_image(path.read_bytes(), str(path), max(page["width"], page["height"]))
                for number, box in enumerate(boxes):
                    yield f"{path.name} {number}", shrink(pixels[Box(*map(round, box)).slices], SIDE)


def other_figures() -> Iterator[tuple[str, Pixels]]:
    for folder in sorted([*DATA.glob("subjects/*/queries"), *DATA.glob("retrieval/*/queries")]):
        for path in image_files(folder):
            yield str(path.relative_to(DATA)), decode_image(path.read_bytes(), str(path), SIDE)


def add_alone(library: Library, name: str, pixels: Pixels) -> Illustration:
    """Store a figure as a book of its own, so that every other figure is compared with it."""
    book = create_book(
        library, f"figure-{hashlib.sha256(name.encode()).hexdigest()}", "", name, published=True
    )
    page_id = library.insert("pages", book_id=book.id, number=1, key="", file=name, number_in_file=1)
    region = Region(Kind.ILLUSTRATION, Box(0, 0, *pixels.shape[1::-1]))
    store_illustrations(library, page_id, [(region, encode_scan(pixels, PICTURE_SIDE))])
    return page_illustrations(library, page_id)[0]


def recall_and_false_pairs(finder: ReprintFinder, library: Library) -> Iterator[Figure]:
    rng, originals, copies = np.random.default_rng(SEED), {}, []
    for (name, pixels), wear in zip(wide_figures(), cycle(WEARS), strict=False):
        original = add_alone(library, name, pixels)
        originals[original.id] = name, original
        copies.append((wear, original, add_alone(library, f"{name} again", printed_again(pixels, wear, rng))))
    for name, pixels in other_figures():
        original = add_alone(library, name, pixels)
        originals[original.id] = name, original
    asyncio.run(finder.find([illustration for _, illustration in originals.values()]))
    asyncio.run(finder.find([copy for *_, copy in copies]))

    found = defaultdict(list)
    for wear, original, copy in copies:
        found[wear.__name__.replace("_", " ")].append(original in other_printings(library, copy))
    single = [outcome for wear in list(found)[:-1] for outcome in found[wear]]
    yield Figure(
        "reprints found, one kind of wear", float(np.mean(single)), at_least=0.95, note=f"of {len(single)}"
    )
    for name, outcomes in found.items():
        yield Figure(f"found: {name}", float(np.mean(outcomes)), note=f"of {len(outcomes)}")
    pairs = [
        f"{name} and {originals[other.id][0]}"
        for name, one in originals.values()
        for other in other_printings(library, one)
        if other.id in originals
        and other.id > one.id
        and other.image != one.image  # some files are in two sets
    ]
    yield Figure(
        f"pairs among {len(originals)} different figures", len(pairs), at_most=0, note="; ".join(pairs)
    )


def proposing_seconds(finder: ReprintFinder, library: Library, real: list[Illustration], size: int) -> float:
    """Fill the library up to a number of illustrations, and time the proposing of one's reprints.

    The new illustrations have mixtures of real vectors, and no picture.
    """
    rows = library.rows("SELECT * FROM descriptions WHERE descriptor = ? LIMIT 1000", [GOLD])
    vectors = np.array([array_from_row(row)[: PrintingIndex.length] for row in rows], np.float32)
    rng, model = np.random.default_rng(size), real[0]
    with library.transaction():
        for number in range(library.value("SELECT count(*) FROM illustrations"), size):
            image_id = library.insert("images", hash=f"{model.image.hash}/{number}", width=1, height=9)
            library.insert("illustrations", page_id=model.page_id, image_id=image_id, **model.box._asdict())
            mixture = vectors[rng.integers(len(vectors), size=3)].sum(axis=0) + rng.normal(
                0, 0.03, vectors.shape[1]
            )
            store_description(library, image_id, {GOLD: mixture.astype(np.float16)})
    finder.propose(model)  # the index catches up
    return cpu_seconds(lambda: [finder.propose(illustration) for illustration in real]) / len(real)


def look_up_times(finder: ReprintFinder, library: Library) -> Iterator[Figure]:
    """Time a look-up. It proposes and then confirms a few pictures, which costs the same in any library."""
    real = [it for book in all_books(library)[:TIMED] for it in book_illustrations(library, book.id)]
    own, *others = (read_image(library, it.image.id) for it in real[: COMPARED + 1])
    confirming = cpu_seconds(confirm, own, others)
    few, many = (proposing_seconds(finder, library, real, size) for size in (FEW, MANY))
    note = f"{MANY:,} illustrations against {FEW:,} or so"
    yield Figure("a look-up, CPU time", (many + confirming) / (few + confirming), at_most=3, note=note)
    yield Figure("its proposing alone", many / few, note=f"{many:.4f} s; confirming takes {confirming:.2f} s")


def measure() -> Iterator[Figure]:
    use_one_thread()
    with TemporaryDirectory() as scratch, Library(Path(scratch), create=True) as library:
        library.execute("PRAGMA synchronous = OFF")
        finder = ReprintFinder(Describer(library, GoldRanker(), InlineWorkers()))
        yield from recall_and_false_pairs(finder, library)
        yield from look_up_times(finder, library)
