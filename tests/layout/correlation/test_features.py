import math

import numpy as np
from scipy.signal import correlate2d
from sklearn.svm import SVC

from enrich.layout.correlation import autocorrelation, block_features
from enrich.research.layout import correlation as training

BLOCK = np.random.default_rng(0).random((64, 64), np.float32)


def by_definition(block):
    """Equation 1 as plain sums, for shifts from -32 to 32."""
    return correlate2d(block.astype(float), block.astype(float))[31:96, 31:96]


def test_the_fft_gives_the_papers_sums_with_no_wrapping_round():
    np.testing.assert_allclose(autocorrelation(BLOCK[None])[0], by_definition(BLOCK), rtol=1e-4)


def test_the_308_values_are_directions_then_row_sums_then_column_sums():
    c = by_definition(BLOCK) / (BLOCK**2).sum()
    angles = map(math.radians, range(180))
    rays = [
        sum(c[32 + round(r * math.sin(a)), 32 + round(r * math.cos(a))] for r in range(1, 33)) for a in angles
    ]
    expected = [*rays, *c[:64, :64].sum(axis=1), *c[:64, :64].sum(axis=0)]
    np.testing.assert_allclose(block_features(BLOCK[None])[0], expected, rtol=1e-3)


def test_lines_of_text_peak_at_the_horizontal_and_columns_at_the_vertical():
    lines = np.zeros((64, 64), np.float32)
    lines[::16] = 1
    assert block_features(np.stack([lines, lines.T]))[:, :180].argmax(axis=1).tolist() == [0, 90]


def test_the_plain_arrays_decide_as_scikit_learn_does(monkeypatch):
    monkeypatch.setattr(training, "PENALTIES", (64,))
    random = np.random.default_rng(0)
    features, fresh = random.normal(3, 2, (2, 200, 6)).astype(np.float16)
    classes = features[:, 0] > features[:, 1]
    ours = training.fit_svm(features, classes, np.zeros(200))
    mean, deviation = features.astype(float).mean(axis=0), features.astype(float).std(axis=0)
    theirs = SVC(C=64, gamma=float(ours.gamma)).fit((features - mean) / deviation, classes)
    np.testing.assert_allclose(
        ours.margins(fresh), theirs.decision_function((fresh - mean) / deviation), atol=0.02
    )
