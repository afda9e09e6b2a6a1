import zlib
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from PIL import Image

from enrich.core.errors import InputError
from enrich.core.geometry import Box
from enrich.pages import decode_page
from tests.pages.encodings import encoded
from tests.pages.pdfs import BITONAL, GREY, Pdf, covering
from tests.pages.scans import bitonal, clean, difference, find, read, swatch, tones

PAPER = (300, 420)
TEXT = "BT /F 12 Tf 72 300 Td (The north porch) Tj ET"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "livre été.pdf"


@pytest.mark.parametrize(
    ("codec", "image"), [("Flate", clean), ("DCT", clean), ("JPX", clean), ("JBIG2", bitonal)]
)
def test_a_scan_keeps_its_own_pixels(codec, image, path):
    pdf = Pdf()
    (page,) = read(pdf.scan(PAPER, pdf.image(image(), codec)).write(path))
    assert (page.width, page.height) == image().size
    assert difference(page.pixels, image()) <= (1 if codec == "DCT" else 0)


@pytest.mark.parametrize("paper", [(1000, 1400), (72.13, 100.97), (10_000, 14_000)])
def test_the_paper_size_does_not_matter(paper, path):
    pdf = Pdf()
    (page,) = read(pdf.scan(paper, pdf.image(clean())).write(path))
    assert difference(page.pixels, clean()) < 0.5


@pytest.mark.parametrize("turn", [90, 180, 270])
def test_a_rotated_page_is_as_a_viewer_shows_it(turn, path):
    pdf = Pdf()
    paper = PAPER if turn == 180 else PAPER[::-1]
    pdf.scan(paper, pdf.image(clean().rotate(turn, expand=True)), entries=f"/Rotate {turn}")
    assert difference(read(pdf.write(path))[0].pixels, clean()) == 0


def test_a_scan_inside_a_form_keeps_its_pixels(path):
    pdf = Pdf()
    resources = f"/Resources<</XObject<</I0 {pdf.image(clean())}>>>>"
    form = pdf.add(f"/Subtype/Form/BBox[0 0 100 140]{resources}", covering((100, 140), 0).encode())
    (page,) = read(pdf.page(PAPER, "3 0 0 3 0 0 cm /I0 Do", [form]).write(path))
    assert difference(page.pixels, clean()) == 0


@pytest.mark.parametrize("mask", ["Mask", "SMask"])
def test_a_layered_scan_has_the_resolution_of_its_mask(mask, path):
    pdf = Pdf()
    kind = "/ImageMask true" if mask == "Mask" else f"{BITONAL}/Decode[1 0]"
    ink = pdf.image(swatch(0, (250, 350)), "JPX", f"{GREY}/{mask} {pdf.image(bitonal(), 'JBIG2', kind)}")
    (page,) = read(pdf.scan(PAPER, pdf.image(swatch(255, (333, 467)), "JPX"), ink).write(path))
    assert (page.width, page.height) == bitonal().size
    assert difference(page.pixels, bitonal()) < 0.5


@pytest.mark.parametrize("text", [f"3 Tr {TEXT}", TEXT], ids=["OCR", "watermark"])
def test_text_on_a_scan_leaves_it_a_scan(text, path):
    pdf = Pdf()
    (page,) = read(pdf.scan(PAPER, pdf.image(clean()), then=text).write(path))
    assert (page.width, page.height) == clean().size
    assert [word.text for word in page.words] == ["The", "north", "porch"]


@pytest.mark.parametrize("entries", ["", "/Rotate 90", "/Rotate 180/CropBox[30 60 270 360]"])
def test_the_words_of_a_born_digital_page_lie_on_their_ink(entries, path):
    (page,) = read(Pdf().page(PAPER, TEXT, entries=entries).write(path))
    ink = Box.from_edges(*Image.fromarray(page.pixels < 128).getbbox())
    assert Box.around(word.box for word in page.words).iou(ink) > 0.9


def test_a_born_digital_page_is_drawn_at_300_dpi_whatever_its_pictures_have(path):
    pdf = Pdf()
    (page,) = read(pdf.page((288, 432), covering((288, 250), 0) + TEXT, [pdf.image(swatch(0))]).write(path))
    assert (page.width, page.height) == (1200, 1800)


def test_a_word_broken_at_the_end_of_a_line_has_a_box_on_each(path):
    (page,) = read(Pdf().page(PAPER, "BT /F 12 Tf 72 300 Td (cathe-) Tj 0 -14 Td (dral) Tj ET").write(path))
    assert [word.text for word in page.words] == ["cathe-", "dral"]


