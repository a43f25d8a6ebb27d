"""n_nonzero="auto": the shortest lists whose scores stand in for ordinary PCA's."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from itertools import islice

import numpy as np

from spca_core.analysis import Problem, steps
from spca_core.analysis.dimension import choose_m
from spca_core.analysis.plan import distinct_product
from spca_core.extensions.levels import within_budget
from spca_core.extensions.variance import reconstructed_variances
from spca_core.limits import DEFAULT_LIMITS, Limits
from spca_core.method.iterate import Iterate
from spca_core.method.itspca import algorithm_1
from spca_core.method.thresholding import hard
from spca_core.settings import Settings

SHARE = 0.9
# Fewer than five features can reconstruct a smooth component, and explain nothing.
_STEPS = (10, 15, 20, 25, 30, 40, 50, 60, 80)
_LENGTHS = [5, 7, *(step * 10**power for power in range(8) for step in _STEPS)]
_TRIAL_STEPS = 3


def resolve_budget(
    problem: Problem,
    settings: Settings,
    limits: Limits = DEFAULT_LIMITS,
    on_progress: Callable[[float, str], None] = lambda share, doing: None,
) -> tuple[Settings, list[str]]:
    """Settings whose budget is not "auto", and a note on how it was chosen.

    The share does not rise steadily with the length, so the promise is a local one: the chosen
    length reaches it, and the next shorter one does not.
    """
    if settings.n_nonzero != "auto":
        return settings, []
    m = choose_m(problem, settings, limits, notes=[]) if settings.method == "itspca" else 0
    if not m:
        return replace(settings, n_nonzero=None), []
    settings = replace(settings, distinct=True)
    covariance, usable = problem.covariance, len(problem.covariance.features)
    lengths = [*(length for length in _LENGTHS if length < usable), usable]
    pca, fits = problem.pca(m), 0

    def reaches(iterate: Iterate) -> bool:
        basis = iterate.working_basis
        recovered = (
            reconstructed_variances(basis, covariance.times(basis)).sum() if iterate.m else 0
        )
        return iterate.m == len(pca.values) and recovered >= SHARE * pca.values.sum()

    def trial_reaches(length: int) -> bool:
        levels = within_budget(np.full(m, length))
        times_s = distinct_product(problem)
        *_, last = islice(algorithm_1(times_s, Iterate.of(pca.vectors), hard, levels), _TRIAL_STEPS)
        return reaches(last)

    @cache
    def fit_reaches(place: int) -> bool:
        nonlocal fits
        fits += 1
        tried = replace(settings, m=m, n_nonzero=lengths[place], refine=False)
        for step in steps(problem, tried, limits, notes=[]):
            on_progress(fits / (fits + 2), f"Trying lists of {lengths[place]:,}…")
            last = step
        return reaches(last)

    # A few steps of the loop tell roughly where to look, at a small part of a fit's cost.
    place = next(
        (k for k, length in enumerate(lengths[:-1]) if trial_reaches(length)), len(lengths) - 1
    )
    while not fit_reaches(place) and place < len(lengths) - 1:
        place += 1
    while place and fit_reaches(place - 1):
        place -= 1
    note = (
        f"Lists of {lengths[place]:,} are the shortest tried whose scores reconstruct {SHARE:.0%} "
        "of the variance that ordinary PCA's do."
    )
    return replace(settings, n_nonzero=lengths[place]), [note]
