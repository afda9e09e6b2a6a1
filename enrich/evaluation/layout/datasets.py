"""A data set: a label file, a folder that holds one, or a folder of such collections."""

from pathlib import Path

from enrich.errors import UsageError
from enrich.evaluation.layout.coco import read_coco
from enrich.layout.truth import LabelledPage


def read_dataset(path: Path) -> list[LabelledPage]:
    files = [path] if path.is_file() else sorted(path.rglob("truth.json"))
    if not files:
        raise UsageError(f"{path}: there are no labels here.")
    return [page for file in files for page in read_coco(file)]
