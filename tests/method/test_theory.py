"""The theorems' quantities that lessons print, against values worked by hand."""

import math

import numpy as np
import pytest

from spca_core.method import theory


def test_pca_overlap_falls_from_one_to_zero_at_the_squared_spike():
    assert theory.pca_overlap(2, [0, 1, 4, 9]) == pytest.approx([1, 0.5, 0, 0])


@pytest.mark.parametrize("r", [0.5, 1, 1.5])
def test_radius_of_a_flat_sparse_vector(r):
    vectors = np.zeros((20, 2))
    vectors[3:12, 0], vectors[7, 1] = -1 / 3, 1
    assert theory.weak_lr_radius(vectors, r) == pytest.approx([9 ** (1 / r - 0.5), 1])


def test_effective_size_adds_over_spikes_and_stops_at_p():
    # h(1) = 1/2 and h(3) = 9/4; with radius 1 and r = 1, each spike counts 1/τ.
    expected = math.sqrt(100 / math.log(100)) * (math.sqrt(1 / 2) + 3 / 2)
    assert theory.effective_size(np.eye(50, 2), [3, 1], 100, 1) == pytest.approx(expected)
    assert theory.effective_size(np.eye(5, 2), [3, 1], 100, 1) == 5


def test_separation_error_is_infinite_between_equal_spikes():
    squares = theory.separation_error([5, 2, 2], 100, 1000) ** 2 / (math.log(1000) / 100)
    assert squares == pytest.approx([6 * 3 / 9, math.inf, 6 * 1 / 4])
