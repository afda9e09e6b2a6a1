import pytest

from enrich.core.geometry import Box
from enrich.core.regions import Word
from enrich.library.illustrations import page_illustrations
from enrich.library.images import image_path
from enrich.library.page_text import page_text, store_page_text, unread_pages
from enrich.library.pages import book_pages
from enrich.pipeline.transcribing import number_pages


@pytest.fixture
def pages(library):
    library.execute("DELETE FROM page_texts")  # the demo has read them
    return book_pages(library, library.value("SELECT id FROM books"))


def layer(text):
    return [Word(word, Box(0, 0, 9, 9)) for word in text.split()]


def test_ocr_reads_only_the_pages_that_lack_text_and_goes_on_past_a_lost_one(enrich, library, pages):
    watermarked, lost, *with_text = pages
    for page in with_text:
        store_page_text(library, page.id, layer("word " * 50), [])
    store_page_text(library, watermarked.id, layer("Digitized by a library"), [])
    image_path(library, lost.image.hash).unlink()

    result = enrich("transcribe", "sample", "--library", library.path, "--jobs", 1)
    assert (result.exit_code, "sample, page 2" in result.stderr) == (1, True)
    assert unread_pages(library, lost.book_id) == [lost.id]
    assert {word.text for word in page_text(library, with_text[0].id).words} == {"word"}

    store_page_text(library, watermarked.id, layer("Digitized by a library"), [])  # as adding it again does
    text = page_text(library, watermarked.id)
    caption = page_illustrations(library, watermarked.id)[0].caption_box
    assert any(text.words[place].box.share_inside(caption) > 0.8 for place in text.find("photograph"))


def test_add_reads_the_text_when_asked(enrich, sample, tmp_path):
    source = f"folder:{sample.photographs}"
    options = ("--source", source, "--ranker", "gold", "--library", tmp_path, "--jobs", 1, "--text")
    result = enrich("add", sample.pages / "page-2.jpg", *options)
    assert (result.exit_code, "read the text of 1 page" in result.stderr) == (0, True)


def test_a_new_scan_of_a_page_loses_the_old_one_s_text(library, pages):
    first, second, *_ = pages
    store_page_text(library, first.id, layer("old words"), [], by_ocr=True)
    library.update("pages", first.id, image_id=first.image.id)
    assert first.id not in unread_pages(library, first.book_id)
    library.update("pages", first.id, image_id=second.image.id)
    assert first.id in unread_pages(library, first.book_id)


def test_read_numbers_give_way_to_the_input_s_and_a_curator_s(library, pages):
    library.execute("UPDATE pages SET label = NULL")
    for page in pages:
        store_page_text(library, page.id, [], [str(page.number + 21)])
    library.update("pages", pages[1].id, label="23a")
    library.update("pages", pages[2].id, label_curated=1)
    number_pages(library, pages[0].book_id)
    assert [page.label for page in book_pages(library, pages[0].book_id)] == [
        "22",
        "23a",
        None,
        "25",
        "26",
        "27",
    ]
