import csv

from enrich.captions import decide_figures
from enrich.core.book_context import BookContext
from enrich.core.geometry import Box
from enrich.core.regions import Kind, Region
from enrich.pages import decode_image
from enrich.research.composing import sample as sample_book
from enrich.text.analysis import PageAnalysis


def test_every_photograph_has_a_title_an_author_and_a_licence(sample):
    with (sample.photographs / "credits.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    assert {row["file"] for row in rows} == {path.name for path in sample.photographs.glob("*.jpg")}
    assert rows and all(row["title"] and row["author"] and row["licence"] for row in rows)


def test_the_book_is_legible_on_a_system_with_no_fonts(tmp_path, monkeypatch):
    monkeypatch.setattr(sample_book, "FACES", {})
    pages = sorted(sample_book.write_sample(tmp_path).pages.iterdir())
    pixels = decode_image(pages[0].read_bytes(), pages[0].name, 2000)
    (tower,) = decide_figures(
        PageAnalysis(pixels), [Region(Kind.ILLUSTRATION, Box(120, 310, 960, 644))], BookContext()
    )
    assert len(pages) == 6
    assert tower.caption.text == "THE TOWER OF THE SUMMER PALACE"
