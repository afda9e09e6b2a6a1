"""Training the model that chooses names, and the one that tells a page's lines apart."""

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from sklearn.ensemble import HistGradientBoostingClassifier
from sklearn.linear_model import LogisticRegression

from enrich.captions import roles
from enrich.core.errors import UsageError
from enrich.core.settings import Settings
from enrich.core.trees import BoostedTrees
from enrich.core.weights import write_weights
from enrich.library import Library
from enrich.matching import type_probabilities
from enrich.naming.candidates import Span
from enrich.naming.features import Described, Describer, Row, describe_picture, describe_span, in_context
from enrich.naming.model import CATEGORIES, WORTH_WEIGHING, Judge, NameModel, as_matrix
from enrich.pages import decode_image
from enrich.research.evaluation.layout.datasets import read_dataset
from enrich.research.evaluation.layout.trials import Runner
from enrich.research.naming.books import Shelf, plate_books
from enrich.research.naming.synthetic import LabelledBook, synthetic_book
from enrich.research.naming.things import CATEGORY_OF_SET, Thing, real_figures
from enrich.research.naming.truth import Shown, is_false, keys_of, true_words
from enrich.workers import open_workers, parallel_map
from index.siglip import MEANING, load_siglip

SYNTHETIC_BOOKS = 450
ROLE_BOOKS = 900
REAL_WEIGHT = 2.0  # of a real book's candidate, against a synthetic one's
EASY_SHARE = 0.3  # of the wrong candidates from running text that are learned from; they are nearly all alike
INNER_FOLDS = 2
LONGEST_SIDE = 800  # pixels, of a figure that is described

# More of one of these never makes a name less likely, or more likely. Synthetic books cannot teach otherwise.
SPEAKS_FOR = {
    "plate agrees", "page agrees", "order from before", "order from after", "order from both", "role: title",
    "key in the picture", "also on another page", "size to largest", "first score", "lead",
    "others are named there", "more than opposite", "more than anywhere", "peers",
}  # fmt: skip
SPEAKS_AGAINST = {
    "recurs", "role: credit", "role: imprint", "role: number", "has a plate's word", "nearer another",
    "its page has pictures", "another page's claim", "best opposite",
}  # fmt: skip

Labels = NDArray[np.float32]  # 1 for a right candidate, 0 for a wrong one, and NaN where that is unknown


@dataclass(frozen=True)
class Lesson:
    """One book's candidates, with what is known of each."""

    name: str
    weight: float
    pictures: Sequence[Described]
    labels: Sequence[Labels]
    sorts: Sequence[tuple[Row, Shown]]  # the words and looks of each right candidate, with what it truly is


def train_names(datasets: Sequence[Path], out: Path, runner: Runner, settings: Settings) -> int:
    """Write the model that some real books and the synthetic ones teach, and return the number of real books.

    :param datasets: books of plates, collections with typed captions, and sets of captioned figures.
    """
    out.parent.mkdir(parents=True, exist_ok=True)  # a wrong place shows now, not after the training
    with (
        TemporaryDirectory(prefix="enrich-") as folder,
        Library(Path(folder), create=True) as library,
        open_workers(runner.jobs, None, settings.page_timeout) as workers,
    ):
        books = list(real_books(datasets, Shelf(library, workers), runner))
    lessons = [lesson_of(book, REAL_WEIGHT) for book in runner.track(books, "Real books", len(books))]
    train([*lessons, *synthetic_lessons(real_things(datasets, settings), runner)]).save(out)
    return len(books)


def real_books(datasets: Sequence[Path], shelf: Shelf, runner: Runner) -> Iterator[LabelledBook]:
    """Yield the books of plates and the books with typed captions among some data sets."""
    for path in datasets:
        if plates := plate_books(path):
            yield from map(shelf.plate_book, runner.track(plates, "Books of plates", len(plates)))
        elif not _figure_sets(path):
            pages = sorted(read_dataset(path, runner.skip), key=lambda page: page.book)
            books = [list(own) for _, own in groupby(pages, lambda page: page.book)]
            for own in runner.track(books, "Books with captions", len(books)):
                yield shelf.captioned_book(own, _title_of(Path(str(own[0].image)).parents[1]))


