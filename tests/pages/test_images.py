import io

import numpy as np
import pytest
import tifffile
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image, ImageOps

from enrich.core.errors import InputError
from enrich.pages import decode_image, decode_page
from enrich.pages.model import Scan
from tests.pages.encodings import IMAGES, encoded, group_4, tiff
from tests.pages.scans import bitonal, clean, difference, find, png_claiming, read, swatch, tones


def decoded(data):
    return decode_page(Scan("page", 1, data))


@pytest.mark.parametrize("kind", IMAGES)
def test_each_kind_of_image_gives_the_clean_page_whatever_its_name(kind, tmp_path):
    path = tmp_path / "Église 頁.JPG"
    path.write_bytes(IMAGES[kind](clean()))
    (page,) = read(path)
    assert (page.file, page.width, page.height) == (str(path), *clean().size)
    assert difference(page.pixels, clean()) < 1.5


@pytest.mark.parametrize("photometric", [0, 1])
def test_group_4_of_either_polarity_is_black_on_white(photometric):
    data = group_4(bitonal(), photometric)
    assert tifffile.TiffFile(io.BytesIO(data)).pages[0].photometric == photometric
    assert difference(decoded(data).pixels, bitonal()) == 0


@pytest.mark.parametrize("format", ["JPEG", "PNG", "TIFF", "WEBP"])
@pytest.mark.parametrize("orientation", range(1, 9))
def test_exif_orientation_is_applied_as_a_viewer_does(format, orientation):
    stored, exif = clean().reduce(10), Image.Exif()
    exif[0x0112] = orientation
    shown = ImageOps.exif_transpose(Image.open(io.BytesIO(encoded(stored, exif=exif))))
    page = decoded(encoded(stored, format, exif=exif, **({} if format == "TIFF" else {"quality": 98})))
    assert (page.width, page.height) == shown.size
    assert difference(page.pixels, shown) < 1.5


def test_the_noise_of_a_blank_16_bit_page_is_not_stretched_into_a_picture():
    noise = np.random.default_rng(0).normal(3500, 30, (300, 200)).astype(np.uint16)
    assert decoded(tiff(noise)).pixels.min() > 180


def test_colour_is_kept_only_where_there_is_some():
    assert decoded(encoded(swatch(90).convert("RGB"))).pixels.ndim == 2
    assert decoded(encoded(Image.new("RGB", (9, 9), (200, 30, 10)))).pixels[0, 0].tolist() == [200, 30, 10]


def test_a_large_page_is_reduced_but_keeps_its_own_size():
    image = Image.new("1", (7001, 9001), 1)
    image.paste(0, (3500, 4500, 7001, 9001))
    page = decoded(encoded(image, "TIFF", compression="group4"))
    assert (page.width, page.height) == image.size
    assert page.pixels.size == pytest.approx(16e6, rel=0.01)
    assert (page.pixels < 128).mean() == pytest.approx(0.25, abs=0.002)


def test_a_photograph_is_reduced_but_never_enlarged():
    data = encoded(clean(), "JPEG")
    assert decode_image(data, "photograph", 140).shape == (140, 100)
    assert decode_image(data, "photograph", 5000).shape == (1400, 1000)


@pytest.mark.parametrize("side", [32_000, 2_000_000])
def test_too_many_pixels_are_refused_from_the_header(side):
    with pytest.raises(InputError, match=r"^page: .*over the limit of 1,000 million"):
        decoded(png_claiming(side, side))


def test_photographs_have_a_lower_limit():
    with pytest.raises(InputError, match=r"^upload: 20,000 × 20,000 pixels is over the limit of 250 million"):
        decode_image(png_claiming(20_000, 20_000), "upload", 500)


@pytest.mark.parametrize("format", ["JPEG", "PNG", "TIFF", "JPEG2000", "WEBP", "GIF", "BMP"])
def test_an_image_that_is_cut_short_is_named(format, tmp_path, capfd):
    data = encoded(clean().reduce(4), format)
    (path := tmp_path / "p1").write_bytes(data[: len(data) // 2])
    with pytest.raises(InputError, match="p1: the file is cut short"):
        read(path)
    assert not capfd.readouterr().err


def test_a_damaged_tiff_gets_our_line_and_none_from_libtiff(capfd):
    data = encoded(clean(), "TIFF", compression="tiff_lzw")
    with pytest.raises(InputError, match="damaged"):
        decoded(data[:2000] + bytes(range(200, 250)) + data[2050:])
    assert not capfd.readouterr().err


def test_a_multi_page_tiff_is_read_past_odd_pages_and_without_its_thumbnails(tmp_path):
    with tifffile.TiffWriter(path := tmp_path / "book.tif") as book:
        book.write(np.full((80, 60), 10, np.uint8), rowsperstrip=7, compression="zlib")
        book.write(np.full((8, 6), 99, np.uint8), subfiletype=1)
        book.write(np.full((80, 60), 255, np.uint8))
        book.write(np.full((80, 60, 2), 30, np.uint8), photometric="minisblack", extrasamples=["unspecified"])
        book.write(np.full((90, 70, 3), 40, np.uint8), tile=(32, 32))
    pages = read(path)
    assert tones(pages) == [10, 255, 30, 40]
    assert [page.number for page in pages] == [1, 2, 3, 4]


def test_a_scan_holds_its_own_frame_only(tmp_path):
    swatch(0).save(path := tmp_path / "book.tif", save_all=True, append_images=[swatch(9)] * 19)
    assert len(find(path).pages[7].load().data) < path.stat().st_size / 15


def test_a_multi_page_tiff_that_is_cut_short_gives_its_first_pages(tmp_path):
    data = encoded(swatch(10), "TIFF", save_all=True, append_images=[swatch(20), swatch(30), swatch(40)])
    (path := tmp_path / "book.tif").write_bytes(data[: len(data) * 5 // 8])
    contents = find(path)
    assert tones(decode_page(ref.load()) for ref in contents.pages[:2]) == [10, 20]
    assert "book.tif: the file is cut short" in str(contents.problems[0])
    with pytest.raises(InputError, match=r"book\.tif: page 3: the file is cut short"):
        contents.pages[2].load()


@pytest.mark.parametrize("format", ["JPEG", "PNG", "TIFF", "WEBP", "GIF", "PDF"])
@given(damage=st.dictionaries(st.integers(0, 300), st.integers(0, 255), min_size=1, max_size=4))
def test_damage_gives_a_page_or_an_input_error(format, damage, tmp_path_factory):
    data = bytearray(encoded(swatch(7, (16, 16)), format))
    for place, value in damage.items():
        data[place % len(data)] = value
    (path := tmp_path_factory.mktemp("damaged") / "page").write_bytes(data)
    contents = find(path)
    assert contents.pages or contents.problems
    for ref in contents.pages:
        try:
            assert decode_page(ref.load()).pixels.size
        except InputError as error:
            assert str(error).startswith(str(path))