def test_a_scan_holds_its_own_page_only_even_where_pages_share_their_images(path):
    pdf, random = Pdf(), np.random.default_rng(0)
    noises = [Image.fromarray(random.integers(0, 255, (280, 200), np.uint8)) for _ in range(8)]
    images = [pdf.image(noise) for noise in noises]
    for index in range(8):
        pdf.page(PAPER, covering(PAPER, index), images)
    scan = find(pdf.write(path)).pages[5].load()
    assert len(scan.data) < path.stat().st_size / 6
    assert difference(decode_page(scan).pixels, noises[5]) == 0


def test_pages_can_be_read_from_several_threads(path):
    pdf = Pdf()
    for tone in range(40):
        pdf.scan((60, 80), pdf.image(swatch(tone)))
    with ThreadPoolExecutor(4) as pool:
        pages = pool.map(lambda ref: decode_page(ref.load()), find(pdf.write(path)).pages)
    assert tones(pages) == list(range(40))


@pytest.mark.parametrize(
    ("written", "title"),
    [
        ("Wells Cathedral", "Wells Cathedral"),
        ("Microsoft Word - a b", None),
        ("scan_0001", None),
        ("a b.tif", None),
    ],
)
def test_a_title_is_taken_unless_a_program_made_it_up(written, title, path):
    pdf = Pdf().page(PAPER, TEXT)
    assert find(pdf.write(path, f"/Info {pdf.add(f'/Title({written})')}")).title == title


def test_a_password_is_named_as_the_cause(path):
    pdf = Pdf().page(PAPER, TEXT)
    lock = pdf.add(f"/Filter/Standard/V 1/R 2/P -4/O<{'ab' * 32}>/U<{'cd' * 32}>")
    (problem,) = find(pdf.write(path, f"/Encrypt {lock}/ID[<00><00>]")).problems
    assert str(problem).startswith(f"{path}: the file is locked with a password")


@pytest.mark.parametrize("kept", [0.5, 0.999])
def test_a_pdf_that_is_cut_short_is_named(kept, path):
    pdf = Pdf()
    data = pdf.scan(PAPER, pdf.image(bitonal(), "JBIG2")).write(path).read_bytes()
    path.write_bytes(data[: int(len(data) * kept)])
    assert "cut short" in str(find(path).problems[0])


def test_an_image_over_the_limit_is_refused_before_it_is_drawn(path):
    pdf = Pdf()
    pdf.scan(PAPER, pdf.add(f"/Subtype/Image/Width 50000/Height 70000{BITONAL}", b"")).write(path)
    with pytest.raises(InputError, match="page 1: 50,000 × 70,000 pixels is over the limit"):
        read(path)


def with_stream(codec, stream, path, cover=PAPER):
    """A good page, and then one whose image is this stream."""
    pdf = Pdf()
    image = pdf.add(f"/Subtype/Image/Width 250/Height 350{GREY}/Filter/{codec}Decode", stream)
    return pdf.page(PAPER, TEXT).page(PAPER, covering(cover, 0), [image]).write(path)


STREAMS = {
    "DCT": lambda: encoded(clean().reduce(4), "JPEG"),
    "JPX": lambda: encoded(clean().reduce(4), "JPEG2000"),
    "Flate": lambda: zlib.compress(clean().reduce(4).tobytes()),
}
DAMAGE = {
    "cut short": lambda data: data[: len(data) // 2],
    "its head lost": lambda data: bytes(120) + data[120:],
    "empty": lambda data: b"",
}


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("codec", STREAMS)
def test_a_damaged_image_is_named_by_its_page(codec, damage, path):
    good, bad = find(with_stream(codec, DAMAGE[damage](STREAMS[codec]()), path)).pages
    assert decode_page(good.load()).words
    with pytest.raises(InputError, match=r"été\.pdf: page 2: its image is cut short or damaged"):
        decode_page(bad.load())


@pytest.mark.parametrize("checksum", [b"", b"oops"])
def test_a_whole_image_with_a_bad_checksum_is_read(checksum, path):
    page = read(with_stream("Flate", STREAMS["Flate"]()[:-4] + checksum, path))[1]
    assert difference(page.pixels, clean().reduce(4)) == 0


def test_a_damaged_logo_does_not_lose_the_page(path):
    assert len(read(with_stream("DCT", b"", path, cover=(20, 20)))) == 2
