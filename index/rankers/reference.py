"""What the paper's rankers know beforehand. It is fixed, so that stored vectors stay comparable."""

from functools import cache
from pathlib import Path

import numpy as np

from index.images import Vector

REFERENCE_FILE = Path(__file__).with_name("paper_reference.npz")  # made by `python -m benchmarks.paper_reference`


@cache
def reference(name: str) -> Vector:
    with np.load(REFERENCE_FILE) as arrays:
        return arrays[name].astype(np.float32)
