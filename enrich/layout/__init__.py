"""An upright page in, its regions out. Each method is a subpackage behind the protocol in `method`.

Start reading at `patches`, the default. Training is in `enrich.research.layout`.
"""

from pathlib import Path
from typing import TYPE_CHECKING

from enrich.core.plugins import load_entry
from index.plugins import with_installed

if TYPE_CHECKING:
    from enrich.layout.method import Method

OWN_METHODS = {
    "patches": "enrich.layout.patches:Patches",
    "correlation": "enrich.layout.correlation:Correlation",
    "pyramid": "enrich.layout.pyramid:Pyramid",
    "pyramid-bayes": "enrich.layout.pyramid:BayesPyramid",
    "pyramid-kmeans": "enrich.layout.pyramid:KMeansPyramid",
    "texture": "enrich.layout.texture:Texture",
    "colour": "enrich.layout.colour:Colour",
}
METHODS = with_installed(OWN_METHODS, "enrich.methods")
DEFAULT_METHOD = "patches"
OFFLINE_METHOD = "correlation"  # needs no backbone


def load_method(name: str, weights: Path | None = None, model_dir: Path | None = None) -> "Method":
    return load_entry(METHODS, name, "method").load(weights, model_dir)
