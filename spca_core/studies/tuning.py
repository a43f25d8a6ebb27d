"""Paths over γ or the feature budget, and the choice that cross-validation makes on them."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from spca_core.analysis import Problem
from spca_core.errors import InputError
from spca_core.limits import DEFAULT_LIMITS, Limits
from spca_core.method.arrays import Array
from spca_core.method.itspca import GAMMA
from spca_core.settings import METHODS, Settings
from spca_core.studies.heldout import FOLDS, with_fixed_m
from spca_core.studies.shortest_lists import resolve_budget
from spca_core.studies.sweep import Scores, Sweep, Trial

_USUAL_GAMMAS = (0.0, 0.5, 0.75, 1.0, 1.25, 1.5, 1.75, 2.0, 2.5, 3.0)
_MOST_HIGH_GAMMAS = 9
_LEAST_RATIO = 1.4  # between neighbouring high γ
_HIGHEST_GAMMA = 1e9
_BUDGETS = (5000, 2000, 1000, 500, 200, 100, 50, 30, 20, 10, 5, 2, 1)
_NO_GAIN = 1e-4  # of the held-out variance


def resolve_auto(
    problem: Problem,
    settings: Settings,
    limits: Limits = DEFAULT_LIMITS,
    on_progress: Callable[[float, str], None] = lambda share, doing: None,
) -> tuple[Settings, list[str]]:
    """Settings in which neither γ nor the budget is "auto", and notes on how they were chosen.

    `on_progress` gets the share of the search that is done, after every iteration of every fit.
    """
    settings, on_budget = resolve_budget(problem, settings, limits, on_progress)
    settings, on_gamma = _resolve_gamma(problem, settings, limits, on_progress)
    return settings, on_budget + on_gamma


def _resolve_gamma(
    problem: Problem, settings: Settings, limits: Limits, on_progress: Callable[[float, str], None]
) -> tuple[Settings, list[str]]:
    if settings.gamma != "auto":
        return settings, []
    unsearched = replace(settings, gamma=GAMMA)
    if settings.method != "itspca":
        return unsearched, [
            f"γ was not cross-validated: {METHODS[settings.method].title} has no γ."
        ]
    if settings.n_nonzero is not None:
        return unsearched, ["γ was not cross-validated: the feature budget takes its place."]
    base = tuning_base(problem, settings, limits)
    if base is None:
        return unsearched, []
    path = gamma_path(problem, base)
    trials: list[Trial] = []
    try:
        for trial in path.sweep.run_pausing(problem, limits):
            if trial is not None:
                trials.append(trial)
            on_progress(len(trials) / path.sweep.fits, "Cross-validating γ…")
    except InputError as error:
        raise InputError(f'{error} Or set gamma to a number in place of "auto".') from error
    choice = choose(path.sweep.scores(trials))
    gamma = path.values[choice.chosen]
    note = f"Going beyond the paper, {FOLDS}-fold cross-validation chose γ = {gamma:g}."
    return replace(settings, gamma=gamma), [f"{note} {choice.reason}"]


def tuning_base(
    problem: Problem, settings: Settings, limits: Limits = DEFAULT_LIMITS
) -> Settings | None:
    """What a path holds fixed: plain ITSPCA at the m of all the data. None if that m is 0."""
    fixed = with_fixed_m(problem, settings, limits)
    if fixed.m == "auto":
        return None
    return replace(fixed, method="itspca", refine=False, gamma=GAMMA, n_nonzero=None)


class Path(NamedTuple):
    """One setting, varied from ordinary PCA towards ever sparser fits."""

    setting: str  # "gamma" or "n_nonzero"
    values: Sequence[float]
    sweep: Sweep


def gamma_path(problem: Problem, base: Settings) -> Path:
    values = gammas(problem)
    return Path("gamma", values, Sweep(tuple(replace(base, gamma=gamma) for gamma in values)))


def budget_path(problem: Problem, base: Settings) -> Path:
    usable = len(problem.covariance.features)
    values = (usable, *(budget for budget in _BUDGETS if budget < usable))
    return Path("n_nonzero", values, Sweep(tuple(replace(base, n_nonzero=k) for k in values)))


def gammas(problem: Problem) -> tuple[float, ...]:
    """Fine steps around the paper's γ, then wider ones up to where nothing can survive.

    An entry of Sq is at most √(S_vv q'Sq), so none clears its level once γ passes the ceiling.
    On real data that can be in the thousands.
    """
    covariance, highest = problem.covariance, _USUAL_GAMMAS[-1]
    ceiling = min(np.sqrt(covariance.diagonal.max()) / covariance.noise_level, _HIGHEST_GAMMA)
    ratio = max((ceiling / highest) ** (1 / (_MOST_HIGH_GAMMAS + 1)), _LEAST_RATIO)
    high = (highest * ratio**power for power in range(1, _MOST_HIGH_GAMMAS + 1))
    return (*_USUAL_GAMMAS, *(float(f"{gamma:.2g}") for gamma in high if gamma < ceiling))


class Choice(NamedTuple):
    chosen: int
    best: int  # the setting that keeps most held-out variance
    errors: Array  # the standard error that each setting was allowed
    beats_pca: bool

    @property
    def reason(self) -> str:
        if self.beats_pca:
            return "It is the sparsest fit within one standard error of the best."
        if self.chosen == 0:
            return (
                "That is ordinary PCA: every sparser fit keeps less held-out variance. For a short "
                "list of features at that price, set a feature budget; for curves, try wavelets."
            )
        return (
            "No sparse fit beats ordinary PCA on held-out variance; this is the sparsest within "
            "one standard error of it."
        )


def choose(scores: Scores) -> Choice:
    """The sparsest setting on a path within one standard error of the best. Needs two folds.

    Folds differ in how much signal they hold by far more than settings differ within a fold, so
    the error is that of the paired difference from the best. Where sparsity gains nothing over
    ordinary PCA, that error is vanishingly small and would always choose the densest fit, so the
    plain error over folds says how much variance is too little to notice.
    """
    eligible = scores.complete if scores.complete.any() else np.ones_like(scores.complete)
    best = int(np.where(eligible, scores.held_out, -1.0).argmax())
    gaps = scores.held_out[best] - scores.held_out
    plain = _standard_error(scores.shares[:, best])
    # Uncapped, a fit that fails on one fold alone would be exactly one error from the best.
    paired = np.minimum(_standard_error(scores.shares[:, [best]] - scores.shares), plain)
    beats_pca = bool(gaps[0] > max(paired[0], _NO_GAIN * scores.held_out[best]))
    errors = paired if beats_pca else np.full_like(paired, plain)
    close = np.flatnonzero(eligible & (gaps <= errors))
    # Of several that keep the same features, the first shrinks their loadings least.
    return Choice(int(close[scores.features[close].argmin()]), best, errors, beats_pca)


def _standard_error(by_fold: Array) -> Array:
    return np.asarray(by_fold.std(axis=0, ddof=1) / np.sqrt(len(by_fold)))
