"""refine=True, through the public API."""

from dataclasses import replace

import numpy as np
import pytest
import scipy.sparse

import spca_core as sp
from spca_core.analysis.refinement import refined_step, shrinkage_curve
from spca_core.readers.examples import EXAMPLES


def loss_ratio(wavelet, runs, **model):
    """Mean refined loss over mean plain loss."""
    losses = []
    for seed in range(runs):
        data = sp.simulate(random_state=seed, **model)
        result = sp.fit(data, m=len(model["spikes"]), wavelet=wavelet, refine=True)
        losses.append([sp.subspace_loss(result.sparse_step.basis, data.truth), result.loss])
    plain, refined = np.mean(losses, axis=0)
    return refined / plain


def assert_sound(result):
    np.testing.assert_allclose(result.basis.T @ result.basis, np.eye(result.m), atol=1e-9)
    assert np.isfinite(result.scores).all()
    assert any("beyond the paper" in note and "efine" in note for note in result.notes)


@pytest.fixture(scope="module")
def curves():
    return sp.simulate(200, 301, spikes=[40, 35, 10], signals=["poly", "peak", "step"])


@pytest.mark.parametrize(
    ("n", "p", "spikes", "signals"),
    [
        (512, 1024, [10], ["poly"]),
        (512, 1023, [3], ["peak"]),
        (40, 601, [30], ["step"]),
        (300, 750, [60, 55, 50, 45], None),
    ],
)
def test_with_wavelets_the_loss_is_at_least_halved(n, p, spikes, signals):
    assert loss_ratio("sym8", 5, n=n, p=p, spikes=spikes, signals=signals) < 0.5


@pytest.mark.parametrize("spikes", [[5], [300], [100, 50]])
@pytest.mark.parametrize(
    "shape",
    [{"signals": ["sparse"], "k": k} for k in (2, 20)]
    + [{"signals": ["weak_lr"], "r": r} for r in (0.5, 1)],
)
def test_without_wavelets_it_does_no_harm(shape, spikes):
    assert loss_ratio(None, 20, n=150, p=400, spikes=spikes, **shape) < 1.05


@pytest.mark.parametrize("wavelet", [None, "db3"])
def test_it_adds_one_step_and_leaves_the_sparse_fit_as_it_was(curves, wavelet):
    plain = sp.fit(curves, m=3, wavelet=wavelet)
    result = sp.fit(curves, m=3, wavelet=wavelet, refine=True)
    last = result.history[-1]
    assert (last.stage, last.index) == ("refined", plain.n_iter + 1)
    assert (result.n_iter, result.stop_reason) == (plain.n_iter, plain.stop_reason)
    assert last.change == pytest.approx(sp.subspace_loss(plain.basis, result.basis))
    np.testing.assert_array_equal(result.loadings, plain.loadings)
    np.testing.assert_array_equal(last.components, plain.history[-1].components)
    assert np.all(np.diag(last.loadings.T @ plain.loadings) > 0.8)
    assert_sound(result)


def test_signs_follow_the_sparse_loadings_and_not_the_sign_rule(curves):
    plain = sp.fit(curves, m=3, wavelet="sym8")
    flipped = replace(plain.sparse_step, rows=plain.sparse_step.rows * [1, -1, -1])
    step = refined_step(plain.problem, flipped, [])
    assert np.all(np.diag(step.loadings.T @ flipped.loadings) > 0.8)


def test_dense_sparse_and_covariance_input_agree_in_any_units(curves):
    x = curves.values
    expected = sp.fit(x, m=3, refine=True).basis
    for result in (
        sp.fit(x * 1e-40, m=3, refine=True),
        sp.fit(scipy.sparse.csr_array(x), m=3, refine=True),
        sp.fit(np.cov(x.T, bias=True), n_samples=len(x), m=3, refine=True),
    ):
        np.testing.assert_allclose(result.basis, expected, atol=1e-8)


@pytest.mark.parametrize("wavelet", [None, "sym8"])
def test_features_that_were_set_aside_stay_zero_and_change_nothing(curves, wavelet):
    padded = np.insert(curves.values, [0, 100, 100], 7.0, axis=1)
    expected = sp.fit(curves, m=3, wavelet=wavelet, refine=True).basis
    basis = sp.fit(padded, m=3, wavelet=wavelet, refine=True).basis
    assert not basis[[0, 101, 102]].any()
    np.testing.assert_allclose(np.delete(basis, [0, 101, 102], axis=0), expected, atol=1e-8)


@pytest.mark.parametrize("wavelet", [None, "sym8"])
def test_surplus_components_do_not_spoil_the_real_one(wavelet):
    data = sp.simulate(300, 500, spikes=[20], signals=["poly" if wavelet else "weak_lr"])
    result = sp.fit(data, m=4, wavelet=wavelet, refine=True)
    plain, refined = (
        sp.subspace_loss(basis[:, :1], data.truth)
        for basis in (result.sparse_step.basis, result.basis)
    )
    assert result.m > 1
    assert refined < plain


@pytest.mark.parametrize("options", [{}, {"m": 1, "gamma": 1e6}])
def test_a_fit_that_finds_nothing_is_left_alone_with_a_note(options):
    result = sp.fit(sp.simulate(100, 200, spikes=[]), refine=True, **options)
    assert result.m == 0
    assert result.history[-1].stage != "refined"
    assert any("was skipped" in note for note in result.notes)


AWKWARD = {
    "pure noise": lambda: sp.simulate(60, 150, spikes=[]).values,
    "heavy tails": lambda: sp.simulate(60, 150, noise="heavy").values,
    "no noise": lambda: np.outer(np.arange(9.0), np.arange(64) // 20),
    "one feature": lambda: np.arange(9.0)[:, None],
    "two observations": lambda: sp.simulate(2, 50).values,
}


@pytest.mark.parametrize("wavelet", [None, "haar"])
@pytest.mark.parametrize("case", AWKWARD)
def test_awkward_data_give_a_sound_result(case, wavelet):
    assert_sound(sp.fit(AWKWARD[case](), m=1, wavelet=wavelet, refine=True))


def test_a_huge_cell_in_float32_does_not_overflow():
    x = sp.simulate(60, 8).values.astype(np.float32)
    x[3, 2] = 1e30
    result = sp.fit(x, m=1, noise_variance=1e12, refine=True)
    assert result.basis[2, 0] == pytest.approx(1)


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_examples_lose_no_held_out_variance(name):
    x, settings = EXAMPLES[name].load().values, EXAMPLES[name].settings
    options = {key: getattr(settings, key) for key in ("m", "wavelet", "log", "n_nonzero")}
    plain, refined = (
        np.sum(sp.fit(x[::2], refine=refine, **options).transform(x[1::2]) ** 2)
        for refine in (False, True)
    )
    assert refined > 0.999 * plain


@pytest.mark.parametrize("wavelet", [None, "sym8"])
def test_the_shrinkage_curve_shows_what_refinement_does(wavelet):
    data = sp.simulate(300, 512, spikes=[25], signals=["poly" if wavelet else "weak_lr"])
    result = sp.fit(data, m=1, wavelet=wavelet, refine=True)
    observed, shrunk, grid, curve = shrinkage_curve(result.problem, result.sparse_step)
    assert sp.subspace_loss(shrunk[:, None], result.history[-1].loadings) < 1e-20
    assert np.median(np.abs(observed)) == pytest.approx(0.67, abs=0.2)
    assert np.interp(1, grid, curve) < 0.3
    assert np.interp(10, grid, curve) == pytest.approx(10, abs=0.5)
