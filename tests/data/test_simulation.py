import numpy as np
import pytest
import scipy.stats

import spca_core as sp
from spca_core.data.signals import PAPER_SIGNALS, SIGNALS, curve
from spca_core.data.simulation import draw
from spca_core.studies.presets import OPENING, PRESETS


def test_the_covariance_is_the_spiked_one():
    data = sp.simulate(60_000, 40, spikes=[4, 9], signals=["poly", "sparse"], k=5, sigma=2)
    expected = data.truth @ np.diag([9, 4]) @ data.truth.T + 4 * np.eye(40)
    np.testing.assert_allclose(np.cov(data.values.T), expected, atol=0.15)
    assert np.count_nonzero(data.truth[:, 0]) == 5


@pytest.mark.parametrize("signal", SIGNALS)
@pytest.mark.parametrize("p", [200, 255, 401, 1000, 2048])
def test_eight_eigenvectors_of_any_shape_are_orthonormal(signal, p):
    truth = sp.simulate(2, p, spikes=range(8, 0, -1), signals=[signal]).truth
    np.testing.assert_allclose(truth.T @ truth, np.eye(8), atol=1e-12)


@pytest.mark.parametrize("signal", SIGNALS)
def test_tiny_lengths_give_data_or_a_clear_error(signal):
    for p in range(1, 40):
        try:
            data = sp.simulate(3, p, spikes=[5, 2], signals=[signal], k=1)
        except sp.InputError:
            assert p < 16
        else:
            assert np.isfinite(data.values).all()


def test_the_papers_vectors_are_nearly_orthogonal_as_drawn():
    vectors = np.array([curve(name, 2048) for name in PAPER_SIGNALS])
    assert np.abs(vectors @ vectors.T - np.eye(4)).max() < 0.07


@pytest.mark.parametrize("r", [0.5, 1, 1.8])
def test_weak_lr_entries_fall_at_the_stated_rate(r):
    sizes = np.sort(np.abs(sp.simulate(2, 300, signals=["weak_lr"], r=r).truth[:, 0]))[::-1]
    np.testing.assert_allclose(sizes / sizes[0], np.arange(1, 301) ** (-1 / r), rtol=1e-9)


def test_the_seed_alone_decides_the_draw():
    first, again, other = (sp.simulate(20, 64, random_state=seed).values for seed in (1, 1, 2))
    np.testing.assert_array_equal(first, again)
    assert not np.any(first == other)


def test_a_seed_draws_the_same_numbers_in_every_release():
    """Stored links rely on it."""
    data = sp.simulate(4, 64, spikes=[9, 4], signals=["peak", "sparse"], random_state=3)
    np.testing.assert_allclose(data.values[[0, 3], [0, 28]], [0.0345168732, 1.332001687])


def test_the_kinds_of_noise_break_the_model_as_they_say():
    gaussian, heavy, unequal = (
        sp.simulate(2000, 100, spikes=[], noise=noise) for noise in ("gaussian", "heavy", "unequal")
    )
    assert gaussian.truth.shape == (100, 0)
    assert abs(scipy.stats.kurtosis(gaussian.values, axis=None)) < 0.1
    assert scipy.stats.kurtosis(heavy.values, axis=None) > 5
    assert heavy.values.var() == pytest.approx(1, rel=0.2)
    assert np.ptp(gaussian.values.std(axis=0)) < 0.15 < 1 < np.ptp(unequal.values.std(axis=0))


def test_neighbours_bad_rows_and_gaps_are_as_documented():
    plain, correlated, outliers, missing = (
        sp.simulate(2000, 100, spikes=[], sigma=2, noise=noise).values
        for noise in ("gaussian", "correlated", "outliers", "missing")
    )
    lagged = [np.diag(np.cov(correlated.T), lag).mean() for lag in range(3)]
    assert lagged == pytest.approx([4, 2, 1], abs=0.05)
    bad = (outliers != plain).any(axis=1)
    assert bad.sum() == 60
    assert outliers[bad].std() == pytest.approx(10, rel=0.03)
    gaps = np.isnan(missing)
    assert gaps.mean() == pytest.approx(0.2, abs=0.005)
    np.testing.assert_array_equal(missing[~gaps], plain[~gaps])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"spikes": [1] * 9}, "at most 8"),
        ({"spikes": [-1]}, "spikes is -1"),
        ({"signals": ["wave"]}, "one of step"),
        ({"spikes": [3, 2, 1], "signals": ["peak", "poly"]}, "one signal for each"),
        ({"signals": ["sparse"], "k": 3000}, "Lower k to 2048"),
        ({"n": 10**6, "p": 10**6}, "limit is 100,000,000"),
        ({"n": 1}, "n is 1"),
    ],
)
def test_bad_arguments_name_cause_and_remedy(options, message):
    with pytest.raises(sp.InputError, match=message):
        sp.simulate(**options)


def test_presets_are_distinct():
    assert len({preset.simulation for preset in PRESETS}) == len(PRESETS)


def test_the_opening_preset_shows_growing_support_and_falling_loss():
    data = draw(OPENING.simulation)
    history = sp.fit(data, m=OPENING.settings.m, wavelet=OPENING.settings.wavelet).history
    losses = [sp.subspace_loss(step.basis, data.truth) for step in history]
    assert np.sum(np.diff([len(step.support) for step in history]) > 0) >= 8
    assert np.sum(np.diff(losses) < 0) >= 8
    assert losses[-1] < losses[0] / 4


@pytest.mark.parametrize("p", [1, 4096, 4097, 5000])
def test_features_are_numbered_from_one_at_any_width(p):
    names = sp.simulate(2, p, spikes=[]).feature_names
    assert names == [f"feature {number + 1}" for number in range(p)]
