"""What a picture shows, with the real model."""

import io
import subprocess
import sys

import pytest
from PIL import Image
from skimage import data

from enrich.core.jpeg import decode_jpeg
from enrich.library.illustrations import book_illustrations
from enrich.library.images import read_image, store_description, undescribed
from index.siglip import MEANING, load_siglip
from tests.web.visitors import upload
from web.likeness import words_shown


@pytest.fixture
def uncaptioned(site):
    site.library.execute("UPDATE illustrations SET caption = NULL, heading = NULL, subjects = '[]'")
    for image_id in undescribed(site.library, [site.tower.image.id, site.dahlia.image.id], [MEANING]):
        meaning = load_siglip().embed_picture(decode_jpeg(read_image(site.library, image_id)))
        store_description(site.library, image_id, {MEANING: meaning})


def found(reader, words):
    return [(hit["id"], hit["found_by"]) for hit in reader.get(f"/api/search?q={words}").json["items"]]


def test_a_picture_is_found_by_what_it_shows_in_any_language_after_the_captions(site, reader, uncaptioned):
    assert found(reader, "a pagoda")[0] == (site.tower.id, "picture")
    assert found(reader, "un fiore")[0] == (site.dahlia.id, "picture")
    assert found(reader, "zeppelin") == []

    site.library.update("illustrations", site.photographer.id, caption="Before the pagoda")
    assert found(reader, "a pagoda")[:2] == [(site.photographer.id, "caption"), (site.tower.id, "picture")]
    site.library.update("books", site.book.id, published=0)
    assert found(reader, "a pagoda") == []


def test_the_stored_words_say_what_the_model_would(site, reader, uncaptioned):
    shown = words_shown(site.library, book_illustrations(site.library, site.book.id))
    for word in ("cat", "pagoda", "zebra"):
        by_picture = {hit for hit, way in found(reader, word) if way == "picture"}
        assert {each for each, words in shown.items() if word in words} == by_picture
    assert "pagoda" in shown[site.tower.id]


def test_a_picture_of_something_else_is_told_that_nothing_looks_like_it(reader):
    Image.fromarray(data.horse()).convert("RGB").save(horse := io.BytesIO(), "JPEG")
    page = reader.open("/search/picture").press("Find", picture=upload(horse.getvalue()))
    assert "Nothing in the library looks much like it" in page.text
    assert page.all("//ul[@class='sheet']") == page.all("//details//ul[@class='sheet']")


def test_without_the_model_the_words_are_still_searched(site, reader, uncaptioned, tmp_path):
    site.set(model_dir=str(tmp_path / "empty"))
    site.library.update("illustrations", site.photographer.id, caption="Before the pagoda")
    assert found(reader, "pagoda") == [(site.photographer.id, "caption")]


def test_the_site_starts_and_shows_a_book_with_no_model_loaded(site):
    script = """if True:
        import pathlib, sys
        from enrich.library import Library
        from web.app import create_app
        client = create_app(Library(pathlib.Path(sys.argv[1]))).test_client()
        print(*(client.get(url).status_code for url in ("/", "/books/sample", "/search")), *sys.modules)"""
    said = subprocess.check_output([sys.executable, "-c", script, site.library.path], text=True).split()
    assert said[:3] == ["200"] * 3
    assert not {"onnxruntime", "sentencepiece"} & set(said)
