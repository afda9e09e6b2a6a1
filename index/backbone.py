"""DINOv2-small on onnxruntime: an image to one class token and a grid of patch tokens."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import cv2
import numpy as np
from safetensors import safe_open

from index.images import Pixels, Vector, resize, to_rgb
from index.networks import Graph, ModelFile, PublishedModel, cached_session, find_files

PATCH = 14  # pixels
WIDTH = 384  # values in a token
DEPTH = 12  # layers
HEADS = 6
PIXEL_MEAN = np.array([0.485, 0.456, 0.406]) * 255
PIXEL_SPREAD = np.array([0.229, 0.224, 0.225]) * 255

WEIGHTS = ModelFile(
    "model.safetensors", 88_249_960, "ae1e99fcefd534ed978cdeb8326f08030c96e28b7a81ffcbc98a857c84d14be1"
)
DINOV2 = PublishedModel("facebook/dinov2-small", "ed25f3a31f01632728cabb09d1542f84ab7b0056", (WEIGHTS,))
GRAPH_VERSION = 1  # raise it whenever `build_graph` changes
TRAINED_GRID = 37  # patches along each side of the images that the position embeddings were learned on


def build_graph(weights_path: Path, depth: int, quantised: bool = True) -> bytes:
    """Inputs: `patches` (1, n, 588) of R, G, B pixels, and their `positions` (1, n, 384).

    Outputs: `layer1` to `layer<depth>` (1, 1 + n, 384), each passed through the final norm.
    """
    graph = Graph(weights_path, quantised)
    tokens = _embed(graph)
    for number in range(depth):
        tokens = _attend(graph, tokens, f"encoder.layer.{number}")
        tokens = _feed_forward(graph, tokens, f"encoder.layer.{number}")
        graph.name(graph.norm(tokens, "layernorm"), f"layer{number + 1}")
    return graph.serialise(
        {"patches": [1, "patches", 3 * PATCH**2], "positions": [1, "patches", WIDTH]},
        {f"layer{number + 1}": [1, "tokens", WIDTH] for number in range(depth)},
    )


def _embed(graph: Graph) -> str:
    """The patch projection, with the scaling of pixels folded into it, after the class token."""
    kernel, bias = graph.affine("embeddings.patch_embeddings.projection")
    kernel = kernel.transpose(0, 2, 3, 1) / PIXEL_SPREAD
    bias = bias - (kernel * PIXEL_MEAN).sum(axis=(1, 2, 3))
    patches = graph.node("Add", graph.exact_linear("patches", kernel.reshape(WIDTH, -1), bias), "positions")
    first = graph.weight("embeddings.cls_token") + graph.weight("embeddings.position_embeddings")[:, :1]
    return graph.node("Concat", first, patches, axis=1)


def _attend(graph: Graph, tokens: str, layer: str) -> str:
    normed = graph.norm(tokens, f"{layer}.norm1")
    query, key, value = (
        graph.linear(normed, *graph.affine(f"{layer}.attention.attention.{part}"))
        for part in ("query", "key", "value")
    )
    heads = graph.attention(query, key, value, HEADS)
    return _residual(graph, tokens, heads, f"{layer}.attention.output.dense", f"{layer}.layer_scale1")


def _feed_forward(graph: Graph, tokens: str, layer: str) -> str:
    wide = graph.linear(graph.norm(tokens, f"{layer}.norm2"), *graph.affine(f"{layer}.mlp.fc1"))
    return _residual(graph, tokens, graph.node("Gelu", wide), f"{layer}.mlp.fc2", f"{layer}.layer_scale2")


def _residual(graph: Graph, tokens: str, branch: str, projection: str, layer_scale: str) -> str:
    matrix, bias = graph.affine(projection)
    scale = graph.weight(f"{layer_scale}.lambda1")
    return graph.node("Add", tokens, graph.linear(branch, matrix * scale[:, None], bias * scale))


@dataclass(frozen=True)
class Tokens:
    """What one layer makes of an image."""

    whole: Vector  # the class token
    patches: Vector  # rows by columns by WIDTH


def fit_patches(image: Pixels, long_side: int) -> Pixels:
    """Resize an image to about `long_side`, so that both sides are whole numbers of patches."""
    height, width = image.shape[:2]
    factor = long_side / max(height, width) / PATCH
    return resize(image, PATCH * max(1, round(width * factor)), PATCH * max(1, round(height * factor)))


class Backbone:
    """Cheap to make: nothing is loaded before the first image."""

    def __init__(self, weights_path: Path) -> None:
        self.weights_path = weights_path
        self._sessions: dict[int, Any] = {}

    def tokens(self, image: Pixels, depth: int = DEPTH) -> Tokens:
        """Run the first `depth` layers on a grey or RGB image whose sides are multiples of PATCH."""
        return self.layers(image, [depth])[0]

    def layers(self, image: Pixels, depths: Sequence[int]) -> list[Tokens]:
        """The tokens after each of several layers (from 1 to DEPTH), at the cost of the deepest alone."""
        rows, columns = image.shape[0] // PATCH, image.shape[1] // PATCH
        if image.shape[:2] != (rows * PATCH, columns * PATCH) or not image.size:
            raise ValueError(f"The sides of the image must be multiples of {PATCH}, not {image.shape[:2]}.")
        patches = to_rgb(image).reshape(rows, PATCH, columns, PATCH * 3).swapaxes(1, 2)
        inputs = {
            "patches": patches.reshape(1, rows * columns, -1).astype(np.float32),
            "positions": self._positions(rows, columns),
        }
        outputs = self._session(max(depths)).run([f"layer{depth}" for depth in depths], inputs)
        return [Tokens(tokens[0, 0], tokens[0, 1:].reshape(rows, columns, WIDTH)) for tokens in outputs]

    def _positions(self, rows: int, columns: int) -> Vector:
        """The trained embeddings, resampled bicubically to this grid."""
        identity = np.eye(TRAINED_GRID, dtype=np.float32)
        down, across = (
            cv2.resize(identity, (TRAINED_GRID, count), interpolation=cv2.INTER_CUBIC)
            for count in (rows, columns)
        )
        by_row = (down @ self._trained_positions).reshape(rows, TRAINED_GRID, WIDTH)
        return np.asarray(across @ by_row, np.float32).reshape(1, -1, WIDTH)

    @cached_property
    def _trained_positions(self) -> Vector:
        with safe_open(self.weights_path, "numpy") as file:
            return file.get_tensor("embeddings.position_embeddings")[0, 1:].reshape(TRAINED_GRID, -1)

    def _session(self, depth: int) -> Any:
        if depth not in self._sessions:
            name = f"dinov2-small-{depth}-layers-v{GRAPH_VERSION}"
            self._sessions[depth] = cached_session(name, lambda: build_graph(self.weights_path, depth))
        return self._sessions[depth]


def load_backbone(model_dir: Path | None = None) -> Backbone:
    """The process's one backbone. Fetches the weights if need be, or raises ModelUnavailableError."""
    return _backbone_in(model_dir)  # `cache` would tell a call with no argument from one with None


@cache
def _backbone_in(model_dir: Path | None) -> Backbone:
    return Backbone(*find_files(DINOV2, model_dir))
