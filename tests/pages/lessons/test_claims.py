"""What each lesson says, checked at every stop of its controls.

Seed 0 gives the numbers on the page. The others show that the claims do not rest on it.
"""

from itertools import product

import numpy as np
import pytest

from pages.lessons import (
    basis,
    bias_variance,
    close_spikes,
    convergence_rate,
    one_iteration,
    pca_fails,
    refinement,
    when_it_breaks,
)
from spca_core.data.signals import PAPER_SIGNALS
from spca_core.data.simulation import draw
from spca_core.data.wavelets import WaveletBasis
from spca_core.method.theory import pca_overlap, weak_lr_radius
from spca_core.method.thresholding import RULES

RECIPES = ("usual", "remedy")


@pytest.fixture(params=[0, 100, 200])
def seed(request):
    return request.param


@pytest.mark.parametrize("spike", pca_fails.SPIKES)
def test_pca_follows_its_curve_to_zero_while_itspca_holds_on(spike, seed):
    numbers = pca_fails.measure(spike, seed)
    pca, itspca = numbers.pca.mean(axis=1), numbers.itspca.mean(axis=1)
    assert pca == pytest.approx(pca_overlap(spike, pca_fails.RATIOS), abs=0.15)
    assert pca[0] > 0.8
    assert pca[-1] < 0.1
    assert itspca.min() > 0.85


@pytest.mark.parametrize("signal", PAPER_SIGNALS)
def test_wavelets_gather_the_same_length_into_fewer_entries(signal):
    samples, coefficients = basis.measure(signal)
    needed = basis.entries_needed(coefficients)
    largest = np.sort(coefficients**2)[::-1]
    assert largest.sum() == pytest.approx(1)
    assert largest[: needed - 1].sum() < basis.SHARE <= largest[:needed].sum()
    assert needed < 0.05 * basis.P
    assert basis.entries_needed(samples) > (1.5 if signal == "sing" else 5) * needed


def test_only_sing_ever_has_a_smaller_radius_as_samples():
    def exception(signal, r):
        as_samples, as_wavelets = weak_lr_radius(np.column_stack(basis.measure(signal)), r)
        return as_samples < as_wavelets

    assert {s for s, r in product(PAPER_SIGNALS, basis.DECAYS) if exception(s, r)} == {"sing"}


@pytest.mark.parametrize("rule", RULES)
def test_the_matrices_shown_follow_from_each_other_by_hand(rule, seed):
    n = one_iteration.N
    sample_covariance = np.cov(draw(one_iteration.model(seed)).values.T, bias=True)
    for gamma in one_iteration.GAMMAS:
        s, q, t, levels, thresholded, new_q = one_iteration.measure(rule, gamma, seed)
        assert s == pytest.approx(sample_covariance)
        assert t == pytest.approx(s @ q)
        assert levels == pytest.approx(gamma * np.sqrt(np.diag(q.T @ t) * np.log(n) / n))
        assert np.array_equal(thresholded != 0, np.abs(t) > levels)
        assert np.all(np.abs(thresholded - t) <= levels + 1e-12)
        by_hand, r = np.linalg.qr(thresholded)
        assert new_q == pytest.approx(by_hand * np.sign(np.diag(r)))


def test_the_iteration_by_hand_brings_features_in_and_keeps_some_entries_out(seed):
    numbers = one_iteration.measure("hard", 1.5, seed)
    assert numbers.basis.any(axis=1).sum() > numbers.start.any(axis=1).sum()
    assert np.count_nonzero(numbers.thresholded) < np.count_nonzero(numbers.product)


def test_gamma_trades_variance_for_bias_and_the_middle_is_best(seed):
    fits = bias_variance.measure(seed).fits.values()
    bias, variance = np.transpose([(fit.bias, fit.variance) for fit in fits])
    losses = bias + variance
    assert np.diff(bias).min() > -1e-3
    assert np.diff(variance).max() < 1e-3
    assert variance.min() > -1e-12
    assert variance[0] > 10 * bias[0]
    assert bias[-1] > 10 * variance[-1]
    assert 1 <= bias_variance.GAMMAS[losses.argmin()] <= 2
    assert min(losses[0], losses[-1]) > 1.5 * losses.min()


def test_variances_find_only_the_big_entries_and_iterating_finds_more(seed):
    numbers = bias_variance.measure(seed)
    sizes, fit = np.abs(numbers.truth), numbers.fits[1.5]
    assert sizes[numbers.start].min() > 0.7 * numbers.big > 3 * numbers.tau
    assert np.isin(np.flatnonzero(sizes > 2.5 * numbers.tau), fit.support).all()
    assert len(fit.support) > 2 * len(numbers.start)
    assert fit.bias + fit.variance < numbers.start_loss / 2


