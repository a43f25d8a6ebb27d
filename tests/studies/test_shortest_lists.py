import numpy as np
import pytest

import spca_core as sp
from spca_core.analysis.trace import Trace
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
    fixed, shorter = (
        sp.fit(dense_factors, m, n_nonzero=k, distinct=True)
        for k in (length, _LENGTHS[_LENGTHS.index(length) - 1])
    )
    assert length > 5
    assert result.reconstructed_ratio == pytest.approx(share_by_hand(dense_factors, result.scores))
    assert result.reconstructed_ratio >= 0.9 > shorter.reconstructed_ratio
    np.testing.assert_array_equal(result.basis, fixed.basis)
    assert f"Lists of {length} are the shortest" in result.notes[-1]


@pytest.mark.parametrize(("p", "length"), [(200, 5), (3, 3)])
def test_a_list_has_five_features_even_if_one_would_do(p, length):
    rng = np.random.default_rng(0)
    x = rng.normal(size=(50, 1)) + rng.normal(0, 0.01, (50, p))
    assert len(sp.fit(x, 1, n_nonzero="auto").support) == length


def test_a_dominant_component_does_not_get_every_list():
    rng = np.random.default_rng(0)
    factors = rng.normal(size=(200, 2))
    x = factors @ (rng.normal(size=(2, 600)) * [[3], [0.8]]) + rng.normal(size=(200, 600))

    def correlations(**options):
        second = sp.fit(x, 2, **options).scores[:, 1]
        return np.abs(np.corrcoef(second, factors.T)[0, 1:])

    assert correlations(n_nonzero=10)[0] > 0.9
    assert correlations(n_nonzero=10, distinct=True)[1] > 0.7


def test_a_step_thresholds_the_covariances_with_what_earlier_scores_leave(dense_factors):
    result = sp.fit(dense_factors, 3, n_nonzero=12, distinct=True)
    before, after = result.history[1:3]
    x = (dense_factors - dense_factors.mean(0)) / np.sqrt(result.noise_variance)
    orthonormal, triangle = np.linalg.qr(x @ before.basis)
    product = x.T @ (orthonormal * np.diag(triangle)) / len(x)
    np.testing.assert_allclose(Trace.of(result).products()[2], product, atol=1e-10)
    kept = np.abs(product) >= np.sort(np.abs(product), axis=0)[-12]
    np.testing.assert_array_equal(after.loadings != 0, kept)


@pytest.mark.parametrize("shape", [(60, 200), (150, 5), (12, 2000)])
def test_lists_forced_on_pure_noise_are_called_no_finding(shape):
    result = sp.fit(np.random.default_rng(0).normal(size=shape), 3, n_nonzero="auto")
    assert any("No spike stands out in component 1, 2, 3" in note for note in result.notes)


def test_pure_noise_gets_no_lists():
    assert sp.fit(np.random.default_rng(0).normal(size=(60, 200)), n_nonzero="auto").m == 0


def test_correlations_are_those_of_each_feature_with_each_score(dense_factors):
    result = sp.fit(dense_factors, 2, n_nonzero=10)
    expected = np.corrcoef(result.scores.T, dense_factors.T)[2:, :2]
    np.testing.assert_allclose(result.correlations, expected, atol=1e-10)
