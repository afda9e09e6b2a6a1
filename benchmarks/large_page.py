"""`enrich segment` on a page of 22,110 × 28,819 pixels at 1 bit, in each container."""

import json
import os
import subprocess
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from PIL import Image
from skimage import data as samples

from benchmarks.figures import Figure
from enrich.core.geometry import Box
from enrich.research.composing.sheet import Sheet
from enrich.research.composing.typesetting import Style, Wording, paragraphs

SIZE = (22_110, 28_819)
ENLARGEMENT = 15
CAPTION = "The photographer on the common"
FORMATS = {"TIFF": {"compression": "group4"}, "PNG": {"compress_level": 1}, "PDF": {"resolution": 2400}}
MAXRSS_BYTES = 1 if sys.platform == "darwin" else 1024


def write_pages(folder: Path) -> Box:
    """Writes the page in each format, and returns its illustration's box."""
    sheet = Sheet(SIZE[0] // ENLARGEMENT, SIZE[1] // ENLARGEMENT, Style(paper=(255, 255, 255), ink=(0, 0, 0)))
    figure = sheet.figure(
        (samples.camera() * 0.8).astype(np.uint8), Box(330, 260, 800, 860), Wording(CAPTION)
    )
    sheet.text(paragraphs("en", seed=1))
    screened = Image.fromarray(sheet.finish(0).pixels).resize((SIZE[0] // 5, SIZE[1] // 5)).convert("1")
    page = screened.resize(SIZE)
    for name, options in FORMATS.items():
        page.save(folder / f"page.{name}", name, **options)  # type: ignore[arg-type]
    return figure.box.scaled(ENLARGEMENT)


def measure() -> Iterator[Figure]:
    with TemporaryDirectory() as folder:
        # Made elsewhere, since a child's peak memory starts from its parent's.
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            truth = pool.submit(write_pages, Path(folder)).result()
        for name in FORMATS:
            yield from _segment(Path(folder, f"page.{name}"), name, truth)


def _segment(path: Path, name: str, truth: Box) -> Iterator[Figure]:
    command = [Path(sys.executable).with_name("enrich"), "segment", path, "--jobs", "1", "--language", "en"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:  # type: ignore[arg-type]
        assert process.stdout
        page = json.load(process.stdout)
        usage = os.wait4(process.pid, 0)[2]
    note = f"{page['width']:,} × {page['height']:,}, {usage.ru_utime + usage.ru_stime:.0f} CPU s"
    yield Figure(f"{name}: peak memory (GB)", usage.ru_maxrss * MAXRSS_BYTES / 1e9, at_most=2, note=note)
    found = [region for region in page["regions"] if region["kind"] == "illustration"]
    overlap = max((truth.iou(Box(*region["bbox"])) for region in found), default=0)
    captions = "; ".join(region["caption"]["text"] for region in found if region["caption"])
    yield Figure(f"{name}: IoU of the illustration", overlap, at_least=0.9, note=captions)
