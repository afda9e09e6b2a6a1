import numpy as np
import pytest
from scipy.ndimage import map_coordinates

from enrich.layout.texture import features
from enrich.layout.texture.features import describe_cells

WINDOW = np.random.default_rng(0).random((16, 16), np.float32)


def slow_autocorrelation(window):
    centred = window - window.mean()
    shifts = range(len(window))
    return np.array([[(centred * np.roll(centred, (y, x), (0, 1))).mean() for x in shifts] for y in shifts])


def slow_rose(window):
    steps = np.arange(1, len(window) // 2 + 1)
    rays = ([-np.sin(angle) * steps, np.cos(angle) * steps] for angle in np.radians(np.arange(180)))
    correlation = slow_autocorrelation(window)
    return np.array([map_coordinates(correlation, ray, order=1, mode="grid-wrap").mean() for ray in rays])


def stripes(degrees, size=64):
    y, x = np.indices((size, size))
    angle = np.radians(degrees)
    return np.sin((x * np.sin(angle) + y * np.cos(angle)) * 2 * np.pi / 8).astype(np.float32)


def test_the_autocorrelation_is_the_mean_product_of_shifted_copies():
    assert features.autocorrelation(WINDOW[None])[0] == pytest.approx(slow_autocorrelation(WINDOW), abs=1e-6)


def test_angle_intensity_and_variance_follow_the_papers_equations():
    petals = slow_rose(WINDOW)
    others = np.delete((petals - petals.min()) / np.ptp(petals), petals.argmax())
    expected = [min(petals.argmax(), 180 - petals.argmax()), petals.max(), others.var(ddof=1)]
    assert features.describe_windows(WINDOW[None])[0, :3] == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(("degrees", "from_level"), [(0, 0), (30, 30), (90, 90), (135, 45), (170, 10)])
def test_the_main_angle_is_that_of_the_stripes(degrees, from_level):
    assert features.describe_windows(stripes(degrees)[None])[0, features.ANGLE] == pytest.approx(
        from_level, abs=2
    )


def test_the_stroke_sizes_are_those_of_the_strokes():
    window = np.zeros((64, 64), np.float32)
    window[10:17, 10:13] = window[40:47, 45:48] = 1
    values = features.describe_windows(window[None])[0]
    assert (values[features.STROKE_WIDTH], values[features.STROKE_HEIGHT]) == (3, 7)


def test_bare_paper_has_finite_features():
    assert np.isfinite(features.describe_windows(np.zeros((1, 16, 16), np.float32))).all()


def test_each_size_of_window_is_centred_on_its_cell():
    page = np.hstack([stripes(0, 256), stripes(90, 256)])
    cells = describe_cells(page, np.array([(16, 16), (16, 48)]))
    assert cells[..., features.ANGLE].tolist() == [[0] * 4, [90] * 4]
