"""The head: a small residual network of dilated convolutions over the grid of patches, and its gradient."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import block_diag

Array = NDArray[np.float32]
Parameters = Mapping[str, Array]

UNITS = 48
DILATIONS = (1, 2, 4, 8, 1)  # together they reach 16 patches each way, from a page's middle to its edges
TAPS = 5  # a cross, not a square: boxes run along rows and columns, and it costs half as much
LAYERS = ("input", *(f"block{number}" for number in range(len(DILATIONS))), "output")
NAMES = tuple(f"{layer}_{part}" for layer in LAYERS for part in ("matrix", "bias"))


def shapes(inputs: int, outputs: int, units: int = UNITS) -> dict[str, tuple[int, ...]]:
    matrices = [(inputs, units), *[(TAPS * units, units)] * len(DILATIONS), (units, outputs)]
    return dict(zip(NAMES, (shape for matrix in matrices for shape in (matrix, matrix[1:])), strict=True))


def initial_parameters(inputs: int, outputs: int, random: np.random.Generator) -> dict[str, Array]:
    """Small random matrices, and no bias."""
    return {
        name: random.standard_normal(shape, np.float32) * (0.4 / shape[0] ** 0.5 if len(shape) == 2 else 0)
        for name, shape in shapes(inputs, outputs, UNITS).items()
    }


def averaged(members: Sequence[Parameters]) -> dict[str, Array]:
    """One wider network that holds the members side by side, and gives the mean of their outputs."""
    parts = {name: [member[name] for member in members] for name in NAMES}
    joined = {f"{layer}_bias": np.concatenate(parts[f"{layer}_bias"]) for layer in LAYERS[:-1]}
    for name in (f"{layer}_matrix" for layer in LAYERS[1:-1]):
        by_tap = zip(*(np.split(matrix, TAPS) for matrix in parts[name]), strict=True)
        joined[name] = np.vstack([block_diag(*tap) for tap in by_tap])
    return joined | {
        "input_matrix": np.hstack(parts["input_matrix"]),
        "output_matrix": np.vstack(parts["output_matrix"]) / len(members),
        "output_bias": np.mean(parts["output_bias"], axis=0),
    }


class Pass:
    """One page through the network. It keeps what each layer took and gave, for `gradients`."""

    def __init__(self, parameters: Parameters, tokens: Array) -> None:
        self._parameters = parameters
        self._taken: dict[str, Array] = {}
        self._given: dict[str, Array] = {}
        state = self._forward("input", tokens)
        for layer, dilation in zip(LAYERS[1:-1], DILATIONS, strict=True):
            state = state + self._forward(layer, _gather(np.maximum(state, 0), dilation)).clip(0)
        self.outputs = self._forward("output", state)

    def gradients(self, slope: Array) -> dict[str, Array]:
        """The gradient of a loss by each parameter, from its gradient by `outputs`."""
        found = self._by_parameters("output", slope)
        slope = self._by_inputs("output", slope)
        for layer, dilation in zip(LAYERS[-2:0:-1], DILATIONS[::-1], strict=True):
            active = slope * (self._given[layer] > 0)
            found |= self._by_parameters(layer, active)
            was_positive = self._taken[layer][..., : slope.shape[2]] > 0
            slope = slope + _scatter(self._by_inputs(layer, active), dilation) * was_positive
        return found | self._by_parameters("input", slope)

    def _forward(self, layer: str, inputs: Array) -> Array:
        product = _flat(inputs) @ self._parameters[f"{layer}_matrix"] + self._parameters[f"{layer}_bias"]
        self._taken[layer], self._given[layer] = inputs, product.reshape(*inputs.shape[:2], -1)
        return self._given[layer]

    def _by_parameters(self, layer: str, slope: Array) -> dict[str, Array]:
        matrix = _flat(self._taken[layer]).T @ _flat(slope)
        return {f"{layer}_matrix": matrix, f"{layer}_bias": _flat(slope).sum(axis=0)}

    def _by_inputs(self, layer: str, slope: Array) -> Array:
        return (_flat(slope) @ self._parameters[f"{layer}_matrix"].T).reshape(*slope.shape[:2], -1)


def _gather(state: Array, step: int) -> Array:
    """Each patch beside its four neighbours at a distance of `step`. Beyond the page they are zero."""
    taps = np.zeros((*state.shape[:2], TAPS, state.shape[2]), state.dtype)
    taps[:, :, 0] = state
    taps[step:, :, 1], taps[:-step, :, 2] = state[:-step], state[step:]
    taps[:, step:, 3], taps[:, :-step, 4] = state[:, :-step], state[:, step:]
    return taps.reshape(*state.shape[:2], -1)


def _scatter(slope: Array, step: int) -> Array:
    """The transpose of `_gather`."""
    taps = slope.reshape(*slope.shape[:2], TAPS, -1)
    total = taps[:, :, 0].copy()
    total[:-step] += taps[step:, :, 1]
    total[step:] += taps[:-step, :, 2]
    total[:, :-step] += taps[:, step:, 3]
    total[:, step:] += taps[:, :-step, 4]
    return total


def _flat(grid: Array) -> Array:
    return grid.reshape(-1, grid.shape[-1])
