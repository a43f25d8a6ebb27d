"""Is the result sparse, and is the noise white?"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from spca_core.analysis import whiteness
from spca_core.analysis.result import Result
from spca_core.analysis.selection import noun
from spca_core.extensions.step import StopReason

READABLE = 20  # features a component


class Finding(NamedTuple):
    kind: str  # "nothing_found", "wiped_out", "not_sparse" or "not_white"
    message: str


def check_model(result: Result) -> list[Finding]:
    """What stands between this result and a trustworthy one; empty when all is well."""
    return list(filter(None, (_missing(result), _not_sparse(result), _not_white(result))))


def _missing(result: Result) -> Finding | None:
    if result.stop_reason == StopReason.NO_SPIKES:
        return Finding("nothing_found", "No component stands out from the noise.")
    if result.stop_reason != StopReason.WIPED_OUT:
        return None
    how_many = "part of the subspace" if result.m else "every component"
    return Finding("wiped_out", f"Thresholding wiped out {how_many}.")


def _not_sparse(result: Result) -> Finding | None:
    selected, usable = len(result.support), len(result.problem.covariance.features)
    if selected <= READABLE or result.settings.method == "pca" or _has_budget(result):
        return None
    largest = np.count_nonzero(result.loadings, axis=0).max()
    unwieldy = largest > 100 and (largest > result.data.n or selected > 0.1 * usable)
    if not unwieldy and (selected <= 0.3 * usable or largest <= READABLE):
        return None
    message = f"The result is not sparse: {selected:,} of {usable:,} {noun(result)}s are selected."
    return Finding("not_sparse", message)


def _not_white(result: Result) -> Finding | None:
    settings, symptoms = result.settings, list[str]()
    is_evened_out = settings.log or settings.scale or settings.difference
    if not is_evened_out and whiteness.looks_unlogged(result.problem):
        symptoms.append("skewed like raw counts")
    # Only the paper's levels rest on white noise. Without them, it is enough that no component
    # is led astray by noisy features.
    uses_levels = settings.method != "pca" and not _has_budget(result)
    if settings.method != "adaptive" and (uses_levels or _follows_noisy_features(result)):
        symptoms += _symptoms(result, uses_levels)
    if not symptoms:
        return None
    told = " and ".join(filter(None, (", ".join(symptoms[:-1]), symptoms[-1])))
    return Finding("not_white", f"The noise is not white: it is {told}.")


def _symptoms(result: Result, uses_levels: bool) -> Iterator[str]:
    problem, leftovers = result.problem, whiteness.leftover_variances(result)
    if uses_levels and whiteness.eigenvalue_spread(problem, leftovers).is_wide:
        yield "correlated"
    if whiteness.variance_spread(result, leftovers).is_wide:
        yield "unequal in variance"
    if whiteness.kurtosis(problem) > whiteness.HEAVY_KURTOSIS:
        yield "heavy-tailed"


def _follows_noisy_features(result: Result) -> bool:
    """Whether some component has hardly more variance than unrelated features would give it."""
    if result.settings.scale or result.problem.wavelets or len(result.support) <= result.m:
        return False
    unrelated = result.problem.covariance.diagonal @ result.history[-1].working_basis ** 2
    follows = np.diag(result.score_covariance) < 1.5 * unrelated
    # Later distinct lists take what is left, which is little by design.
    return bool(follows[0] if result.settings.has_distinct_lists else follows.any())


def _has_budget(result: Result) -> bool:
    return result.settings.n_nonzero is not None and result.settings.method == "itspca"
