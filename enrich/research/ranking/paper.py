"""Training index/rankers/paper_reference.npz: `python -m enrich.research.ranking.paper DATA`.

It holds the mean GOLD of photographs, and the baselines' codebooks.
The photographs are the galleries of two retrieval sets; no query and no label is used. `elements` comes
from the Architectural Heritage Elements data set (Llamas et al., 2017).
"""

import io
import sys
from pathlib import Path

import numpy as np

from enrich.core.files import write_atomically
from enrich.pages import decode_image, image_files
from index import gold
from index.images import fit_long_side
from index.rankers.paper import BASELINES, GOLD_CENTRE, LONG_SIDE, REFERENCE_FILE
from index.vectors import sketch


def main(data: Path) -> None:
    paths = [
        p for name in ("landmarks", "elements") for p in image_files(data / "retrieval" / name / "gallery")
    ]
    images = [fit_long_side(decode_image(p.read_bytes(), p.name, 1000), LONG_SIDE) for p in paths]
    arrays: dict = {name: baseline.learn(images, len(images)) for name, baseline in BASELINES.items()}
    arrays[GOLD_CENTRE] = np.mean([sketch(gold(image)) for image in images], axis=0)
    file = io.BytesIO()
    np.savez_compressed(file, **arrays)
    write_atomically(REFERENCE_FILE, file.getvalue())


if __name__ == "__main__":
    main(Path(sys.argv[1]))
