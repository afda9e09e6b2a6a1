"""From the file to the printed line, with the default method and Tesseract."""

import json

import pytest
from PIL import Image, ImageOps

from benchmarks.scans.pdfs import Pdf
from enrich.geometry import Box
from tests.pages.scans import CAPTION, bitonal, clean, composed

# Each is done to the page and to a mask of its figure, with the tone that fills what is new.
MISHAPS = {
    "sideways": (lambda image, _: image.rotate(90, expand=True), 90),
    "upside down": (lambda image, _: image.rotate(180), 180),
    "skewed": (lambda image, fill: image.rotate(4, Image.Resampling.BICUBIC, True, fillcolor=fill), 0),
    "facing a blank page": (lambda image, fill: ImageOps.expand(image, (image.width, 0, 0, 0), fill), 0),
}


@pytest.fixture
def illustrations(enrich):
    def segment(path):
        result = enrich("segment", path, "--language", "en", "--jobs", 1)
        assert result.exit_code == 0
        return [region for region in json.loads(result.stdout)["regions"] if region["kind"] == "illustration"]

    return segment


@pytest.mark.parametrize("mishap", MISHAPS)
def test_a_careless_scan_gives_the_illustration_and_its_caption(mishap, illustrations, tmp_path):
    change, rotation = MISHAPS[mishap]
    box, mask = composed().illustrations[0].box, Image.new("1", clean().size)
    mask.paste(1, (box.x, box.y, box.right, box.bottom))
    change(clean(), 255).save(tmp_path / "scan.png")
    (found,) = illustrations(tmp_path / "scan.png")
    assert Box(*found["bbox"]).iou(Box.from_edges(*change(mask, 0).getbbox())) > 0.95
    assert (found["caption"]["text"], found["rotation"]) == (CAPTION, rotation)


def test_a_bitonal_pdf_gives_what_its_image_gives(illustrations, tmp_path):
    pdf = Pdf()
    pdf.scan((300, 420), pdf.image(bitonal(), "JBIG2")).write(tmp_path / "scan.pdf")
    bitonal().save(tmp_path / "scan.png")
    assert illustrations(tmp_path / "scan.pdf") == illustrations(tmp_path / "scan.png") != []


def test_a_spine_is_a_page_with_no_illustration(illustrations, tmp_path):
    clean().crop((400, 0, 520, 1400)).save(tmp_path / "spine.png")
    assert illustrations(tmp_path / "spine.png") == []
