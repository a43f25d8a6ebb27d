from dataclasses import replace

import numpy as np
import pytest

import spca_core as sp
from spca_core.analysis import pose, solve
from spca_core.readers.examples import EXAMPLES
from spca_core.settings import Settings
from spca_core.studies import tuning
from spca_core.studies.grids import alpha_grid, fit_each_rule, rule_grid
from spca_core.studies.heldout import Folds
from spca_core.studies.sweep import Scores, Sweep
from spca_core.studies.tuning import budget_path, choose, gamma_path, tuning_base
from tests.benchmarks.tuning import loss_ratios

SETTINGS = Settings(m=2)
FOLD_EFFECT = np.array([[0.0], [0.1], [-0.1], [0.05], [-0.05]])
JITTER = np.array([1.0, -1.0, 0.5, -0.5, 0.0]) * 0.01


@pytest.fixture(scope="module")
def problem(two_spikes):
    return pose(two_spikes, SETTINGS.for_data)


def scored(study, problem):
    return study.sweep.scores(list(study.sweep.run(problem)))


def scores_of(shares, complete=(True,) * 4, features=(100, 50, 20, 10)):
    return Scores(np.array(features), np.array(complete), np.full(4, np.nan), shares, True)


def test_errors_are_paired_so_that_differences_between_folds_do_not_count():
    shares = FOLD_EFFECT + np.array([0.4, 0.5, 0.498, 0.49])
    shares[:, 2] += JITTER
    assert choose(scores_of(shares)).chosen == 2


def test_a_setting_that_fails_on_one_fold_is_not_within_one_error():
    shares = FOLD_EFFECT + np.array([0.4, 0.5, 0.45, 0.5])
    shares[0, 3] = 0.0
    assert choose(scores_of(shares)).chosen == 1


def test_where_pca_is_best_the_plain_error_says_what_is_negligible():
    choice = choose(scores_of(FOLD_EFFECT + np.array([0.5, 0.499, 0.48, 0.4])))
    assert (choice.chosen, choice.beats_pca) == (2, False)


def test_the_choice_loses_no_component_and_shrinks_no_more_than_needed():
    shares = FOLD_EFFECT + np.array([0.4, 0.5, 0.5, 0.5])
    assert choose(scores_of(shares, complete=[True, True, True, False])).chosen == 2
    assert choose(scores_of(shares, features=[100, 10, 10, 10])).chosen == 1


@pytest.mark.parametrize("make", [gamma_path, budget_path])
def test_a_path_holds_what_single_fits_give(problem, make):
    path = make(problem, SETTINGS)
    path = path._replace(values=path.values[:6:5], sweep=Sweep(path.sweep.variants[:6:5]))
    scores, folds = scored(path, problem), Folds(problem, SETTINGS)
    for place, value in enumerate(path.values):
        settings = replace(SETTINGS, **{path.setting: value})
        result = solve(problem, settings)
        assert scores.features[place] == len(result.support)
        assert scores.loss[place] == pytest.approx(result.loss)
        np.testing.assert_allclose(scores.shares[:, place], folds.held_out(settings))


def test_a_fold_counts_only_when_it_is_whole(problem):
    sweep = gamma_path(problem, SETTINGS).sweep
    trials, count = list(sweep.run(problem)), len(sweep.variants)
    early, later = sweep.scores(trials[:3]), sweep.scores(trials[: 3 * count - 1])
    assert np.isfinite(early.features).sum() == 3
    assert np.isnan(early.held_out).all()
    assert (len(later.shares), later.finished, sweep.scores(trials).finished) == (1, False, True)


def test_a_sweep_can_be_interrupted_at_every_iteration(problem):
    *pauses, fitted = Sweep((SETTINGS,), cross_validated=False).run_pausing(problem)
    result = solve(problem, SETTINGS)
    assert pauses == [None] * result.n_iter
    assert fitted.features == len(result.support)


def test_grids_line_up_and_cross_validate_only_without_a_truth(problem):
    grid = alpha_grid(problem, SETTINGS)
    cell = solve(problem, replace(SETTINGS, alpha=grid.rows[1], gamma=grid.gammas[2]))
    assert grid.by_row(scored(grid, problem))[1].loss[2] == pytest.approx(cell.loss)
    assert not rule_grid(problem, SETTINGS).sweep.cross_validated
    assert rule_grid(problem, Settings(m=3)).sweep.cross_validated


def test_each_rule_is_fitted(problem):
    fits = {fit.rule: fit for fit in fit_each_rule(problem, SETTINGS)}
    soft = solve(problem, replace(SETTINGS, threshold="soft"))
    assert list(fits) == ["hard", "soft", "scad", "garrote"]
    np.testing.assert_allclose(abs(fits["soft"].first), abs(soft.basis[:, 0]))


@pytest.mark.parametrize("threshold", ["hard", "soft"])
def test_pairing_the_errors_lowers_the_loss(threshold):
    settings = Settings(m=1, wavelet="sym8", threshold=threshold)
    draws = (sp.simulate(200, 256, spikes=[40], signals=["peak"], random_state=k) for k in range(4))
    auto, unpaired, _ = np.mean([loss_ratios(data, settings) for data in draws], axis=0)
    assert auto < unpaired


def test_auto_is_sparser_than_the_paper_on_heartbeats_at_little_cost():
    data = EXAMPLES["ecg"].load()
    paper, auto = (sp.fit(data, 3, wavelet="sym8", gamma=gamma) for gamma in (1.5, "auto"))
    assert len(auto.support) < 0.6 * len(paper.support)
    assert auto.subspace_variance_ratio > 0.99 * paper.subspace_variance_ratio
    assert f"chose γ = {auto.settings.gamma:g}" in auto.notes[-1]


@pytest.mark.parametrize("options", [{"n_nonzero": 5}, {"method": "pca"}])
def test_no_search_where_gamma_is_unused(two_spikes, monkeypatch, options):
    monkeypatch.delattr(tuning, "gamma_path")
    assert "not cross-validated" in sp.fit(two_spikes, 2, gamma="auto", **options).notes[-1]


def test_the_search_reports_its_progress(problem):
    shares = []
    tuning.resolve_auto(
        problem, Settings(m=1, gamma="auto"), on_progress=lambda share, _: shares.append(share)
    )
    assert shares == sorted(shares)
    assert (shares[0], shares[-1]) == (1 / gamma_path(problem, SETTINGS).sweep.fits, 1)


def test_pure_noise_has_nothing_to_tune():
    result = sp.fit(np.random.default_rng(0).standard_normal((80, 100)), gamma="auto")
    assert result.m == 0
    assert tuning_base(result.problem, result.settings) is None


def test_auto_names_the_remedy_when_it_cannot_split(two_spikes):
    with pytest.raises(sp.InputError, match=r"covariance matrix.*set gamma to a number"):
        sp.fit(np.cov(two_spikes.values.T), 2, n_samples=200, gamma="auto")
    with pytest.raises(sp.InputError, match=r"at least 5.*set gamma to a number"):
        sp.fit(two_spikes.values[:3], 1, gamma="auto")


@pytest.mark.parametrize("shape", [(5, 1), (5, 9), (6, 2), (40, 1)])
@pytest.mark.parametrize("options", [{}, {"scale": True}, {"noise_variance": 1e-60}], ids=str)
def test_auto_fits_awkward_shapes(shape, options):
    values = np.random.default_rng(0).standard_normal(shape)
    result = sp.fit(values, 7, gamma="auto", **options)
    assert result.m == min(shape[0] - 1, shape[1])
