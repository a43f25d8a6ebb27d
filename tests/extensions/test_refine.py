"""The parts of refinement, each against a direct calculation or a known answer."""

import numpy as np
import pytest
import pywt
from scipy.stats import norm

import spca_core as sp
from spca_core.analysis import pose
from spca_core.data.signals import curve
from spca_core.data.wavelets import stationary_bank
from spca_core.extensions.refinement import observe, refine, unmix
from spca_core.extensions.shrinkage import learn_by_group, learn_pooled
from spca_core.extensions.spinning import denoise_curve
from spca_core.settings import Settings


def noise(shape, seed=0):
    return np.random.default_rng(seed).standard_normal(shape)


def error(estimate, truth):
    return np.sum((estimate - truth) ** 2)


def covariance_of(data):
    return pose(data, Settings().for_data).covariance


def test_the_learnt_curve_comes_near_the_bayes_rule_of_the_true_prior():
    truth = 4 * noise(20_000, 1) * (np.arange(20_000) < 2000)
    y = truth + noise(20_000)
    slab, spike = 0.1 * norm.pdf(y, scale=np.sqrt(17)), 0.9 * norm.pdf(y)
    bayes = y * 16 / 17 * slab / (slab + spike)
    assert error(learn_pooled(y)(y), truth) < 1.03 * error(bayes, truth)


def test_the_learnt_curve_is_odd_and_rising_and_leaves_huge_values_alone():
    shrink = learn_pooled(noise(2000) + 30 / np.arange(1, 2001))
    grid = np.linspace(0, 20, 401)
    np.testing.assert_array_equal(shrink(-grid), -shrink(grid))
    assert np.all(np.diff(shrink(grid)) >= 0)
    np.testing.assert_array_equal(shrink(np.array([17.0, -1e200])), [17.0, -1e200])


def test_a_few_large_values_survive_and_the_noise_around_them_goes():
    y = noise(2000)
    y[:5] += 50
    means = learn_pooled(y)(y)
    np.testing.assert_array_equal(means[:5], y[:5])
    assert error(means[5:], 0) < 1


def test_each_group_learns_its_own_prior_and_freedom_is_the_sum_of_slopes():
    groups = np.repeat([0, 1], 3000)
    y = noise(6000) * np.where(groups, 5, 1)
    shrinkage = learn_by_group(y, groups, np.ones(2))
    quiet, busy = 2 - shrinkage.noise_in(np.array([2.0, 2.0]), np.arange(2))
    assert quiet < 0.1
    assert busy > 1.5
    slopes = 1 - (shrinkage.noise_in(y + 1e-6, groups) - shrinkage.noise_in(y, groups)) / 1e-6
    assert shrinkage.freedom == pytest.approx(slopes.sum(), rel=0.02)


@pytest.mark.parametrize("name", ["haar", "sym8", "db38"])
@pytest.mark.parametrize("length", [1, 2, 23, 24, 101, 256, 1841])
def test_the_stationary_transform_inverts_and_keeps_the_noise_level(name, length):
    bank, x = stationary_bank(name, length), noise(length)
    np.testing.assert_allclose(bank.synthesise(bank.analyse(x)), x, atol=1e-9)
    filters = bank.analyse(np.eye(1, length)[0])
    np.testing.assert_allclose(np.linalg.norm(filters, axis=1), 1)


def test_the_stationary_transform_has_the_coefficients_of_pywavelets():
    x = noise(128)
    smooth, *details = pywt.swt(x, "sym8", level=3, trim_approx=True)
    theirs = np.sort([*details[::-1], smooth])
    np.testing.assert_allclose(np.sort(stationary_bank("sym8", 128).analyse(x)), theirs, atol=1e-9)


def test_denoising_a_shifted_curve_gives_the_shifted_answer():
    y, banks = 60 * curve("poly", 301) + noise(301), [stationary_bank("sym8", 301)]
    shifted = denoise_curve(np.roll(y, 37), banks)
    np.testing.assert_allclose(shifted, np.roll(denoise_curve(y, banks), 37), atol=1e-9)


@pytest.mark.parametrize(("signal", "suits"), [("step", 0), ("doppler", 1)])
def test_the_family_that_suits_the_curve_prevails(signal, suits):
    truth, banks = 200 * curve(signal, 1024), [stationary_bank(w, 1024) for w in ("haar", "sym8")]
    y = truth + noise(1024)
    alone = [error(denoise_curve(y, [bank]), truth) for bank in banks]
    assert alone[1 - suits] > 1.5 * alone[suits]
    assert error(denoise_curve(y, banks), truth) < 1.1 * alone[suits]


def test_unmixing_parts_a_blend_only_of_comparable_spikes():
    def unmixed(spikes):
        data = sp.simulate(200, 100, spikes=spikes, signals=["sparse"], k=9)
        return data.truth.T @ unmix(covariance_of(data), data.truth @ turn)

    turn = np.array([[0.96, -0.28], [0.28, 0.96]])
    np.testing.assert_allclose(unmixed([30, 25]), np.eye(2), atol=1e-6)
    np.testing.assert_allclose(unmixed([300, 5]), turn, atol=1e-6)


@pytest.mark.parametrize("n", [20, 400])
def test_observed_noise_is_standard_even_when_the_scores_are_correlated(n):
    data = sp.simulate(n, 8000, spikes=[200, 10], signals=["sparse"], k=10)
    blend = data.truth @ np.array([[0.8, -0.6], [0.6, 0.8]])
    off_support = observe(covariance_of(data), blend)[~data.truth.any(axis=1)]
    np.testing.assert_allclose(off_support.std(axis=0), 1, atol=0.03)


def test_without_shrinkage_a_pass_is_a_power_step_on_s_less_the_noise():
    data = sp.simulate(200, 40, spikes=[30, 20], signals=["sparse"], k=10)
    covariance = covariance_of(data)
    expected = (covariance.block(np.arange(40)) - np.eye(40)) @ data.truth
    refined = refine(covariance, data.truth, lambda column: column)
    assert sp.subspace_loss(refined, expected) < 1e-20
    assert np.all(np.diag(refined.T @ data.truth) > 0.99)


def test_nothing_is_returned_when_shrinkage_leaves_nothing():
    data = sp.simulate(50, 40, signals=["sparse"])
    assert refine(covariance_of(data), data.truth, np.zeros_like) is None
