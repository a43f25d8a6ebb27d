import numpy as np
import pytest

import spca_core as sp
from spca_core.studies.shortest_lists import _LENGTHS


@pytest.fixture(scope="module")
def dense_factors():
    rng = np.random.default_rng(0)
    return rng.normal(size=(80, 3)) @ rng.normal(0, 0.2, (3, 900)) + rng.normal(size=(80, 900))


def share_by_hand(x, scores):
    centred = x - x.mean(0)
    recovered = scores @ np.linalg.lstsq(scores, centred, rcond=None)[0]
    return np.sum(recovered**2) / np.sum(np.linalg.svd(centred)[1][: scores.shape[1]] ** 2)


@pytest.mark.parametrize("m", [1, 3])
def test_the_lists_reach_nine_tenths_and_shorter_ones_do_not(dense_factors, m):
    result = sp.fit(dense_factors, m, n_nonzero="auto")
    length = result.settings.n_nonzero
    shorter = sp.fit(dense_factors, m, n_nonzero=_LENGTHS[_LENGTHS.index(length) - 1])
    assert length > 5
    assert result.reconstructed_ratio == pytest.approx(share_by_hand(dense_factors, result.scores))
    assert result.reconstructed_ratio >= 0.9 > shorter.reconstructed_ratio
    np.testing.assert_array_equal(result.basis, sp.fit(dense_factors, m, n_nonzero=length).basis)
    assert f"Lists of {length} are the shortest" in result.notes[-1]


@pytest.mark.parametrize(("p", "length"), [(200, 5), (3, 3)])
def test_a_list_has_five_features_even_if_one_would_do(p, length):
    rng = np.random.default_rng(0)
    x = rng.normal(size=(50, 1)) + rng.normal(0, 0.01, (50, p))
    assert len(sp.fit(x, 1, n_nonzero="auto").support) == length


def test_pure_noise_gets_no_lists():
    assert sp.fit(np.random.default_rng(0).normal(size=(60, 200)), n_nonzero="auto").m == 0


def test_correlations_are_those_of_each_feature_with_each_score(dense_factors):
    result = sp.fit(dense_factors, 2, n_nonzero=10)
    expected = np.corrcoef(result.scores.T, dense_factors.T)[2:, :2]
    np.testing.assert_allclose(result.correlations, expected, atol=1e-10)
