"""Whatever the data and settings, `fit` gives a sound result or an InputError."""

import numpy as np
import pytest
import scipy.sparse

import spca_core as sp
from spca_core.figures.player import animate
from spca_core.settings import METHODS

SETTINGS = {
    "m": ["auto", 1, 2, 3, 7, 50],
    "method": ["itspca"] * 8 + list(METHODS),
    "alpha": [0, 3, 1e6],
    "gamma": [0, 1e-9, 0.5, 1.5, 1e6, "auto"],
    "threshold": ["hard", "soft", "scad", "garrote"],
    "n_nonzero": [1, 2, 10**6, (3, 1)],
    "wavelet": ["haar", "sym8"],
    "center": [False],
    "scale": [True],
    "log": [True],
    "normalize": ["total", "snv", "length"],
    "missing": ["drop", "error"],
    "noise_variance": [1e-12, 1, 1e12],
    "start": ["pca", "random"],
    "stop": ["theory"],
    "max_iter": [1, 5],
    "refine": [True],
}


def with_cell(value):
    def spoil(x, rng):
        x[rng.integers(len(x)), rng.integers(x.shape[1])] = value
        return x

    return spoil


DAMAGE = [
    lambda x, rng: x,
    lambda x, rng: np.abs(x),
    lambda x, rng: np.tile(x, 2),
    lambda x, rng: np.tile(x, (2, 1)),
    lambda x, rng: np.outer(x[:, 0], x[0]),
    lambda x, rng: np.round(x / 2),
    lambda x, rng: x * (np.arange(x.shape[1]) % 2),
    lambda x, rng: x * 10.0 ** rng.integers(-8, 8, x.shape[1]),
    lambda x, rng: x * 10.0 ** rng.choice([-300, -150, -30, 30, 150, 300]),
    lambda x, rng: x + 1e12,
    lambda x, rng: np.where(rng.random(x.shape) < 0.3, np.nan, x),
    with_cell(np.inf),
    with_cell(1e300),
    with_cell(1e30),
]


def awkward_case(seed):
    rng = np.random.default_rng(seed)
    n, p = rng.choice([1, 2, 2, 3, 5, 20, 60]), rng.choice([1, 1, 2, 3, 8, 33, 70])
    x = rng.standard_normal((n, p)) + 3 * rng.standard_normal((n, 1)) * (rng.random(p) < 0.3)
    with np.errstate(all="ignore"):
        for damage in rng.choice(DAMAGE, 2):
            x = damage(x, rng)
        x = x.astype(rng.choice([np.float64, np.float64, np.float32]))
        options = {
            name: values[rng.integers(len(values))]
            for name, values in SETTINGS.items()
            if rng.random() < (0.7 if name == "m" else 0.25)
        }
        form = rng.integers(6)
        if form == 0:
            return x.T @ x, options | {"n_samples": 30}
    return (scipy.sparse.csr_array(x) if form == 1 else x), options


def check(seed):
    """Whether the case gave a result."""
    x, options = awkward_case(seed)
    try:
        result = sp.fit(x, **options)
    except sp.InputError:
        return False
    np.testing.assert_allclose(result.basis.T @ result.basis, np.eye(result.m), atol=1e-8)
    assert result.loadings.shape == result.basis.shape == (x.shape[1], result.m)
    assert np.isfinite(result.scores).all()
    assert 0 <= result.explained_variance_ratio.sum() <= 1
    assert np.isfinite(result.pca_variance_ratio).all()
    assert result.m or result.notes
    if result.history[0].m:
        assert animate(result).to_json()
    return True


@pytest.mark.parametrize("block", range(6))
def test_any_settings_on_awkward_data(block):
    seeds = range(150 * block, 150 * (block + 1))
    assert sum(map(check, seeds)) > len(seeds) / 4


@pytest.mark.parametrize("row", [0, 1])
@pytest.mark.parametrize(("size", "outlier"), [(1, -1.797e308), (1e-150, 1e300), (1, 1e200)])
def test_a_value_beyond_all_proportion_is_refused_wherever_it_stands(size, outlier, row):
    x = size * np.random.default_rng(0).standard_normal((60, 5))
    x[row, 2] = outlier
    with pytest.raises(sp.InputError, match="code for missing"):
        sp.fit(x)


@pytest.mark.parametrize(
    ("size", "outlier", "options"),
    [
        (1e-150, 1e300, {"normalize": "total"}),
        (1e308, 1e308, {"normalize": "snv"}),
        (1e-310, 0, {"scale": True}),
    ],
)
def test_preparation_that_would_overflow_is_refused(size, outlier, options):
    x = size * np.random.default_rng(0).random((20, 9))
    x[1, 2] = outlier
    with pytest.raises(sp.InputError, match="overflows"):
        sp.fit(x, **options)


def test_new_rows_that_would_overflow_are_refused():
    x = 1e-100 * np.random.default_rng(0).random((20, 9))
    with pytest.raises(sp.InputError, match="overflows"):
        sp.fit(x, m=1, scale=True).transform(np.full((1, 9), 1e300))


def test_float32_features_of_far_different_sizes_scale_like_float64():
    rng = np.random.default_rng(0)
    x = rng.standard_normal((40, 6)) + rng.standard_normal((40, 1))
    x = (x * [1e30, 1, 1, 1e-5, 1, 1]).astype(np.float32)
    options = {"m": 1, "scale": True, "noise_variance": 1e-12}
    expected = sp.fit(x.astype(np.float64), **options)
    np.testing.assert_allclose(sp.fit(x, **options).scores, expected.scores, atol=1e-4)


@pytest.mark.parametrize(("dtype", "offset"), [(np.float64, 1e12), (np.float32, 1e5)])
@pytest.mark.parametrize("options", [{}, {"n_nonzero": 3}, {"scale": True, "gamma": 0.5}])
def test_a_sparse_feature_with_a_huge_mean_stays_accurate(dtype, offset, options):
    rng = np.random.default_rng(0)
    x = rng.standard_normal((80, 30)) * (rng.random((80, 30)) < 0.3)
    x[:, :3] += 3 * rng.standard_normal((80, 1)) + offset
    x = x.astype(dtype)
    sparse = scipy.sparse.csr_array(x)
    result, expected = (sp.fit(data, m=1, **options) for data in (sparse, x.astype(np.float64)))
    np.testing.assert_allclose(result.basis, expected.basis, atol=1e-4)
    np.testing.assert_allclose(result.scores, expected.scores, atol=1e-3)
    np.testing.assert_array_equal(sparse.toarray(), x)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ([[1, 2], [3]], "equal length"),
        ([["a", "b"], ["c", "d"]], "real numbers"),
        (np.ones((3, 2), complex), "real numbers"),
        ([1, 2, 3], "observations in rows"),
        (np.zeros((0, 3)), "shape"),
        ([[1, 2, 3]], "only one observation"),
        (np.ones((5, 3)), "No feature varies"),
        ([[1, 2], [np.inf, 3]], "row 2, column 1"),
        ("table.csv", "Read the file first"),
        (None, "shape"),
    ],
)
def test_bad_data_names_cause_and_remedy(data, message):
    with pytest.raises(sp.InputError, match=message):
        sp.fit(data)


@pytest.mark.parametrize("name", [*SETTINGS, "random_state"])
@pytest.mark.parametrize("value", ["nonsense", -1, np.nan, [], {"a": 1}])
def test_a_bad_setting_is_named(two_spikes, name, value):
    with pytest.raises(sp.InputError, match=name):
        sp.fit(two_spikes, **{name: value})
