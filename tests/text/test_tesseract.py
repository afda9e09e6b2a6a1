import ctypes.util
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont

from enrich.core.errors import OcrError
from enrich.text import tesseract
from enrich.text.tesseract import Orientation, detect_orientation, installed_languages, read_words
from tests.captions.no_tesseract import hide_library, hide_tesseract
from tests.captions.pages import needs

TEXTS = ["The west front of the abbey", "Plate with a bridge and gate", "Interior of the chapter house"]
BLANK = np.full((40, 200), 255, np.uint8)

needs_library = pytest.mark.skipif(not ctypes.util.find_library("tesseract"), reason="needs libtesseract")


def line_of(text):
    image = Image.new("L", (520, 60), 255)
    ImageDraw.Draw(image).text((20, 10), text, font=ImageFont.load_default(32))
    return np.asarray(image)


LINES = [line_of(text) for text in TEXTS]


def texts_of(lines):
    return [" ".join(word.text for word in words) for words in lines]


@pytest.fixture(params=[pytest.param("library", marks=needs_library), "command"])
def either_way(request, monkeypatch):
    if request.param == "command":
        hide_library(monkeypatch)
    else:
        monkeypatch.delattr(tesseract, "_launch")


def test_each_image_gets_its_own_words(either_way):
    assert texts_of(read_words(LINES, "eng")) == TEXTS


@needs_library
@pytest.mark.parametrize("packs", ["eng", pytest.param("deu+frk", marks=needs("deu", "frk"))])
def test_the_library_reads_as_the_command_does_whatever_it_read_before(packs, monkeypatch):
    lines = [*LINES, LINES[0][::-1, ::-1], LINES[1][::2, ::2], np.dstack([LINES[2]] * 3)]
    read_words(lines[::-1], packs)
    by_library = read_words(lines, packs)
    hide_library(monkeypatch)
    assert by_library == read_words(lines, packs)


@pytest.mark.parametrize("turn", [0, 90, 180])
def test_the_turn_that_sets_text_upright_is_found(either_way, turn):
    found = detect_orientation(np.rot90(np.vstack(LINES), turn // 90))
    assert found.turn == turn
    assert found.confidence > 1


def test_a_blank_image_has_no_orientation(either_way):
    assert detect_orientation(BLANK) == Orientation(0, 0)


def test_threads_may_read_at_once():
    with ThreadPoolExecutor(3) as threads:
        read = threads.map(lambda line: read_words([line], "eng")[0], LINES * 4)
    assert texts_of(read) == TEXTS * 4


def test_an_image_that_tesseract_refuses_is_one_line_and_harms_no_other():
    with pytest.raises(OcrError, match="Tesseract failed: Image too large"):
        read_words([np.full((20, 40_000), 255, np.uint8)], "eng")
    assert texts_of(read_words(LINES, "eng")) == TEXTS


def test_a_damaged_pack_is_one_line(tmp_path, monkeypatch):
    installed_languages()
    (tmp_path / "eng.traineddata").write_bytes(b"\x18\0\0\0" + bytes(100))
    monkeypatch.setenv("TESSDATA_PREFIX", str(tmp_path))
    with pytest.raises(OcrError, match=r"Tesseract failed: .*eng"):
        read_words(LINES, "eng")


def test_orientation_without_tesseract_says_what_to_install(monkeypatch):
    hide_tesseract(monkeypatch)
    with pytest.raises(OcrError, match="not installed"):
        detect_orientation(BLANK)


@pytest.mark.skipif(sys.platform != "linux", reason="counts threads in /proc")
def test_reading_starts_no_thread_and_prints_nothing():
    script = """
import os, numpy
from enrich.text.tesseract import read_words
threads = len(os.listdir("/proc/self/task"))
read_words([numpy.kron(numpy.eye(2, 20), numpy.full((15, 15), 255)).astype("uint8")], "eng")
print(len(os.listdir("/proc/self/task")) - threads)
"""
    environment = {name: value for name, value in os.environ.items() if not name.startswith("OMP_")}
    result = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True, text=True)
    assert (result.stdout, result.stderr) == ("0\n", "")


@pytest.mark.skipif(os.name != "posix", reason="stands a shell script in for Tesseract")
@pytest.mark.parametrize(
    ("script", "message"), [("exec sleep 9", "no answer"), ("echo broken >&2; exit 1", "broken")]
)
def test_a_hung_or_failing_command_is_one_line(script, message, tmp_path, monkeypatch):
    installed_languages()
    hide_library(monkeypatch)
    (program := tmp_path / "tesseract").write_text(f"#!/bin/sh\n{script}\n")
    program.chmod(0o755)
    monkeypatch.setattr(tesseract, "PROGRAM", str(program))
    monkeypatch.setattr(tesseract, "TIMEOUT", 0.2 if "sleep" in script else 60)
    with pytest.raises(OcrError, match=message):
        read_words([BLANK], "eng")
