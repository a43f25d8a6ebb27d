"""Large runs are cut short where more steps would only move noise."""

import numpy as np
import pytest

import spca_core as sp
from spca_core.analysis.methods import itspca


@pytest.fixture(scope="module")
def wide():
    return sp.simulate(60, 8000, spikes=[400, 200], signals=["sparse"], k=20)


def to_the_end(monkeypatch, data, **options):
    monkeypatch.setattr(itspca, "patience", lambda p, m: 10**9)
    return sp.fit(data, max_iter=60, **options)


def test_a_run_stops_once_only_noise_moves_and_the_real_components_are_the_same(wide, monkeypatch):
    options = {"m": 25, "n_nonzero": 20, "threshold": "soft"}
    early = sp.fit(wide, **options)
    whole = to_the_end(monkeypatch, wide, **options)
    assert (early.stop_reason, early.n_iter) == ("settled", 20)
    assert (whole.stop_reason, whole.n_iter) == ("max_iter", 60)
    assert any("stopped early" in note for note in early.notes)
    np.testing.assert_allclose(early.loadings[:, :2], whole.loadings[:, :2], atol=1e-6)


def test_a_budgeted_run_with_spare_components_gives_way_to_the_ascent(wide, monkeypatch):
    early = sp.fit(wide, m=25, n_nonzero=20)
    whole = to_the_end(monkeypatch, wide, m=25, n_nonzero=20)
    assert early.n_iter < whole.n_iter
    assert any("gave way to the closing step" in note for note in early.notes)
    assert not any("gave way" in note for note in whole.notes)
    assert set(wide.truth.nonzero()[0]) <= set(early.support)
    assert early.subspace_variance_ratio == pytest.approx(whole.subspace_variance_ratio, rel=0.01)


def test_real_components_that_still_move_keep_the_run_going(monkeypatch):
    close = sp.simulate(400, 300, spikes=[30, 29, 28], signals=["sparse"], k=20)
    whole = sp.fit(close, m=2, start="random")
    monkeypatch.setattr(itspca, "patience", lambda p, m: 0)
    impatient = sp.fit(close, m=2, start="random")
    assert whole.n_iter > 25
    assert (impatient.stop_reason, impatient.n_iter) == ("converged", whole.n_iter)


def test_real_components_that_leap_about_get_time_to_converge_and_then_give_way(monkeypatch):
    rng = np.random.default_rng(0)
    factors = rng.standard_normal((40, 30)) / np.arange(1, 31) ** 0.7 @ rng.laplace(size=(30, 1500))
    x, options = factors + 0.1 * rng.standard_normal(factors.shape), {"m": 12, "n_nonzero": 10}
    monkeypatch.setattr(itspca, "_signal_columns", lambda problem, alpha, step: step.m)
    monkeypatch.setattr(itspca, "patience", lambda p, m: 6)
    early = sp.fit(x, **options)
    whole = to_the_end(monkeypatch, x, **options)
    assert 3 * 6 < early.n_iter - 1 < whole.n_iter - 1
    assert any("stopped making progress" in note for note in early.notes)
    assert early.subspace_variance_ratio == pytest.approx(whole.subspace_variance_ratio, rel=0.02)
