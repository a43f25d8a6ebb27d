from dataclasses import replace

import numpy as np
import pytest

import spca_core as sp
from spca_core.analysis import pose, solve
from spca_core.analysis.trace import Trace
from spca_core.method.covariance import DenseCovariance
from spca_core.settings import Settings


@pytest.mark.parametrize("seed", range(8))
def test_kept_rows_give_the_products_and_change_no_digit_of_a_fit(seed):
    rng = np.random.default_rng(seed)
    data = sp.simulate(120, 400, spikes=[40, 15], signals=["weak_lr"], random_state=seed)
    plain = pose(data, Settings().for_data)
    refitted = replace(plain, is_refitted=True)
    for _ in range(12):
        budget = int(rng.integers(5, 50)) if rng.random() < 0.3 else None
        settings = Settings(m=int(rng.integers(1, 4)), gamma=rng.uniform(0.7, 3), n_nonzero=budget)
        ours, expected = solve(refitted, settings), solve(plain, settings)
        for step, other in zip(ours.history, expected.history, strict=True):
            np.testing.assert_array_equal(step.support, other.support)
            np.testing.assert_array_equal(step.loadings, other.loadings)
        products = (Trace.of(result).products() for result in (ours, expected))
        for product, other in zip(*products, strict=True):
            if other is not None:
                np.testing.assert_allclose(product, other, atol=1e-9)


def test_a_second_fit_and_its_animation_multiply_no_data(monkeypatch):
    data = sp.simulate(400, 600, spikes=[60, 30], signals=["sparse"], k=20)
    problem = replace(pose(data, Settings().for_data), is_refitted=True)
    solve(problem, Settings(m=2))
    monkeypatch.setattr(DenseCovariance, "back_project", None)
    result = solve(problem, Settings(m=2, gamma=1.8))
    assert result.n_iter > 1
    assert Trace.of(result).products()[-1].shape == (600, 2)
