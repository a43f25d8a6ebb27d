"""Choosing γ by cross-validation."""

from dataclasses import replace

import numpy as np

from spca_core.analysis import Problem
from spca_core.limits import DEFAULT_LIMITS, Limits
from spca_core.settings import Settings
from spca_core.studies.heldout import Folds, with_fixed_m

_GAMMAS = (0.75, 1.0, 1.25, 1.5, 1.75, 2.0, 2.5, 3.0, 4.0, 6.0)


def resolve_gamma(
    problem: Problem, settings: Settings, limits: Limits = DEFAULT_LIMITS
) -> tuple[Settings, list[str]]:
    """Settings whose γ is a number, and notes on how it was chosen."""
    if settings.gamma != "auto":
        return settings, []
    fixed = with_fixed_m(problem, replace(settings, refine=False), limits)
    if settings.method != "itspca" or settings.n_nonzero is not None or fixed.m == "auto":
        return replace(settings, gamma=Settings.gamma), []
    folds = Folds(problem, settings, limits=limits)
    shares = np.array([[f.held_out(replace(fixed, gamma=g)) for g in _GAMMAS] for f in folds])
    gaps = shares[:, [shares.mean(axis=0).argmax()]] - shares
    close = gaps.mean(axis=0) <= gaps.std(axis=0, ddof=1) / np.sqrt(len(gaps))
    gamma = _GAMMAS[np.flatnonzero(close)[-1]]
    return replace(settings, gamma=gamma), [f"Cross-validation chose γ = {gamma:g}."]
