import numpy as np
import pytest

import spca_core as sp
from spca_core.extensions.covariance import DenseCovariance
from spca_core.method.thresholding import RULES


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
