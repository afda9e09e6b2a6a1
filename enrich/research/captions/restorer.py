"""Train the network that restores worn type: `python -m enrich.research.captions.restorer`.

It learns from composed lines alone, and has seen no real page. It needs the Debian packages
fonts-oldstandard, fonts-ebgaramond, fonts-liberation, fonts-noto-core and fonts-blankenburg.
"""

import sys
from itertools import pairwise

import cv2
import numpy as np
from PIL import Image, ImageDraw
from scipy.special import expit

from enrich.core.cores import use_one_thread
from enrich.research.composing.prose import PROSE
from enrich.research.composing.typesetting import find_face, load_font
from enrich.text.restoration import CELL, DILATIONS, WEIGHTS, Values, neighbours, run_layers, to_cells

# A face that is named twice is drawn twice as often.
FACES = [
    *["OldStandard-Regular.ttf", "OldStandard-Italic.ttf", "LiberationSerif-Regular.ttf"] * 2,
    *["EBGaramond12-Regular.otf", "EBGaramond08-Regular.otf", "EBGaramond12-Italic.otf"],
    *["LiberationSerif-Italic.ttf", "NotoSerifDisplay-Regular.ttf", "NotoSerifDisplay-Italic.ttf"],
    "Blankenburg_UNZ1A.ttf",
]
CHANNELS = (CELL * CELL, 24, 40, 40, 40, 40, 24, CELL * CELL)
LINES, HEIGHT, WIDTH = 8000, 36, 256
FINE = 3  # lines are drawn this many times larger, and worn before they are reduced
STEPS, BATCH, RATE = 11000, 2, 2e-3


def printed_line(random: np.random.Generator) -> Values:
    """Some words in capitals or in small letters, as ink from 0 to 1."""
    words = PROSE[random.choice(["en", *PROSE])].split() + [f"({random.integers(2000)})." for _ in range(4)]
    face = random.choice(FACES)
    capitals = "Regular" in face and random.random() < 0.7
    chosen = [word.title() if random.random() < 0.3 else word for word in random.choice(words, 12)]
    text = " ".join(chosen).upper() if capitals else " ".join(chosen)
    font = load_font(face, FINE * int(random.integers(20, 29) if capitals else random.integers(26, 38)))
    stretch, spacing = random.uniform(0.95, 1.25), FINE * random.uniform(0, 3.5 if capitals else 0.8)
    image = Image.new("L", (round(FINE * WIDTH / stretch), FINE * HEIGHT))
    draw, left, baseline = ImageDraw.Draw(image), 0.0, FINE * random.uniform(24, 28)
    for letter in text:
        if left < image.width:
            draw.text((left, baseline), letter, 255, font, "ls")
            left += font.getlength(letter) * (1.7 if letter == " " else 1) + spacing
    ink = cv2.resize(np.asarray(image, np.float32) / 255, (WIDTH, HEIGHT), interpolation=cv2.INTER_AREA)
    return np.asarray(ink, np.float32)


def worn(ink: Values, random: np.random.Generator) -> Values:
    """Blur the ink, print it unevenly, and keep only its darkest part, as a bitonal scanner does."""

    def noise(grain: int) -> Values:
        coarse = random.standard_normal((HEIGHT // grain + 2, WIDTH // grain + 2), np.float32)
        return np.asarray(cv2.resize(coarse, (WIDTH, HEIGHT), interpolation=cv2.INTER_CUBIC), np.float32)

    blurred = cv2.GaussianBlur(ink, (0, 0), random.uniform(0.35, 0.85))
    uneven = sum(random.uniform(0.04, 0.2) * noise(grain) for grain in (14, 3, 1))
    tone = blurred * (1 + uneven)
    kept = (0.2 + 0.9 * random.random() ** 1.5) * ink.sum()
    scanned = (tone > np.quantile(tone, 1 - kept / tone.size)).astype(np.float32)
    return np.asarray(cv2.GaussianBlur(scanned, (0, 0), random.uniform(0.1, 0.6)), np.float32)


def gradients(layers: list[Values], damaged: Values, whole: Values) -> list[Values]:
    """Of the cross-entropy between the network's ink and the true ink, for each layer."""
    columns = WIDTH // CELL
    *inputs, logits = run_layers(to_cells(damaged), columns, layers)
    error = (expit(logits) - to_cells(whole)) / len(logits)
    found = []
    for layer, dilation, cells in zip(layers[::-1], DILATIONS[::-1], inputs[::-1], strict=True):
        around = neighbours(error, columns, dilation)
        inner, outer = cells.shape[1], layer.shape[1]
        by_neighbour = (cells.T @ around).reshape(inner, 9, outer).swapaxes(0, 1)[::-1]
        found.append(np.vstack([by_neighbour.reshape(-1, outer), error.sum(axis=0)]))
        mirrored = layer[:-1].reshape(9, inner, outer)[::-1].swapaxes(1, 2).reshape(-1, inner)
        error = (around @ mirrored) * (cells > 0)
    return found[::-1]


def train(random: np.random.Generator) -> list[Values]:
    """Adam, with a rate that rises briefly and then falls to nothing."""
    lines = [printed_line(random) for _ in range(LINES)]
    layers = [
        np.vstack([random.normal(0, (2 / 9 / inner) ** 0.5, (9 * inner, outer)), np.zeros(outer)]).astype(
            np.float32
        )
        for inner, outer in pairwise(CHANNELS)
    ]
    means, squares = ([np.zeros_like(layer) for layer in layers] for _ in range(2))
    for step in range(1, STEPS + 1):
        batch = [lines[index] for index in random.integers(LINES, size=BATCH)]
        damaged = np.vstack([worn(line, random) for line in batch])
        bold = np.minimum(1, 1.6 * np.vstack(batch))  # so that hairlines count, and OCR sees them
        rate = RATE * min(step / 200, 1 - step / STEPS)
        for layer, mean, square, slope in zip(
            layers, means, squares, gradients(layers, damaged, bold), strict=True
        ):
            mean += 0.1 * (slope - mean)
            square += 0.01 * (slope**2 - square)
            layer -= rate * mean / (np.sqrt(square) + 1e-7)
        if step % 1000 == 0:
            print(f"step {step} of {STEPS}", file=sys.stderr)
    return layers


if __name__ == "__main__":
    if missing := sorted({face for face in FACES if not find_face(face)}):
        sys.exit(f"These fonts are missing: {', '.join(missing)}. See the top of this file.")
    use_one_thread()
    np.savez_compressed(WEIGHTS, *(layer.astype(np.float16) for layer in train(np.random.default_rng(0))))
