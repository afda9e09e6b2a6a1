"""Small pages that differ as real ones do, and the folders and archives that hold them."""

import io
import tarfile
import zipfile
from functools import cache

import numpy as np
from PIL import Image, ImageDraw

from enrich.pages import decode_page
from tests.pages.encodings import encoded

SIZE = (600, 800)
FORMATS = {"tif": "TIFF", "jpg": "JPEG", "png": "PNG", "jp2": "JPEG2000", "heic": "HEIF", "gif": "GIF"}


@cache
def leaf(number):
    """The same margins and lines on each, with other words. A bar at the head tells its number."""
    page, random = Image.new("L", SIZE, 235), np.random.default_rng(number)
    draw = ImageDraw.Draw(page)
    draw.rectangle((0, 0, 20 * number, 24), fill=0)
    for top in range(80, 720, 24):
        left = 60
        while (right := left + int(random.integers(12, 70))) < 540:
            draw.rectangle((left, top, right, top + 8), fill=90)
            left = right + 12
    return page


@cache
def scan(number, suffix="jpg", width=SIZE[0]):
    options = {"quality_layers": [20]} if suffix == "jp2" else {}
    return encoded(leaf(number).resize((width, width * 4 // 3)), FORMATS[suffix], **options)


def pdf(*numbers):
    first, *rest = (leaf(number).copy() for number in numbers)  # Pillow keeps the options on the image
    return encoded(first, "PDF", save_all=True, append_images=rest)


def series(pattern, numbers=(1, 2), width=SIZE[0], names=None):
    """Such as `series("master/{:04}.tif")`."""
    suffix = pattern.rpartition(".")[2]
    return {
        pattern.format(name): scan(n, suffix, width)
        for n, name in zip(numbers, names or numbers, strict=True)
    }


def shown(contents):
    """The number that each page bears."""
    pages = [decode_page(ref.load()).pixels for ref in contents.pages]
    return [round(float((np.atleast_3d(page)[1, :, 0] < 100).mean()) * SIZE[0] / 20) for page in pages]


def folder_of(folder, files):
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data.encode() if isinstance(data, str) else data)
    return folder


def zipped(files, compression=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(out := io.BytesIO(), "w", compression) as archive:
        for name, data in files.items():
            archive.writestr(zipfile.ZipInfo(name), data, compression)
    return out.getvalue()


def tarred(files, compression=""):
    """A value that is text makes a symbolic link."""
    with tarfile.open(fileobj=(out := io.BytesIO()), mode=f"w:{compression}") as archive:
        for name, data in files.items():
            entry = tarfile.TarInfo(name)
            if isinstance(data, str):
                entry.type, entry.linkname, data = tarfile.SYMTYPE, data, b""
            entry.size = len(data)
            archive.addfile(entry, io.BytesIO(data))
    return out.getvalue()


def causes(contents, folder):
    return [str(problem).removeprefix(f"{folder}/") for problem in contents.problems]
