"""GOLD against its definition, worked point by point in float64."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg, ndimage
from skimage import data

import index
from index.descriptors.gold import ridged_log
from index.descriptors.pyramid import tiles
from index.descriptors.sift import dense_sift

PHOTOGRAPH = data.camera()[100:152, 200:270]


def slow_sift(grey):
    """Each pixel votes for its two nearest orientations in each of the bins that it is near."""
    smooth = ndimage.gaussian_filter(np.pad(grey.astype(float), 20, "reflect"), 0.6, radius=3)
    down, across = np.gradient(smooth)
    turns = np.arctan2(down, across)[..., None] / (2 * np.pi) * 8 - np.arange(8)
    votes = np.hypot(down, across)[..., None] * np.maximum(0, 1 - np.abs((turns + 4) % 8 - 4))
    centres = np.array([[-6], [-2], [2], [6]])
    weights = np.maximum(0, 1 - np.abs(np.arange(-10, 11) - centres) / 4) * np.exp(-(centres**2) / 128)

    def describe(y, x):
        near = votes[y + 10 : y + 31, x + 10 : x + 31]
        values = np.einsum("ay,bx,yxo->abo", weights, weights, near).ravel()
        values = np.minimum(values / np.linalg.norm(values), 0.2)
        return values / np.linalg.norm(values)

    rows, columns = (range(8, side - 8, 3) for side in grey.shape)
    return np.array([[describe(y, x) for x in columns] for y in rows])


def slow_gold(grey):
    sift = slow_sift(grey)
    quarters = [quarter for half in np.split(sift, 2) for quarter in np.split(half, 2, axis=1)]
    values = []
    for region in [sift, *quarters, *np.split(sift, 3)]:
        points = region.reshape(-1, 128)
        logarithm = linalg.logm(np.cov(points.T) + 1e-3 * np.eye(128))
        values += list(points.mean(axis=0))
        values += [logarithm[i, j] * (1 if i == j else 2**0.5) for i in range(128) for j in range(i, 128)]
    rooted = np.sign(values) * np.sqrt(np.abs(values))
    return rooted / np.linalg.norm(rooted)


@pytest.mark.parametrize(
    "image", [PHOTOGRAPH, data.camera()[200:230].repeat(2, axis=1)], ids=["small", "wide"]
)
def test_dense_sift_is_sift_at_every_grid_point(image):
    expected = slow_sift(image)
    found = np.full_like(expected, np.nan)
    for tile, sift in dense_sift(image):
        rows, columns = ((np.array(side) - 8) // 3 for side in (tile.rows, tile.columns))
        found[np.ix_(rows, columns)] = sift.reshape(len(rows), len(columns), 128)
    np.testing.assert_allclose(found, expected, atol=1e-3)


def test_gold_equals_its_definition():
    found, expected = index.gold(PHOTOGRAPH), slow_gold(PHOTOGRAPH)
    assert found.shape == (67_072,)
    assert np.linalg.norm(found - expected) < 0.005


@pytest.mark.parametrize("largest", [0, 1e-4, 0.05, 1])
def test_the_logarithm_equals_that_by_eigenvectors(largest):
    vectors = linalg.qr(np.random.default_rng(0).normal(size=(128, 128)))[0]
    values = largest * np.append(np.geomspace(1, 1e-6, 100), np.zeros(28))
    found = ridged_log(((vectors * values) @ vectors.T).astype(np.float32), 1e-3)
    assert np.linalg.norm(found - (vectors * np.log(values + 1e-3)) @ vectors.T, 2) < 2e-3


@given(st.integers(1, 700), st.integers(1, 700))
def test_tiles_hold_no_point_twice_and_none_outside_the_image(height, width):
    points = [(y, x) for tile in tiles(height, width) for y in tile.rows for x in tile.columns]
    assert len(set(points)) == len(points) > 0
    assert all(0 <= y < height and 0 <= x < width for y, x in points)


@given(st.integers(1, 40), st.integers(1, 40), st.sampled_from([1, 2, 256]))
def test_tiny_thin_and_flat_images_give_unit_vectors(height, width, tones):
    vector = index.gold(np.random.default_rng(0).integers(0, tones, (height, width), np.uint8))
    assert np.linalg.norm(vector) == pytest.approx(1, abs=1e-4)


def test_a_flat_image_is_the_same_whatever_its_tone():
    black, grey = (index.gold(np.full((40, 40), tone, np.uint8)) for tone in (0, 201))
    np.testing.assert_array_equal(black, grey)


def test_grey_rgb_and_strided_arrays_agree():
    expected = index.gold(PHOTOGRAPH.copy())
    np.testing.assert_array_equal(index.gold(np.dstack([PHOTOGRAPH] * 3)), expected)
    np.testing.assert_array_equal(index.gold(np.asfortranarray(PHOTOGRAPH)), expected)


@pytest.mark.parametrize(
    "image", [np.zeros((9, 9)), *(np.zeros(s, np.uint8) for s in (9, (0, 9), (9, 9, 4)))]
)
def test_an_array_that_is_no_image_is_refused(image):
    with pytest.raises(ValueError, match="grey or RGB uint8"):
        index.gold(image)


def test_gold_is_imported_late_and_works_with_nowhere_to_write(tmp_path):
    """A file in the place of each cache folder stops even a user who may write anywhere."""
    shutil.copytree(Path(index.__file__).parent, tmp_path / "index", ignore=shutil.ignore_patterns("__py*"))
    blocked = tmp_path / "index" / "descriptors" / "__pycache__"
    blocked.touch()
    script = (
        "import sys, numpy, index.images; assert 'numba' not in sys.modules;"
        "print(index.__file__, len(index.gold(numpy.eye(30, dtype='uint8'))))"
    )
    nowhere = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(blocked))
    output = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, env=os.environ | nowhere)
    assert output.decode().strip() == f"{tmp_path / 'index' / '__init__.py'} 67072"
