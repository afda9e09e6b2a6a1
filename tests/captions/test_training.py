from dataclasses import replace
from hashlib import sha256

import pytest

from enrich.captions import decide_figures
from enrich.captions.features import continuing_part, pair_up
from enrich.captions.model import load_model, shortlist
from enrich.core.book_context import BookContext, CaptionStyle
from enrich.core.errors import UsageError
from enrich.core.geometry import Box
from enrich.core.regions import Region
from enrich.core.weights import write_weights
from enrich.research.captions import training
from enrich.research.captions.examples import composed_examples
from enrich.research.captions.pages import PLACINGS, compose
from enrich.research.composing.typesetting import Wording
from enrich.research.evaluation.layout.trials import Runner
from enrich.text.analysis import PageAnalysis
from tests.captions.pages import needs, new_sheet, picture, with_text
from tests.layout.drawn_pages import write_collection


@needs("eng")
def test_a_model_that_was_trained_and_saved_reads_a_page_it_never_saw(tmp_path, monkeypatch):
    monkeypatch.setattr(training, "FEWEST_LINES", 1)
    pages = composed_examples(Runner(), len(PLACINGS))
    training.train([replace(page, book=str(n % 3)) for n, page in enumerate(pages)]).save(
        tmp_path / "mine.npz"
    )
    sheet = new_sheet()
    figure = sheet.figure(picture(), Box(150, 400, 700, 400), Wording("The north porch", "Fig. 2"))
    mine, page = load_model(tmp_path / "mine.npz"), PageAnalysis(with_text(sheet).pixels)
    (read,) = decide_figures(page, [Region(figure.kind, figure.box)], BookContext(), mine)
    assert read.caption.text.startswith("The north porch")  # so few pages do not teach where it ends
    assert mine.digest != load_model().digest


def test_weights_for_other_features_are_refused(tmp_path):
    write_weights(tmp_path / "old.npz", "captions", load_model().arrays)
    with pytest.raises(UsageError, match="another version"):
        load_model(tmp_path / "old.npz")


@needs("eng")
def test_the_features_that_weights_from_enrich_0_3_0_know_keep_their_places():
    page = compose(0)
    text = PageAnalysis(page.pixels)
    pairings = pair_up(text.lines, [page.illustrations[0].box], text.box, 90)
    pairing, second, _ = next(shortlist(load_model().by_setting, pairings, text.read, CaptionStyle()))
    tables = pairing.table, continuing_part(pairing.table), second, continuing_part(second)
    known = {72: "41200e2c1bb3", 33: "e2cdacb3cb71", 106: "6bf51102ffff", 48: "959c317f68ad"}
    for table, (count, digest) in zip(tables, known.items(), strict=True):
        assert sha256("\n".join(list(table)[:count]).encode()).hexdigest().startswith(digest)


def test_labels_with_no_typed_caption_teach_nothing(enrich, tmp_path):
    labels = write_collection(tmp_path, {"a": [0]}) / "truth.json"
    labels.write_text(labels.read_text().replace("caption_text", "note"))
    result = enrich("train", labels, "--method", "captions", "--out", tmp_path / "mine.npz", "--jobs", 1)
    assert (result.exit_code, "caption_text" in result.stderr) == (2, True)
