import numpy as np
import pytest
import scipy.sparse
from sklearn.utils import get_tags

import spca_core as sp
from tests.studies import kinds


@pytest.fixture(scope="module")
def counts():
    return kinds.counts(np.random.default_rng(0))


@pytest.fixture
def x():
    """The signal is in the first five features."""
    rng = np.random.default_rng(0)
    x = rng.normal(size=(60, 40))
    x[:, :5] += 3 * rng.normal(size=(60, 1))
    return x


def pca_scores(x, **options):
    return sp.fit(x, 2, method="pca", **options).scores


@pytest.mark.parametrize("holder", [np.asarray, scipy.sparse.csr_array])
def test_depth_a_pseudocount_and_a_least_count_are_as_by_hand(counts, holder):
    everywhere = counts[:, (counts > 0).all(0)]
    factors = np.median(everywhere / np.exp(np.log(everywhere).mean(0)), axis=1)
    by_hand = np.log2(counts / factors[:, None] + 8)[:, counts.sum(0) >= 50]
    options = {"normalize": "depth", "log": True, "pseudocount": 8, "min_count": 50}
    result = sp.fit(holder(counts), 2, method="pca", **options)
    np.testing.assert_allclose(result.scores, pca_scores(by_hand), atol=1e-7)
    assert scipy.sparse.issparse(result.problem.covariance.values) == (holder is not np.asarray)
    for new_rows in (counts[3:6], scipy.sparse.csr_array(counts[3:6] * 5)):
        np.testing.assert_allclose(result.transform(new_rows), result.scores[3:6], atol=1e-7)


def test_one_abundant_feature_moves_a_total_but_not_the_depth(counts):
    swamped = counts.copy()
    swamped[0, counts.sum(0).argmax()] += 3 * counts[0].sum()

    def shift(normalize):
        before, after = (pca_scores(c, normalize=normalize, log=True) for c in (counts, swamped))
        return np.abs(np.abs(after) - np.abs(before)).max() / before.std()

    assert shift("depth") < 0.05 < 0.5 < shift("total")


def test_totals_stand_in_where_no_feature_is_free_of_zeros():
    cells = np.random.default_rng(0).poisson(0.5, (80, 50))
    assert "by total counts" in sp.fit(cells, 1, normalize="depth").preparation
    np.testing.assert_allclose(
        pca_scores(cells, normalize="depth"), pca_scores(cells, normalize="total")
    )


def test_differences_of_logs_are_returns_and_every_row_keeps_a_score():
    prices = kinds.prices(np.random.default_rng(0))
    result = sp.fit(prices, 2, method="pca", log=True, difference=True)
    returns = np.diff(np.log2(prices), axis=0)
    np.testing.assert_allclose(result.scores[1:], pca_scores(returns), atol=1e-9)
    np.testing.assert_allclose(result.scores[0], 0, atol=1e-12)
    np.testing.assert_allclose(result.transform(prices[9:13])[1:], result.scores[10:13])
    with pytest.raises(sp.InputError, match="row before it"):
        result.transform(prices[9])


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (np.negative, {"normalize": "depth"}, "not counts"),
        (scipy.sparse.csr_array, {"difference": True}, "fill in a sparse"),
        (np.asarray, {"min_count": 10**12}, "Lower the least count"),
        (np.cov, {"min_count": 1, "n_samples": 99}, "covariance matrix"),
    ],
)
def test_steps_that_cannot_apply_are_refused(counts, change, options, message):
    with pytest.raises(sp.InputError, match=message):
        sp.fit(change(counts), **options)


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize("unit", [1e-9, 1e-6, 1e-3, 1, 1e7])
@pytest.mark.parametrize("holder", [np.asarray, scipy.sparse.csr_array])
def test_a_zero_does_not_undo_the_log_in_any_unit(x, unit, dtype, holder):
    amounts = (unit * 2 ** (x / 2)).astype(dtype)
    spread = sp.fit(amounts, 1, log=True).scores.std()
    amounts[0, 30] = 0
    result = sp.fit(holder(amounts), 1, log=True)
    assert result.scores.std() == pytest.approx(spread, rel=0.02)
    assert "not detected" in result.notes[0]


def test_zeros_that_mean_not_detected_do_not_take_over(x):
    intensities = 1e7 * 2 ** (x / 2)
    intensities[np.random.default_rng(1).random(x.shape) < 0.02] = 0
    assert sp.fit(intensities, 1, log=True).support.tolist() == [0, 1, 2, 3, 4]


@pytest.mark.parametrize("options", [{"log": True}, {"normalize": "depth"}, {}])
def test_the_estimator_says_when_it_needs_positive_input(options):
    assert get_tags(sp.ITSPCA(**options)).input_tags.positive_only == bool(options)
