"""What the network's outputs mean, and how it is trained."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from enrich.layout.patches.network import Array, Parameters, Pass, initial_parameters
from enrich.layout.patches.targets import CLASSES, UNKNOWN, Targets

SPLITS = (len(CLASSES), len(CLASSES) + 4)  # the outputs are the class, four reaches and four turns
OUTPUTS = SPLITS[1] + 4
EPOCHS = 5
PAGES_PER_STEP = 2
FEWEST_STEPS = 300  # a small data set is gone through more often
LEARNING_RATE = 4e-3
WARM_UP = 0.05  # of the steps
WEIGHT_DECAY = 0.1
DROPOUT = 0.2  # of a token's values, the same all over a page, so that no single one is relied on
REACH_WEIGHT = 12.0  # against the class of one patch
TURN_WEIGHT = 2.0
SMOOTH_BELOW = 0.1  # smaller errors of the log reach are squared


@dataclass(frozen=True)
class PatchTokens:
    """Rows by columns by values, in eight bits, since training holds every page in memory."""

    levels: NDArray[np.int8]
    steps: Array

    @classmethod
    def pack(cls, tokens: Array) -> "PatchTokens":
        steps = np.abs(tokens).max(axis=(0, 1)).clip(1e-6) / 127
        return cls(np.rint(tokens / steps).astype(np.int8), steps)

    def unpack(self) -> Array:
        return self.levels * self.steps


@dataclass(frozen=True)
class Prediction:
    """Arrays of rows by columns of patches."""

    classes: Array  # the probability of each of CLASSES
    reach: Array  # patches from the centre to the left, top, right and bottom of the region
    turns: Array  # the probability that 0, 1, 2 or 3 quarter turns set the picture upright


def predict(parameters: Parameters, tokens: PatchTokens) -> Prediction:
    classes, reach, turns = np.split(Pass(parameters, tokens.unpack()).outputs, SPLITS, axis=2)
    return Prediction(_softmax(classes), np.expm1(reach.clip(0.01, 6)), _softmax(turns))


def train(lessons: Sequence[tuple[PatchTokens, Targets]], seed: int = 0) -> dict[str, Array]:
    """AdamW on whole pages, with a rate that rises briefly and then falls to nothing."""
    random = np.random.default_rng(seed)
    sample = np.concatenate(
        [tokens.unpack()[::3, ::3].reshape(-1, len(tokens.steps)) for tokens, _ in lessons[::5]]
    )
    mean, spread = sample.mean(axis=0), sample.std(axis=0) + 1e-3
    optimiser = _Adam(initial_parameters(len(mean), OUTPUTS, random))
    steps = max(FEWEST_STEPS, EPOCHS * len(lessons) // PAGES_PER_STEP)
    order = np.concatenate(
        [random.permutation(len(lessons)) for _ in range(steps * PAGES_PER_STEP // len(lessons) + 1)]
    )
    for step, batch in enumerate(order[: steps * PAGES_PER_STEP].reshape(steps, -1), 1):
        gradients = []
        for tokens, targets in (lessons[number] for number in batch):
            gain = (random.random(len(mean), np.float32) > DROPOUT) / (spread * (1 - DROPOUT))
            inputs = tokens.levels * (tokens.steps * gain)
            inputs -= mean * gain
            page = Pass(optimiser.parameters, inputs)
            gradients.append(page.gradients(loss_slope(page.outputs, targets)))
        optimiser.step(gradients, LEARNING_RATE * min(step / steps / WARM_UP, 1 - step / steps))
    parameters = optimiser.parameters
    matrix = parameters["input_matrix"] / spread[:, None]  # so that the trained head takes tokens as they are
    return parameters | {"input_matrix": matrix, "input_bias": parameters["input_bias"] - mean @ matrix}


def loss_slope(outputs: Array, targets: Targets) -> Array:
    """The gradient of three losses: −log P(any allowed class), Huber's on log(1 + reach), and −log P(turn)."""
    classes, reach, turns = np.split(outputs, SPLITS, axis=2)
    weight, turn = targets.weight[..., None], targets.turn[..., None]
    by_class = (_softmax(classes) - _softmax(np.where(targets.allowed, classes, -np.inf))) * (1 + 8 * weight)
    by_reach = ((reach - np.log1p(targets.reach)) / SMOOTH_BELOW).clip(-1, 1) * weight * REACH_WEIGHT
    by_turn = (_softmax(turns) - (turn == np.arange(4))) * (turn != UNKNOWN) * weight * TURN_WEIGHT
    return np.concatenate([by_class, by_reach, by_turn], axis=2) / targets.weight.size


class _Adam:
    def __init__(self, parameters: dict[str, Array]) -> None:
        self.parameters = parameters
        self._means = {name: np.zeros_like(values) for name, values in parameters.items()}
        self._squares = {name: np.zeros_like(values) for name, values in parameters.items()}
        self._steps = 0

    def step(self, gradients: Sequence[Parameters], rate: float) -> None:
        self._steps += 1
        unbiased = rate * (1 - 0.99**self._steps) ** 0.5 / (1 - 0.9**self._steps)
        for name, values in self.parameters.items():
            gradient = sum(page[name] for page in gradients)
            mean, square = self._means[name], self._squares[name]
            mean += 0.1 * (gradient - mean)
            square += 0.01 * (gradient * gradient + 1e-16 - square)
            values *= 1 - rate * WEIGHT_DECAY
            values -= unbiased * mean / np.sqrt(square)


def _softmax(scores: Array) -> Array:
    powers = np.exp(scores - scores.max(axis=-1, keepdims=True))
    return powers / powers.sum(axis=-1, keepdims=True)
