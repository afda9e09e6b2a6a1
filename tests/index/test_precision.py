import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.metrics import average_precision_score

from index.precision import average_precision, interpolated_precision


@given(st.lists(st.tuples(st.booleans(), st.integers(-4, 4)), max_size=40), st.integers(-4, 4))
def test_average_precision_equals_scikit_learns_also_with_ties(others, score):
    relevant, scores = map(np.array, zip((True, score), *others, strict=True))
    found = average_precision(relevant, scores.astype(np.float32))
    assert found == pytest.approx(average_precision_score(relevant, scores))


def test_interpolated_precision_is_the_best_still_to_come():
    relevant = np.array([True, False, False, True, True])
    found = interpolated_precision(relevant, np.arange(5.0)[::-1], np.array([0, 0.3, 0.5, 1]))
    np.testing.assert_allclose(found, [1, 1, 3 / 5, 3 / 5])