def real_things(datasets: Sequence[Path], settings: Settings) -> list[Thing]:
    """Return the subjects of the captioned figures among some data sets, each with its figure's looks."""
    things = []
    for image, thing in (
        it for path in datasets for folder in _figure_sets(path) for it in real_figures(folder)
    ):
        pixels = decode_image(image.read_bytes(), str(image), LONGEST_SIDE)
        meaning = load_siglip(settings.model_path).embed_picture(pixels)
        things.append(replace(thing, looks=type_probabilities({MEANING: meaning})))
    return things


def synthetic_lessons(real: Sequence[Thing], runner: Runner, count: int = SYNTHETIC_BOOKS) -> list[Lesson]:
    made = parallel_map(partial(_synthetic_lesson, real), range(count), runner.jobs)
    return list(runner.track(made, "Synthetic books", count))


def lesson_of(labelled: LabelledBook, weight: float) -> Lesson:
    """Describe and label the candidates of one book."""
    book, labels, sorts = labelled.book, [], []
    pictures = [*map(Describer(book).describe, book.pictures)]
    for described in pictures:
        shows = labelled.shows.get(described.picture.id)
        spans = [candidate.span for candidate in described.candidates]
        labels.append(np.array([np.nan if shows is None else _label(it, shows) for it in spans], np.float32))
        right = {
            it.name: (it, shown) for it in spans if it.subject for shown in shows or () if _names(it, shown)
        }
        for span, shown in right.values():
            row = describe_picture(described.picture, book.facts) | describe_span(
                replace(span, signs={}), book.facts.language
            )
            sorts.append((row, shown))
    return Lesson(labelled.name, weight, pictures, labels, sorts)


def train(lessons: Sequence[Lesson], seed: int = 0) -> NameModel:
    """Fit both passes. The second learns from first scores of books that the first had not seen."""
    rng = np.random.default_rng(seed)
    first = [_first_examples(lesson, rng) for lesson in lessons]
    features = sorted({name for examples in first for row, _, _ in examples for name in row})
    tables = [_Table.of(examples, features) for examples in first]
    folds, second = rng.permutation(len(lessons)) % INNER_FOLDS, []
    for fold in range(INNER_FOLDS):
        unseen = _fit(
            [it for it, own in zip(tables, folds, strict=True) if own != fold], features, seed, trees=150
        )
        second += [
            it
            for at in np.flatnonzero(folds == fold).tolist()
            for it in _second_examples(lessons[at], unseen)
        ]
    sorts = [(row, shown, lesson.weight) for lesson in lessons for row, shown in lesson.sorts]
    kinds = [
        (row, float(not it.individual), weight) for row, it, weight in sorts if it.individual is not None
    ]
    categories = (
        [(row, float(it.category is category), weight) for row, it, weight in sorts if it.category]
        for category in CATEGORIES
    )
    return NameModel(
        _fit(tables, features, seed, trees=150),
        _fit_examples(second, seed, trees=220),
        _fit_examples(kinds, seed, trees=70),
        [_fit_examples(examples, seed, trees=35) for examples in categories],
    )


def train_roles(out: Path, count: int = ROLE_BOOKS) -> int:
    """Write the model that tells titles from credits and the like, and return the number of its books."""
    described: list[tuple[NDArray[np.intp], Labels]] = []
    labels = []
    for labelled in map(synthetic_book, range(count)):
        for page in labelled.book.pages.values():
            figures = [picture.box for picture in labelled.book.pictures_on.get(page.number, ())]
            described += roles.describe_lines(page.lettering.lines, figures, page.box)
            labels += [labelled.roles[line] for line in page.lettering.lines]
    buckets, values = (np.concatenate(part) for part in zip(*described, strict=True))
    starts = np.cumsum([0, *(len(own) for own, _ in described)])
    matrix = csr_array(
        (values, buckets.astype(np.int32), starts.astype(np.int32)), (len(labels), roles.BUCKETS)
    )
    fitted = LogisticRegression(C=0.5, fit_intercept=False, max_iter=150).fit(matrix, labels)
    write_weights(out, roles.NAME, {"weights": fitted.coef_.T.astype(np.float16)})
    return count


