import numpy as np
import pytest

import spca_core as sp
from spca_core.analysis import pose, solve
from spca_core.extensions.covariance import DataCovariance, DenseCovariance
from spca_core.extensions.covariance.known_rows import KnownRows
from spca_core.method.thresholding import RULES
from spca_core.settings import Settings


@pytest.mark.parametrize("seed", range(24))
def test_screening_changes_no_iterate(seed):
    rng = np.random.default_rng(seed)
    spikes, noise = rng.uniform(3, 80, 3), rng.choice(["gaussian", "heavy", "unequal"])
    data = sp.simulate(400, 600, spikes=spikes, signals=["weak_lr"], noise=noise, random_state=seed)
    rule, options = rng.choice(list(RULES)), {"m": rng.integers(1, 5), "gamma": rng.uniform(1, 3)}
    screened = sp.iterate(data, threshold=rule, **options)
    whole = sp.iterate(data, threshold=RULES[rule], **options)  # a callable is never screened
    for ours, expected in zip(screened, whole, strict=True):
        np.testing.assert_array_equal(ours.support, expected.support)
        np.testing.assert_allclose(ours.loadings, expected.loadings, atol=1e-9)


def test_a_settled_run_stops_reading_the_data(monkeypatch):
    products, times = [], DenseCovariance.times
    monkeypatch.setattr(DenseCovariance, "times", lambda *a: products.append(1) or times(*a))
    data = sp.simulate(400, 600, spikes=[60, 30], signals=["weak_lr"])
    assert sp.fit(data, m=2, stop="theory").n_iter > 30
    assert 1 <= len(products) <= 3


def test_refits_with_other_levels_stop_reading_the_data_and_change_no_iterate(monkeypatch):
    data = sp.simulate(400, 600, spikes=[6, 4], signals=["weak_lr"])
    problem, gammas = pose(data, Settings().for_data), (1.5, 1.4, 1.6, 1.45)
    rows = KnownRows(problem.covariance)
    for gamma in gammas:
        solve(problem, Settings(m=2, gamma=gamma))
    expected = [sp.fit(data, m=2, gamma=gamma, threshold=RULES["hard"]) for gamma in gammas]
    crosses = {gamma: whole.cross_covariance for gamma, whole in zip(gammas, expected, strict=True)}
    monkeypatch.delattr(DenseCovariance, "_left_product")
    monkeypatch.delattr(DataCovariance, "_left_product")
    for gamma, whole in zip(gammas, expected, strict=True):
        again = solve(problem, Settings(m=2, gamma=gamma))
        assert again.n_iter == whole.n_iter
        np.testing.assert_allclose(again.loadings, whole.loadings, atol=1e-12)
        np.testing.assert_allclose(again.cross_covariance, crosses[gamma], atol=1e-12)

    del rows  # nobody holds them now, so the data are read again
    with pytest.raises(AttributeError, match="_left_product"):
        solve(problem, Settings(m=2))


def test_rows_are_not_worked_out_before_they_pay_or_beyond_their_room():
    problem = pose(sp.simulate(40, 600, spikes=[60], signals=["sparse"]), Settings().for_data)
    rows, covariance = KnownRows(problem.covariance), problem.covariance
    narrow, other = np.eye(600)[:, :15], np.eye(600)[:, 15:24]
    assert rows.times(narrow) is None
    expected = covariance.block(np.arange(600))[:, :15]
    np.testing.assert_allclose(rows.times(narrow), expected, atol=1e-12)
    assert all(rows.times(other) is None for _ in range(30))  # there is room for 20
