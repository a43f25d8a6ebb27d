"""Evidence against the paper's model of a few sparse components in white noise.

Each `of_` function gives a clause that quotes it, or nothing.
"""

from dataclasses import replace

import numpy as np

from spca_core.analysis import Problem, solve, whiteness
from spca_core.extensions.parallel_analysis import from_one_observation
from spca_core.settings import Settings
from spca_core.studies.suggest.order import SHORTEST_CURVE

_FEWEST_FEATURES, _FEWEST_OBSERVATIONS = 20, 15
_DENSE_SHARE, _NEARLY_ALL, _LONG_LIST = 0.2, 0.8, 50
_TRIAL_STEPS = 20


def of_size(problem: Problem) -> str:
    n, usable = problem.covariance.n, len(problem.covariance.features)
    if n < _FEWEST_OBSERVATIONS or usable < _FEWEST_FEATURES:
        return f"The noise cannot be judged from {n:,} observations of {usable:,} features"
    return ""


def of_noise(problem: Problem, settings: Settings) -> str:
    def compared(spread: whiteness.Spread) -> str:
        return f"{spread.found:,.1f}-fold, against {spread.white:.1f} by chance"

    if of_size(problem):
        return ""
    result = solve(problem, replace(settings, method="pca"))
    leftovers = whiteness.leftover_variances(result)
    if (spread := whiteness.variance_spread(result, leftovers)).is_wide:
        return f"The noise is unequal (its variances differ {compared(spread)})"
    if (spread := whiteness.eigenvalue_spread(problem, leftovers)).is_wide:
        return f"The noise is correlated (its eigenvalues differ {compared(spread)})"
    if (correlation := whiteness.neighbour_correlation(result)) > whiteness.CLOSE_NEIGHBOURS:
        return f"The noise is correlated (at {correlation:.2f} between neighbouring features)"
    if (kurtosis := whiteness.kurtosis(problem)) > whiteness.HEAVY_KURTOSIS:
        return f"The noise has heavy tails (excess kurtosis {kurtosis:.1f})"
    return ""


def of_components(problem: Problem, settings: Settings) -> str:
    result = solve(problem, replace(settings, max_iter=_TRIAL_STEPS))
    if result.m and from_one_observation(result.scores).all():
        return "Single observations supply the largest variances"
    selected, usable = len(result.support), len(problem.covariance.features)
    lengths = np.count_nonzero(result.loadings, axis=0)
    if np.any(lengths == 1) and not problem.wavelets:
        return "One feature's own variance passes for a component"
    are_short = lengths.max(initial=0) <= _LONG_LIST and selected <= _NEARLY_ALL * usable
    if selected <= _DENSE_SHARE * usable or are_short:
        return ""
    # A component that is smooth across the columns is a curve, which no short list can draw.
    first = result.basis[:, 0] - result.basis[:, 0].mean()
    if usable >= SHORTEST_CURVE and first[1:] @ first[:-1] > 0.3 * (first @ first):
        return ""
    return f"The components are dense ({selected:,} of {usable:,} features clear the noise)"


def rests_on_few_rows(standardised: Problem) -> bool:
    """Whether a twentieth of the observations supply most of the first principal component."""
    scores = standardised.covariance.scores(standardised.pca(1).vectors)[:, 0]
    squares = np.sort(scores**2)[::-1]
    return bool(squares[: -(-len(squares) // 20)].sum() > squares.sum() / 2)


def is_plainly_dense(standardised: Problem) -> bool:
    """Whether many features correlate with the first principal component, far beyond chance."""
    covariance, (values, vectors) = standardised.covariance, standardised.pca(1)
    correlated = values[0] * vectors[:, 0] ** 2 > 9 / covariance.n
    return bool(correlated.sum() > _DENSE_SHARE * len(covariance.features))
