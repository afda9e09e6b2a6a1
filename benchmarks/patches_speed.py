"""The CPU time of `patches` against Tesseract's layout analysis, taken in turns on each page."""

from collections.abc import Iterator

import numpy as np

from benchmarks.figures import DATA, Figure
from benchmarks.timing import cpu_seconds
from enrich.core.cores import use_one_thread
from enrich.layout import load_method
from enrich.layout.patches.features import SIDE, is_plainly_text
from enrich.research.evaluation.layout.baselines import TesseractLayout
from enrich.research.evaluation.layout.datasets import read_dataset
from index.images import shrink, to_grey

EVERY = 4  # one page in so many


def measure() -> Iterator[Figure]:
    use_one_thread()
    pages = read_dataset(DATA / "pages")[::EVERY]
    methods = (load_method("patches"), TesseractLayout.load())
    for method in methods:
        method.find_regions(np.zeros((100, 100), np.uint8))  # the backbone opens on first use
    seconds, plain = [], []
    for pixels in (page.pixels() for page in pages):
        seconds.append([cpu_seconds(method.find_regions, pixels) for method in methods])
        plain.append(is_plainly_text(to_grey(shrink(pixels, SIDE))))
    for name, chosen in (("all pages", np.array(seconds)), ("plain text", np.array(seconds)[plain])):
        ours, theirs = chosen.mean(axis=0)
        note = f"{ours:.3f} s against {theirs:.3f} s, on {len(chosen)} pages"
        yield Figure(f"CPU time over Tesseract's, {name}", ours / theirs, at_most=1.5, note=note)
