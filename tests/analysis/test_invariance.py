"""What must not change the answer."""

import pickle

import numpy as np
import pytest

import spca_core as sp


def random_case(seed):
    rng = np.random.default_rng(seed)
    n, p = rng.integers(60, 200, 2)
    data = sp.simulate(n, p, spikes=[40, 15], signals=["weak_lr"], random_state=seed)
    variants = [{}, {"scale": True}, {"n_nonzero": 8}, {"start": "pca"}, {"method": "augspca"}]
    rule = rng.choice(["hard", "soft", "scad", "garrote"])
    return rng, data.values, {"m": 2, "threshold": rule, **variants[seed % len(variants)]}


@pytest.mark.parametrize("seed", range(15))
def test_units_change_nothing(seed):
    rng, x, options = random_case(seed)
    options["wavelet"] = "sym4" if seed % 3 == 0 else None
    expected = sp.fit(x, **options)
    for unit in (1e-200, 1e200, -(10 ** rng.uniform(-12, 12))):
        result = sp.fit(x * unit, **options)
        np.testing.assert_allclose(result.basis, expected.basis, atol=1e-8)
        score_unit = np.sign(unit) if options.get("scale") else unit
        np.testing.assert_allclose(result.scores / score_unit, expected.scores, atol=1e-7)


@pytest.mark.parametrize("seed", range(15))
def test_the_order_of_features_and_observations_changes_nothing(seed):
    rng, x, options = random_case(seed)
    rows, columns = rng.permutation(x.shape[0]), rng.permutation(x.shape[1])
    shuffled = sp.fit(x[rows][:, columns], **options)
    np.testing.assert_allclose(shuffled.loadings, sp.fit(x, **options).loadings[columns], atol=1e-8)


@pytest.mark.parametrize("options", [{}, {"wavelet": "sym8"}, {"scale": True}, {"gamma": 0}])
@pytest.mark.parametrize(("dtype", "offset"), [(np.float64, 1e9), (np.float32, 1e4)])
def test_a_huge_mean_changes_nothing(two_spikes, options, dtype, offset):
    shifted = (two_spikes.values + offset).astype(dtype)
    result = sp.fit(shifted, m=2, **options)
    expected = sp.fit(shifted.astype(np.float64) - offset, m=2, **options)
    np.testing.assert_allclose(result.basis, expected.basis, atol=1e-7)
    np.testing.assert_allclose(result.scores, expected.scores, atol=1e-5)


@pytest.mark.parametrize("options", [{}, {"wavelet": "sym8"}, {"refine": True}])
def test_one_row_or_a_subset_gets_the_scores_of_the_full_fit(two_spikes, options):
    result = sp.fit(two_spikes, m=2, **options)
    for rows in (7, [3, 150], slice(None)):
        expected = np.atleast_2d(result.scores[rows])
        np.testing.assert_allclose(result.transform(two_spikes.values[rows]), expected, atol=1e-9)


@pytest.mark.parametrize("options", [{}, {"wavelet": "haar", "scale": True, "normalize": "snv"}])
def test_the_input_is_never_modified(two_spikes, options):
    x = two_spikes.values.copy()
    x[0, 0] = np.nan if options else 0
    x.flags.writeable = False
    assert sp.fit(x, m=2, **options).m == 2


def test_iterate_yields_the_history_as_immutable_records(two_spikes):
    steps, result = list(sp.iterate(two_spikes, m=2)), sp.fit(two_spikes, m=2)
    assert [step.index for step in steps] == list(range(result.n_iter + 1))
    assert [step.stop_reason for step in steps] == [None] * result.n_iter + ["converged"]
    np.testing.assert_array_equal(steps[-1].basis, result.basis)
    with pytest.raises(AttributeError):
        steps[0].index = 5
    with pytest.raises(ValueError, match="read-only"):
        steps[0].support[0] = 5


def test_a_result_survives_pickling(two_spikes):
    result = sp.fit(two_spikes, m=2, wavelet="sym8")
    copy = pickle.loads(pickle.dumps(result))
    np.testing.assert_array_equal(copy.pca_variance_ratio, result.pca_variance_ratio)


def test_explained_variance_is_adjusted_for_correlated_scores():
    rng = np.random.default_rng(0)
    x = rng.standard_normal((100, 1)) * 5 + rng.standard_normal((100, 12))
    result = sp.fit(x, m=3, n_nonzero=4)
    total = np.sum((x - x.mean(axis=0)) ** 2)
    expected = np.diag(np.linalg.qr(result.scores, mode="r")) ** 2 / total
    np.testing.assert_allclose(result.explained_variance_ratio, expected)
    assert expected.sum() < 0.5 * result.subspace_variance_ratio
    assert result.subspace_variance_ratio <= result.pca_variance_ratio.sum()


def test_all_components_explain_everything_and_never_more():
    for seed in range(10):
        x = np.random.default_rng(seed).standard_normal((30, 5))
        assert 1 - 1e-12 < sp.fit(x, m=5, gamma=0).explained_variance_ratio.sum() <= 1
