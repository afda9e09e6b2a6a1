"""The rankers by name. Only the one in use is imported.

Start with `semantic`, the default, or with `gold`, the simplest.
"""

from pathlib import Path
from pkgutil import resolve_name

from index.plugins import with_installed
from index.ranking import Ranker

# Each entry is called with the folder of the models, or None.
OWN_RANKERS = {
    "semantic": "index.rankers.semantic:SemanticRanker",
    "fused": "index.rankers.fused:FusedRanker",
    "dino": "index.rankers.fused:DinoRanker",
    "gold": "index.rankers.paper:GoldRanker",
    "sift512": "index.rankers.paper:SIFT512",
    "sift1024": "index.rankers.paper:SIFT1024",
    "sift4096": "index.rankers.paper:SIFT4096",
    "rgbhist": "index.rankers.paper:RGBHIST",
}
RANKERS = with_installed(OWN_RANKERS, "enrich.rankers")
DEFAULT_RANKER = "semantic"
FALLBACK_RANKER = "gold"  # needs no model


def load_ranker(name: str, model_dir: Path | None = None) -> Ranker:
    """Make a ranker by its name. Raises ModelUnavailableError if its model cannot be had."""
    if name not in RANKERS:
        raise ValueError(f"there is no ranker {name!r}. Choose from: {', '.join(RANKERS)}.")
    return resolve_name(RANKERS[name])(model_dir)


def without_captions(name: str) -> str:
    """The ranker that describes images as this one does, but has no picture-and-text model."""
    return "fused" if name == "semantic" else name
