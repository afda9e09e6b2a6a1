"""DjVu, HEIC, negatives, faxes and scans in strips: each gives the pixels of the clean page."""

import shutil
import subprocess

import numpy as np
import pytest
from PIL import ExifTags, Image, ImageDraw, ImageOps
from skimage import data as samples

from enrich.core.geometry import Box
from enrich.pages.decoding import is_negative
from tests.pages.packages import causes, folder_of, leaf, scan, shown, zipped
from tests.pages.pdfs import Pdf
from tests.pages.scans import bitonal, clean, composed, difference, find, read

needs_djvulibre = pytest.mark.skipif(not shutil.which("c44"), reason="DjVuLibre is not installed")


@pytest.fixture
def djvu(tmp_path):
    """Two pages, the first with a word and the second lying on its side."""
    for number in (1, 2):
        leaf(number).rotate(0 if number == 1 else -90, expand=True).save(tmp_path / f"{number}.pgm")
        subprocess.run(["c44", f"{number}.pgm"], cwd=tmp_path, check=True)
    subprocess.run(["djvm", "-c", "book.djvu", "1.djvu", "2.djvu"], cwd=tmp_path, check=True)
    text = '(page 0 0 600 800 (word 100 580 150 600 "Cloître"))'
    script = f"select 2; set-rotation 1; select 1; set-txt\n{text}\n.\n"
    subprocess.run(["djvused", "-s", "book.djvu"], input=script.encode(), cwd=tmp_path, check=True)
    return tmp_path / "book.djvu"


@needs_djvulibre
@pytest.mark.parametrize("packed", [False, True])
def test_djvu_gives_its_pages_and_its_words(packed, djvu, tmp_path):
    path = folder_of(tmp_path / "in", {"a.zip": zipped({"a.djvu": djvu.read_bytes()})}) if packed else djvu
    first, second = read(path)
    assert shown(find(path)) == [1, 2]
    assert (second.width, second.height) == (600, 800)
    assert [(word.text, word.box) for word in first.words] == [("Cloître", Box(100, 200, 50, 20))]


@needs_djvulibre
def test_a_djvu_of_one_file_for_each_page_is_read_from_its_folder(djvu, tmp_path):
    (folder := tmp_path / "apart").mkdir()
    subprocess.run(["djvmcvt", "-i", djvu, folder, "index.djvu"], check=True)
    assert len(read(folder)) == 2
    assert "Name the folder" in str(*find(folder / "index.djvu").problems)


@needs_djvulibre
def test_a_djvu_that_is_cut_short_is_named(djvu, tmp_path):
    djvu.write_bytes(djvu.read_bytes()[:-500])
    assert causes(find(djvu), tmp_path)[0].startswith("book.djvu: the file is cut short")


def test_without_djvulibre_the_line_says_how_to_install_it(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    contents = find(folder_of(tmp_path, {"a.djvu": b"AT&TFORM\0\0\0\4DJVU", "b.jpg": scan(1)}))
    assert len(contents.pages) == 1
    assert "a.djvu: DjVu needs DjVuLibre" in str(*contents.problems) and " install " in str(
        *contents.problems
    )


def test_a_heic_page_is_read_as_the_phone_was_held(tmp_path):
    exif = Image.Exif()
    exif[ExifTags.Base.Orientation] = 6
    leaf(2).resize((150, 200)).rotate(90, expand=True).save(tmp_path / "IMG_2.HEIC", exif=exif.tobytes())
    assert shown(find(folder_of(tmp_path, {"IMG_1.JPG": scan(1)}))) == [1, 2]


def plate():
    """The picture and its caption, without the text."""
    page, figure = Image.new("L", clean().size, 255), composed().illustrations[0]
    box = Box.around([figure.box, figure.caption.box]).grown(4)
    page.paste(clean().crop((box.x, box.y, box.right, box.bottom)), box[:2])
    return page


NEGATIVES = {
    "text and a picture": clean,
    "a plate": plate,
    "a plate on its side": lambda: plate().rotate(90, expand=True),
    "on clear film": lambda: ImageOps.expand(clean(), 60, 0),
    "with little contrast": lambda: clean().point(lambda tone: 70 + tone // 2),
}


@pytest.mark.parametrize("kind", NEGATIVES)
def test_a_negative_gives_the_positive(kind, tmp_path):
    ImageOps.invert(positive := NEGATIVES[kind]()).save(tmp_path / "film.png", compress_level=1)
    assert difference(read(tmp_path)[0].pixels, positive) == 0


def blueprint_among_text():
    page = clean()
    page.paste(ImageOps.invert(page.crop((100, 800, 900, 1300))), (100, 100))
    return page


def night_view():
    page = plate()
    ImageDraw.Draw(page).rectangle((30, 30, 970, composed().illustrations[0].box.bottom), 20)
    return page


POSITIVES = {
    "a page on a black bed": lambda: ImageOps.expand(clean(), 400, 0),
    "a photograph on a black leaf": lambda: ImageOps.expand(Image.fromarray(samples.camera()), 250, 15),
    "white lettering in a picture": blueprint_among_text,
    "a night view": night_view,
    "a binding with gilt letters": lambda: ImageOps.colorize(clean(), (230, 190, 60), (90, 10, 10)),
}


@pytest.mark.parametrize("kind", POSITIVES)
def test_a_dark_page_is_no_negative(kind):
    assert not is_negative(np.asarray(POSITIVES[kind]()))


@pytest.mark.parametrize("name", ["fax.tif", "fax.png", "fax.jpg", "turned.tif"])
def test_oblong_pixels_are_squared(name, tmp_path):
    fax = clean().resize((1000, 700))
    if name == "turned.tif":
        fax.rotate(90, expand=True).save(tmp_path / name, dpi=(100, 200), tiffinfo={274: 6})
    else:
        fax.save(tmp_path / name, dpi=(200, 100))
    (page,) = read(tmp_path)
    assert (page.width, page.height) == clean().size
    assert difference(page.pixels, clean()) < 6


@pytest.mark.parametrize("dpi", [(300, 72), (300, 1), (204, 196), (300, 150), (0, 0)])
def test_resolutions_that_cannot_be_true_change_nothing(dpi, tmp_path):
    bitonal().save(tmp_path / "a.tif", dpi=dpi)
    assert read(tmp_path)[0].pixels.shape == (1400, 1000)


@pytest.mark.parametrize(("width", "height"), [(1000, 22), (1000, 7), (100, 100), (10, 1400), (1000, 500)])
def test_a_scan_in_strips_or_tiles_keeps_its_size(width, height, tmp_path):
    pdf, images, content = Pdf(), [], ""
    for top in range(0, 1400, height):
        for left in range(0, 1000, width):
            piece = clean().crop((left, top, left + width, min(1400, top + height)))
            place = (piece.width, 0, 0, piece.height, left, 1400 - top - piece.height)
            content += f"q {' '.join(f'{0.3 * n:.3f}' for n in place)} cm /I{len(images)} Do Q "
            images.append(pdf.image(piece))
    (page,) = read(pdf.page((300, 420), content, images).write(tmp_path / "strips.pdf"))
    assert (page.width, page.height) == clean().size
    assert difference(page.pixels, clean()) < 6
