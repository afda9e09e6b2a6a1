"""The vision transformer as an ONNX graph, written from its weights so that PyTorch is not needed."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from index.backbone.weights import Weights

PATCH = 14  # pixels
WIDTH = 384  # values in a token
DEPTH = 12  # layers
HEADS = 6
EPSILON = 1e-6
PIXEL_MEAN = np.array([0.485, 0.456, 0.406]) * 255
PIXEL_SPREAD = np.array([0.229, 0.224, 0.225]) * 255
# Seven bits, not eight: processors without VNNI add products in pairs in 16 bits, which eight would overflow.
WEIGHT_LIMIT = 63
RUNTIME = "com.microsoft"  # the domain of onnxruntime's own fused operators


def build_graph(weights: Weights, depth: int, quantised: bool = True) -> bytes:
    """Inputs: `patches` (1, n, 588) of R, G, B pixels, and their `positions` (1, n, 384).

    Outputs: `layer1` to `layer<depth>` (1, 1 + n, 384), each passed through the final norm.
    """
    graph = _Graph(weights, quantised)
    tokens = graph.embed()
    for number in range(depth):
        tokens = graph.attend(tokens, f"encoder.layer.{number}")
        tokens = graph.feed_forward(tokens, f"encoder.layer.{number}")
        graph.output(graph.norm(tokens, "layernorm"), f"layer{number + 1}")
    return graph.serialise()


class _Graph:
    """Each method adds nodes, and returns the name of their result."""

    def __init__(self, weights: Weights, quantised: bool) -> None:
        import onnx  # slow to import, and needed only until the graph is cached

        self.onnx, self.weights, self.quantised = onnx, weights, quantised
        self.nodes: list[Any] = []
        self.constants: list[Any] = []
        self.outputs: list[str] = []

    def embed(self) -> str:
        """The patch projection, with the scaling of pixels folded into it, after the class token."""
        kernel, bias = self.affine("embeddings.patch_embeddings.projection")
        kernel = kernel.transpose(0, 2, 3, 1) / PIXEL_SPREAD
        bias = bias - (kernel * PIXEL_MEAN).sum(axis=(1, 2, 3))
        projected = self.node("MatMul", "patches", kernel.reshape(WIDTH, -1).T)
        patches = self.node("Add", self.node("Add", projected, bias), "positions")
        first = self.weights["embeddings.cls_token"] + self.weights["embeddings.position_embeddings"][:, :1]
        return self.node("Concat", first, patches, axis=1)

    def attend(self, tokens: str, layer: str) -> str:
        normed = self.norm(tokens, f"{layer}.norm1")
        parts = [
            self.linear(normed, *self.affine(f"{layer}.attention.attention.{part}"))
            for part in ("query", "key", "value")
        ]
        heads = self.node("MultiHeadAttention", *parts, domain=RUNTIME, num_heads=HEADS)
        return self.residual(tokens, heads, f"{layer}.attention.output.dense", f"{layer}.layer_scale1")

    def feed_forward(self, tokens: str, layer: str) -> str:
        wide = self.linear(self.norm(tokens, f"{layer}.norm2"), *self.affine(f"{layer}.mlp.fc1"))
        return self.residual(tokens, self.node("Gelu", wide), f"{layer}.mlp.fc2", f"{layer}.layer_scale2")

    def residual(self, tokens: str, branch: str, projection: str, layer_scale: str) -> str:
        matrix, bias = self.affine(projection)
        scale = self.weights[f"{layer_scale}.lambda1"]
        return self.node("Add", tokens, self.linear(branch, matrix * scale[:, None], bias * scale))

    def linear(self, tokens: str, matrix: NDArray[Any], bias: NDArray[Any]) -> str:
        if not self.quantised:
            return self.node("Add", self.node("MatMul", tokens, matrix.T), bias)
        steps = np.abs(matrix).max(axis=1) / WEIGHT_LIMIT
        levels = np.rint(matrix.T / steps).astype(np.int8)
        return self.node("DynamicQuantizeMatMul", tokens, levels, steps, "", bias, domain=RUNTIME)

    def norm(self, tokens: str, name: str) -> str:
        return self.node("LayerNormalization", tokens, *self.affine(name), epsilon=EPSILON)

    def affine(self, name: str) -> tuple[NDArray[Any], NDArray[Any]]:
        return self.weights[f"{name}.weight"], self.weights[f"{name}.bias"]

    def node(self, operator: str, *inputs: str | NDArray[Any], **attributes: Any) -> str:
        names = [value if isinstance(value, str) else self.constant(value) for value in inputs]
        result = f"{operator}{len(self.nodes)}"
        self.nodes.append(self.onnx.helper.make_node(operator, names, [result], **attributes))
        return result

    def constant(self, values: NDArray[Any]) -> str:
        name = f"constant{len(self.constants)}"
        values = values if values.dtype == np.int8 else values.astype(np.float32)
        self.constants.append(self.onnx.numpy_helper.from_array(values, name))
        return name

    def output(self, tokens: str, name: str) -> None:
        self.nodes.append(self.onnx.helper.make_node("Identity", [tokens], [name]))
        self.outputs.append(name)

    def serialise(self) -> bytes:
        helper = self.onnx.helper

        def rows(name: str, count: str, width: int) -> Any:
            return helper.make_tensor_value_info(name, self.onnx.TensorProto.FLOAT, [1, count, width])

        inputs = [rows("patches", "patches", 3 * PATCH**2), rows("positions", "patches", WIDTH)]
        outputs = [rows(name, "tokens", WIDTH) for name in self.outputs]
        graph = helper.make_graph(self.nodes, "dinov2", inputs, outputs, self.constants)
        opsets = [helper.make_opsetid("", 20), helper.make_opsetid(RUNTIME, 1)]
        return bytes(helper.make_model(graph, opset_imports=opsets, ir_version=9).SerializeToString())
