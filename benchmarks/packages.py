"""Packages: how choosing their pages grows with their size, and how quickly a hostile archive is refused."""

import bz2
import gzip
import io
import os
import struct
import subprocess
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image

from benchmarks.figures import Figure
from benchmarks.running import ENRICH
from benchmarks.timing import cpu_seconds
from enrich.core.settings import Settings
from enrich.pages import find_pages

SMALL, LARGE = 1000, 10_000
ROUNDS = 5
GIGABYTE = 10**9
ZEROS = bytes(10**7)
COPIES = {"master/{:05}.tif": ("TIFF", 60), "access/{:05}.jpg": ("JPEG", 30), "thumbs/{:05}.jpg": ("JPEG", 9)}


def blank_page(width: int, kind: str) -> bytes:
    Image.new("L", (width, 4 * width // 3)).save(file := io.BytesIO(), kind)
    return file.getvalue()


def write_bag(folder: Path, files: int, *, with_mets: bool) -> Path:
    """Three images and an ALTO file for each page."""
    contents = {name: blank_page(width, kind) for name, (kind, width) in COPIES.items()}
    contents["alto/{:05}.xml"] = b"<alto/>"
    pages = range(files // len(contents))
    for pattern, data in contents.items():
        (folder / "data" / pattern).parent.mkdir(parents=True)
        for page in pages:
            (folder / "data" / pattern.format(page)).write_bytes(data)
    (folder / "bagit.txt").write_text("BagIt-Version: 1.0\n")
    if with_mets:
        (folder / "data" / "mets.xml").write_text(
            _mets([[name.format(n) for name in contents] for n in pages])
        )
    return folder


def _mets(pages: list[list[str]]) -> str:
    groups = (
        "".join(f'<file ID="{name}"><FLocat href="{name}"/></file>' for name in names)
        for names in zip(*pages, strict=True)
    )
    divisions = ("".join(f'<fptr FILEID="{name}"/>' for name in names) for names in pages)
    return (
        f"<mets><fileGrp>{'</fileGrp><fileGrp>'.join(groups)}</fileGrp>"
        f"<structMap><div>{'</div><div>'.join(divisions)}</div></structMap></mets>"
    )


def nested_zip(depth: int) -> bytes:
    name, data = "page.png", blank_page(60, "PNG")
    for _ in range(depth):
        with zipfile.ZipFile(out := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr(name, data)
        name, data = "inner.zip", out.getvalue()
    return data


def zip_of_zeros(count: int, size: int, *, honest: bool = True) -> bytes:
    """Members that all point to one stream of zeros. Unless it is `honest`, they only claim their size."""
    packer = zlib.compressobj(wbits=-zlib.MAX_WBITS)
    block = packer.compress(ZEROS) + packer.flush(zlib.Z_FULL_FLUSH)
    stream = block * (size // len(ZEROS) if honest else 1) + packer.flush()
    fields = struct.pack("<5H3I", 20, 0, zipfile.ZIP_DEFLATED, 0, 0, 0, len(stream), size)
    body = b"PK\3\4" + fields + struct.pack("<2H", 8, 0) + b"0000.tif" + stream
    entry = b"PK\1\2\x14\0" + fields + struct.pack("<5H2I", 8, 0, 0, 0, 0, 0, 0)
    listing = b"".join(entry + b"%04d.tif" % number for number in range(count))
    return body + listing + b"PK\5\6" + struct.pack("<4H2IH", 0, 0, count, count, len(listing), len(body), 0)


def tar_of_zeros(gigabytes: int, compress: Callable[[bytes], bytes]) -> bytes:
    """Compressed streams may follow one another, so the zeros are compressed only once."""
    entry = tarfile.TarInfo("0000.tif")
    entry.size = GIGABYTE
    return (compress(entry.tobuf()) + compress(ZEROS) * (GIGABYTE // len(ZEROS))) * gigabytes


def refusal(path: Path) -> tuple[float, float]:
    """The CPU seconds and peak megabytes of the whole command."""
    process = subprocess.Popen([ENRICH, "segment", path, "--jobs", "1"], stderr=subprocess.PIPE, text=True)
    _, status, usage = os.wait4(process.pid, 0)
    _, message = process.communicate()
    if os.waitstatus_to_exitcode(status) != 1 or "unpack it first" not in message:
        raise RuntimeError(f"{path.name} was not refused: {message}")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1000


def measure() -> Iterator[Figure]:
    hostile: dict[str, Callable[[], bytes]] = {
        "a ZIP of 100 GB": lambda: zip_of_zeros(100, GIGABYTE),
        "a tar.gz of 100 GB": lambda: tar_of_zeros(100, gzip.compress),
        "a tar.bz2 of 100 GB": lambda: tar_of_zeros(100, bz2.compress),
        "a ZIP nested 50 deep": lambda: nested_zip(50),
    }
    with TemporaryDirectory() as scratch:
        for name, make in hostile.items():
            (path := Path(scratch, "archive")).write_bytes(make())
            seconds, megabytes = refusal(path)
            yield Figure(f"refusing {name}, CPU seconds", seconds, at_most=5)
            yield Figure(f"refusing {name}, MB", megabytes, at_most=500)
        for name, with_mets in (("by names", False), ("by METS", True)):
            bags = [write_bag(Path(scratch, f"{name} {n}"), n, with_mets=with_mets) for n in (SMALL, LARGE)]
            rounds = [
                [cpu_seconds(find_pages, [str(bag)], Settings()) for bag in bags] for _ in range(ROUNDS)
            ]
            small, large = map(min, zip(*rounds, strict=True))
            yield Figure(f"ten times the files, {name}", large / small, at_most=11, note=f"{large:.1f} s")
