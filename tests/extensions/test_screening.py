import numpy as np
import pytest

import spca_core as sp
from spca_core.analysis import pose, solve
from spca_core.extensions import screening
from spca_core.extensions.covariance import DenseCovariance
from spca_core.method.thresholding import RULES
from spca_core.settings import Settings


@pytest.mark.parametrize("rash", [False, True])
@pytest.mark.parametrize("seed", range(24))
def test_screening_changes_no_iterate(seed, rash, monkeypatch):
    if rash:  # it runs ahead at once, on too few features, so the check has to catch it
        for name, value in {"_CALM": 1, "_DRIFT": 0, "_STEPS_THAT_PAY": 0}.items():
            monkeypatch.setattr(screening, name, value)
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


def test_a_run_whose_support_keeps_changing_reads_the_data_a_few_times(monkeypatch):
    products, times = [], DenseCovariance.times
    monkeypatch.setattr(DenseCovariance, "times", lambda *a: products.append(1) or times(*a))
    data = sp.simulate(spikes=[6, 4], signals=["bumps", "doppler"])
    fit = sp.fit(data, m=2, wavelet="sym8")
    assert len({step.support.tobytes() for step in fit.history}) > 10
    assert len(products) <= 5


def test_a_refit_equals_a_first_fit_in_every_digit():
    data = sp.simulate(400, 600, spikes=[6, 4], signals=["weak_lr"])
    problem = pose(data, Settings().for_data)
    for gamma in (1.5, 1.4, 1.6, 1.45, 1.5):
        again, first = solve(problem, Settings(m=2, gamma=gamma)), sp.fit(data, m=2, gamma=gamma)
        np.testing.assert_array_equal(again.basis, first.basis)