def test_low_signal_features_are_excluded_once_gamma_is_large(seed):
    fits = bias_variance.measure(seed).fits
    assert fits[0.5].low_signal > 100
    assert {fit.low_signal for gamma, fit in fits.items() if gamma >= 2.5} == {0}


def test_close_spikes_lose_the_vectors_but_not_the_plane(seed):
    draws = close_spikes.measure(seed).values()
    vector, plane = np.transpose([close_spikes.mean_losses(at_gap) for at_gap in draws])
    assert vector[0] > 0.25
    assert vector[-1] < 0.01
    assert plane.max() < 0.003


def test_the_rule_counts_three_spikes_and_keeps_two(seed):
    for draws in close_spikes.measure(seed).values():
        assert {(one.rank.spikes, one.rank.m) for one in draws} == {(3, 2)}


@pytest.mark.parametrize("r", convergence_rate.DECAYS)
def test_the_loss_keeps_pace_with_the_rate_in_fewer_steps_than_prescribed(r, seed):
    numbers = convergence_rate.measure(r, seed)
    rates = np.array([rate.value for rate in numbers.rates])
    for runs in (numbers.practice, numbers.theorem):
        losses = runs.losses.mean(axis=1)
        assert convergence_rate.slope(losses) == pytest.approx(
            convergence_rate.slope(rates), abs=0.15
        )
        assert np.all(runs.iterations < runs.planned)
    assert np.all(numbers.practice.losses.mean(axis=1) < numbers.theorem.losses.mean(axis=1))


def test_a_sparser_vector_is_learnt_faster(seed):
    sparsest, densest = (
        convergence_rate.slope(convergence_rate.measure(r, seed).theorem.losses.mean(axis=1))
        for r in (min(convergence_rate.DECAYS), max(convergence_rate.DECAYS))
    )
    assert sparsest < densest - 0.15


def test_pure_noise_gives_a_component_unless_the_data_choose_m(seed):
    usual = when_it_breaks.measure("pure_noise", "usual", seed)
    assert 1 <= usual.selected <= 5
    assert np.abs(usual.estimate).argmax() == usual.variances.argmax()
    assert when_it_breaks.measure("pure_noise", "remedy", seed).selected == 0


def test_a_dense_vector_is_better_left_to_pca_or_to_wavelets(seed):
    usual, remedied = (when_it_breaks.measure("dense", fix, seed) for fix in RECIPES)
    assert 0 < usual.selected < when_it_breaks.P / 2
    assert usual.loss > 2 * usual.pca_loss
    assert remedied.loss < usual.pca_loss / 2


def test_unequal_noise_passes_for_signal_until_features_are_scaled(seed):
    usual, remedied = (when_it_breaks.measure("unequal_noise", fix, seed) for fix in RECIPES)
    assert 0 < usual.selected < when_it_breaks.P / 2
    assert usual.variances[np.abs(usual.estimate).argmax()] > np.quantile(usual.variances, 0.98)
    assert usual.loss > 0.9
    assert remedied.loss < 0.2


def test_bad_rows_pass_for_signal_until_rows_have_one_length(seed):
    usual, remedied = (when_it_breaks.measure("bad_rows", fix, seed) for fix in RECIPES)
    assert usual.loss > 0.9
    assert remedied.loss < 0.2


def test_the_adaptive_method_repairs_the_noise_and_names_the_rest(seed):
    fits = {name: when_it_breaks.measure(name, "adaptive", seed) for name in when_it_breaks.FAULTS}
    assert fits["pure_noise"].selected == 0
    assert fits["dense"].fdr is None
    for fault in ("unequal_noise", "bad_rows"):
        assert fits[fault].loss < 0.2
        assert fits[fault].fdr == 0.05


@pytest.mark.parametrize("signal", PAPER_SIGNALS)
def test_learnt_shrinkage_beats_both_rules(signal, seed):
    for spike in refinement.SPIKES:
        numbers = refinement.measure(signal, spike, seed)
        assert numbers.refined.loss < min(numbers.hard.loss, numbers.soft.loss)
        _, _, grid, curve = numbers.shrinkage
        noise_like, at_level, large = np.interp([1, numbers.level, 6], grid, curve)
        assert abs(noise_like) < 0.3
        assert at_level > 0.3 or signal == "sing"  # the small print's exception
        assert large > 5


def test_the_rules_are_drawn_at_the_level_that_the_fit_used(seed):
    numbers = refinement.measure("poly", 25, seed)
    kept = np.abs(WaveletBasis.on_all("sym8", refinement.P).analyse(numbers.hard.vector[:, None]))
    kept, sizes = kept[:, 0] > 1e-9, np.abs(numbers.shrinkage.observed)
    assert sizes[~kept].max() <= 1.01 * numbers.level
    assert sizes[kept].min() > 0.9 * numbers.level
