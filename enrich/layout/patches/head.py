"""What the network's outputs mean, and how it is trained."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from enrich.layout.patches.network import Array, Parameters, Pass, initial_parameters
from enrich.layout.patches.targets import CLASSES, Targets

*SPLITS, OUTPUTS = accumulate((len(CLASSES), 4, 2))  # the class, four reaches and two joins
EPOCHS = 5
PAGES_PER_STEP = 2
FEWEST_STEPS = 300  # a small data set is gone through more often
LEARNING_RATE = 4e-3
WARM_UP = 0.05  # of the steps
WEIGHT_DECAY = 0.1
DROPOUT = 0.2  # of a token's values, the same all over a page, so that no single one is relied on
REACH_WEIGHT = 6.0  # against the class of one patch
JOIN_WEIGHT = 20.0
SMALL_REGION_WEIGHT = 8.0  # or a stamp's few patches would count for nothing beside a plate's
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
    joins: Array  # the probability that the region goes on into the next patch across, and the next down


def predict(parameters: Parameters, tokens: Array) -> Prediction:
    classes, reach, joins = np.split(Pass(parameters, tokens).outputs, SPLITS, axis=2)
    return Prediction(_softmax(classes), np.expm1(reach.clip(0.01, 6)), _logistic(joins))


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
    """The gradient of −log P(any allowed class), Huber's loss on log(1 + reach), and −log P(join)."""
    classes, reach, joins = np.split(outputs, SPLITS, axis=2)
    weight = targets.weight[..., None]
    by_class = (_softmax(classes) - _softmax(np.where(targets.allowed, classes, -np.inf))) * (
        1 + SMALL_REGION_WEIGHT * weight
    )
    by_reach = ((reach - np.log1p(targets.reach)) / SMOOTH_BELOW).clip(-1, 1) * weight * REACH_WEIGHT
    by_join = (_logistic(joins) - targets.joined) * weight * JOIN_WEIGHT
    return np.concatenate([by_class, by_reach, by_join], axis=2) / targets.weight.size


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


def _logistic(scores: Array) -> Array:
    return (1 + np.tanh(scores / 2)) / 2


def _softmax(scores: Array) -> Array:
    powers = np.exp(scores - scores.max(axis=-1, keepdims=True))
    return powers / powers.sum(axis=-1, keepdims=True)
