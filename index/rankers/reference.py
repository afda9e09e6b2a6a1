"""GOLD's centre and the baselines' codebooks. They are fixed, so that stored vectors stay comparable.

`python -m benchmarks.paper_reference` makes the file, and says from what.
"""

from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

REFERENCE_FILE = Path(__file__).with_name("paper_reference.npz")
GOLD_CENTRE = "gold-centre"


@cache
def reference(name: str) -> NDArray[Any]:
    with np.load(REFERENCE_FILE) as arrays:
        return arrays[name]