Example = tuple[Row, float, float]  # features, label and weight


@dataclass(frozen=True)
class _Table:
    rows: NDArray[np.float32]
    labels: Labels
    weights: Labels

    @classmethod
    def of(cls, examples: Sequence[Example], features: Sequence[str]) -> "_Table":
        labels, weights = np.array([example[1:] for example in examples], np.float32).reshape(-1, 2).T
        return cls(as_matrix([example[0] for example in examples], features), labels, weights)


def _first_examples(lesson: Lesson, rng: np.random.Generator) -> list[Example]:
    examples = []
    for described, labels in zip(lesson.pictures, lesson.labels, strict=True):
        for row, label in zip(described.rows, labels.tolist(), strict=True):
            is_easy = label == 0 and row.get("in prose")
            if not np.isnan(label) and (not is_easy or rng.random() < EASY_SHARE):
                examples.append((row, label, lesson.weight / (EASY_SHARE if is_easy else 1)))
    return examples


def _second_examples(lesson: Lesson, first: Judge) -> Iterator[Example]:
    scores = [first.probabilities(picture.rows) for picture in lesson.pictures]
    contexts = in_context(lesson.pictures, scores)
    for described, own, context, labels in zip(lesson.pictures, scores, contexts, lesson.labels, strict=True):
        for at in np.flatnonzero((own >= WORTH_WEIGHING) & ~np.isnan(labels)).tolist():
            yield described.rows[at] | context[at], float(labels[at]), lesson.weight


def _fit_examples(examples: Sequence[Example], seed: int, trees: int) -> Judge:
    features = sorted({name for row, _, _ in examples for name in row})
    return _fit([_Table.of(examples, features)], features, seed, trees)


def _fit(tables: Iterable[_Table], features: Sequence[str], seed: int, trees: int) -> Judge:
    rows, labels, weights = (
        np.concatenate(part) for part in zip(*(vars(it).values() for it in tables), strict=True)
    )
    if len(set(labels.tolist())) < 2:
        raise UsageError("the labels hold too little to learn from.")
    rows[:, np.isnan(rows).all(axis=0)] = 0  # scikit-learn cannot bin a column with no values
    classifier = HistGradientBoostingClassifier(
        learning_rate=min(0.2, 13 / trees),
        max_iter=trees,
        max_leaf_nodes=28,
        min_samples_leaf=30,
        l2_regularization=5,
        max_features=0.15,  # so that no one sign, which the next book may lack, decides alone
        max_bins=47,
        monotonic_cst=[(name in SPEAKS_FOR) - (name in SPEAKS_AGAINST) for name in features],
        early_stopping=False,
        random_state=seed,
    )
    return Judge(BoostedTrees.from_classifier(classifier.fit(rows, labels, weights)), features)


def _synthetic_lesson(real: Sequence[Thing], seed: int) -> Lesson:
    return lesson_of(synthetic_book(seed, real), 1.0)


def _label(span: Span, shows: Sequence[Shown]) -> float:
    """Return 1 for a right name and 0 for a wrong one. One that is true but not the name teaches nothing."""
    if any(_names(span, shown) for shown in shows):
        return 1
    words = keys_of(" ".join(span.words))
    return (
        np.nan
        if words
        and words <= true_words(shows)
        and not any(it.names for it in shows if words & true_words([replace(it, also=())]))
        else 0
    )


def _names(span: Span, shown: Shown) -> bool:
    subject = span.subject
    texts = [span.name, *span.queries[:2], *filter(None, [subject.latin if subject else None])]
    is_own_part = not (subject and subject.part) or not is_false(subject.part, [shown])
    return any(map(shown.is_named_by, texts)) and not is_false(span.name, [shown]) and is_own_part


def _figure_sets(path: Path) -> list[Path]:
    folders = (path, *sorted(path.glob("*")))
    return [it for it in folders if it.name in CATEGORY_OF_SET and (it / "images.csv").exists()]


def _title_of(collection: Path) -> str:
    """Return the title in a collection's `SOURCE.json`, or else its folder's name."""
    source = collection / "SOURCE.json"
    return (
        str(json.loads(source.read_bytes()).get("title", collection.name))
        if source.exists()
        else collection.name
    )
