"""From the file to the printed line, with the default method and Tesseract."""

import json

import pytest
from PIL import Image, ImageOps

from enrich.core.geometry import Box
from tests.pages.encodings import encoded
from tests.pages.mishaps import MISHAPS, facing
from tests.pages.packages import folder_of, tarred, zipped
from tests.pages.pdfs import Pdf
from tests.pages.scans import CAPTION, bitonal, clean, composed

TRIED = {name: MISHAPS[name] for name in ("turned left", "upside down", "skewed by 4°")} | {
    "facing a blank page": facing(Image.new("L", (1, 1), 255))
}


@pytest.fixture
def illustrations(enrich):
    def segment(path):
        result = enrich("segment", path, "--language", "en", "--jobs", 1)
        assert result.exit_code == 0
        return [region for region in json.loads(result.stdout)["regions"] if region["kind"] == "illustration"]

    return segment


@pytest.mark.parametrize("mishap", TRIED)
def test_a_careless_scan_gives_the_illustration_and_its_caption(mishap, illustrations, tmp_path):
    TRIED[mishap].scan(clean()).save(tmp_path / "scan.png")
    expected = TRIED[mishap].moved(composed().illustrations[0], clean())
    (found,) = illustrations(tmp_path / "scan.png")
    assert Box(*found["bbox"]).iou(expected.box) > 0.95
    assert (found["caption"]["text"], found["rotation"]) == (CAPTION, expected.rotation)


def test_a_bitonal_pdf_gives_what_its_image_gives(illustrations, tmp_path):
    pdf = Pdf()
    pdf.scan((300, 420), pdf.image(bitonal(), "JBIG2")).write(tmp_path / "scan.pdf")
    bitonal().save(tmp_path / "scan.png")
    assert illustrations(tmp_path / "scan.pdf") == illustrations(tmp_path / "scan.png") != []


def test_a_spine_is_a_page_with_no_illustration(illustrations, tmp_path):
    clean().crop((400, 0, 520, 1400)).save(tmp_path / "spine.png")
    assert illustrations(tmp_path / "spine.png") == []


def test_downloads_and_odd_scans_give_the_illustration_and_its_caption(enrich, tmp_path):
    files = {
        "guide_jp2.tar": tarred(
            {"guide_jp2/guide_0000.jp2": encoded(clean(), "JPEG2000", quality_layers=[8])}
        ),
        "download.zip": zipped({"images.zip": zipped({"1.jpg": encoded(clean(), "JPEG")})}),
        "phone.HEIC": encoded(clean(), "HEIF", enc_params={"preset": "ultrafast"}),
        "negative.jpg": encoded(ImageOps.invert(clean()), "JPEG"),
        "fax.tif": encoded(clean().resize((1000, 700)), "TIFF", dpi=(200, 100)),
    }
    result = enrich("segment", *folder_of(tmp_path, files).iterdir(), "--language", "en", "--jobs", 1)
    pages = [json.loads(line)["regions"] for line in result.stdout.splitlines()]
    assert (result.exit_code, len(pages)) == (0, len(files))
    for regions in pages:
        (found,) = (region for region in regions if region["kind"] == "illustration")
        assert Box(*found["bbox"]).iou(composed().illustrations[0].box) > 0.95
        assert found["caption"]["text"] == CAPTION
