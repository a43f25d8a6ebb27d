"""Whether the paper's model holds: a few sparse components in white noise."""

from dataclasses import replace

import numpy as np

from spca_core.analysis import Problem, Result, solve, whiteness
from spca_core.settings import Settings

_FEWEST_FEATURES, _FEWEST_OBSERVATIONS = 20, 15  # to judge the noise by
_DENSE_SHARE, _LONG_LIST = 0.2, 50
_TRIAL_STEPS = 20


def misfit(problem: Problem, settings: Settings) -> str:
    """The evidence against the model, or nothing if it holds."""
    n, usable = problem.covariance.n, len(problem.covariance.features)
    if n < _FEWEST_OBSERVATIONS or usable < _FEWEST_FEATURES:
        return f"The noise cannot be judged from {n:,} observations of {usable:,} features"
    if symptom := _not_white(solve(problem, replace(settings, method="pca"))):
        return symptom
    result = solve(problem, replace(settings, max_iter=_TRIAL_STEPS))
    if _is_dense(result):
        return f"The components are dense ({len(result.support):,} of {usable:,} features)"
    return ""


def _not_white(result: Result) -> str:
    def compared(spread: whiteness.Spread) -> str:
        return f"{spread.found:,.1f}-fold, against {spread.white:.1f} by chance"

    problem, leftovers = result.problem, whiteness.leftover_variances(result)
    if (spread := whiteness.variance_spread(result, leftovers)).is_wide:
        return f"The noise is unequal (its variances differ {compared(spread)})"
    if (spread := whiteness.eigenvalue_spread(problem, leftovers)).is_wide:
        return f"The noise is correlated (its eigenvalues differ {compared(spread)})"
    if (kurtosis := whiteness.kurtosis(problem)) > whiteness.HEAVY_KURTOSIS:
        return f"The noise has heavy tails (excess kurtosis {kurtosis:.1f})"
    return ""


def _is_dense(result: Result) -> bool:
    """A component that is smooth across the columns is a curve, which no short list can draw."""
    longest = np.count_nonzero(result.loadings, axis=0).max(initial=0)
    share = len(result.support) / len(result.problem.covariance.features)
    if share <= _DENSE_SHARE or longest <= _LONG_LIST:
        return False
    first = result.basis[:, 0] - result.basis[:, 0].mean()
    return bool(first[1:] @ first[:-1] < 0.3 * (first @ first))
