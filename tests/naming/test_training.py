"""The scoring of names, and a model that is trained from nothing."""

from dataclasses import replace

from enrich.core.geometry import Box
from enrich.naming import load_model, name_pictures
from enrich.research.naming.synthetic import synthetic_book
from enrich.research.naming.training import lesson_of, train
from enrich.research.naming.truth import Shown, score_page

PAGE = Box(0, 0, 100, 100)
OWL, HERON = (
    Shown(["Barn Owl"], ["Kent"], False, None, "legend", [(0.2, 0.2)]),
    Shown(["Heron"], (), False, None, "legend", [(0.8, 0.8)]),
)


def subject(name, confidence=0.9, box=None):
    return {
        "name": name,
        "latin": None,
        "is": "kind",
        "confidence": confidence,
        "figures": [{"bbox": box}] * bool(box),
    }


def score(*subjects):
    return score_page([OWL, HERON], [{"bbox": PAGE, "queries": [], "subjects": subjects}], PAGE)


def test_a_name_is_right_with_one_stray_word_and_a_doubtful_one_does_not_count():
    counts = score(subject("The young Barn Owls of Kent"), subject("Heron", 0.4), subject("Sansom Sculp"))
    assert (counts["named legend"], counts["legend"], counts["false"], counts["subjects"]) == (1, 2, 1, 2)


def test_a_point_is_placed_by_the_smallest_box_round_it():
    counts = score(subject("Barn Owl", box=(0, 0, 90, 90)), subject("Heron", box=(10, 10, 20, 20)))
    assert (counts["placed"], counts["misplaced"]) == (0, 2)
    counts = score(subject("Barn Owl", box=(10, 10, 20, 20)), subject("Heron", box=(0, 0, 90, 90)))
    assert (counts["placed"], counts["misplaced"]) == (2, 0)


def test_a_model_that_was_trained_and_saved_names_pictures_of_books_that_it_never_saw(tmp_path):
    books = [
        replace(it, book=replace(it.book, pictures=it.book.pictures[:3]))
        for it in map(synthetic_book, range(36))
    ]
    train([lesson_of(book, 1) for book in books[:28]]).save(tmp_path / "mine.npz")
    mine, right = load_model(tmp_path / "mine.npz"), []
    for labelled in books[28:]:
        for key, found in name_pictures(labelled.book, mine).items():
            right += [any(it.is_named_by(query) for it in labelled.shows[key] for query in found.queries)]
    assert mine.digest != load_model().digest
    assert sum(right) > len(right) / 4
