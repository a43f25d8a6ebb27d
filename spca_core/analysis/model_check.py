"""Is the result sparse, and is the noise white? If not, what to change."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse

from spca_core.analysis import whiteness
from spca_core.analysis.result import Result
from spca_core.analysis.selection import noun
from spca_core.extensions.step import StopReason

_READABLE = 20  # features a component, and the budget on offer
_READABLE_WAVELETS = 40  # coefficients are read as one curve, which takes more of them
_SHORTEST_CURVE = 32


class Remedy(NamedTuple):
    label: str
    changes: dict[str, Any]  # keywords of `fit`


class Finding(NamedTuple):
    kind: str  # "nothing_found", "wiped_out", "not_sparse" or "not_white"
    message: str
    remedies: tuple[Remedy, ...]  # the likeliest to help first


def check_model(result: Result) -> list[Finding]:
    """What stands between this result and a trustworthy one; empty when all is well.

    A remedy that suits several findings is offered with the first.
    """
    findings, offered = [], list[Remedy]()
    for finding in filter(None, (_missing(result), _not_sparse(result), _not_white(result))):
        fresh = tuple(remedy for remedy in finding.remedies if remedy not in offered)
        findings.append(finding._replace(remedies=fresh))
        offered += fresh
    return findings


def _missing(result: Result) -> Finding | None:
    if result.stop_reason == StopReason.NO_SPIKES:
        m = min(2, result.problem.max_m)
        anyway = Remedy(f"Fit m = {m} anyway", {"m": m})
        message = "No component stands out from the noise."
        return Finding("nothing_found", message, (anyway, *_wavelets(result)))
    if result.stop_reason != StopReason.WIPED_OUT:
        return None
    remedies = [*_budget(result), *_lower_gamma(result)]
    if result.m and not isinstance(result.settings.n_nonzero, tuple):
        remedies.append(Remedy(f"Set m = {result.m}", {"m": result.m}))
    how_many = "part of the subspace" if result.m else "every component"
    return Finding("wiped_out", f"Thresholding wiped out {how_many}.", tuple(remedies))


def _not_sparse(result: Result) -> Finding | None:
    selected, usable = len(result.support), len(result.problem.covariance.features)
    if selected <= _READABLE or result.settings.method == "pca" or _has_budget(result):
        return None
    largest = np.count_nonzero(result.loadings, axis=0).max()
    unwieldy = largest > 100 and (largest > result.data.n or selected > 0.1 * usable)
    if not unwieldy and (selected <= 0.3 * usable or largest <= _READABLE):
        return None
    message = f"The result is not sparse: {selected:,} of {usable:,} {noun(result)}s are selected."
    return Finding("not_sparse", message, (*_budget(result), *_wavelets(result)))


def _not_white(result: Result) -> Finding | None:
    problem, settings = result.problem, result.settings
    symptoms, remedies = list[str](), list[Remedy]()
    if not settings.log and whiteness.looks_unlogged(problem):
        symptoms.append("skewed like raw counts")
        # A noise variance that was given is in the old units.
        units = {"noise_variance": None} if settings.noise_variance else {}
        remedies.append(Remedy("Take logs", {"log": True, **units}))
    # Only the paper's levels rest on white noise. Without them, it is enough that no component
    # is led astray by noisy features.
    uses_levels = settings.method != "pca" and not _has_budget(result)
    if uses_levels or _follows_noisy_features(result):
        for symptom, cures in _symptoms(result, uses_levels):
            symptoms.append(symptom)
            remedies += [cure for cure in cures if cure not in remedies]
    if not symptoms:
        return None
    told = " and ".join(filter(None, (", ".join(symptoms[:-1]), symptoms[-1])))
    return Finding("not_white", f"The noise is not white: it is {told}.", tuple(remedies))


def _symptoms(result: Result, uses_levels: bool) -> Iterator[tuple[str, list[Remedy]]]:
    problem, leftovers = result.problem, whiteness.leftover_variances(result)
    budget, scaling = _budget(result), _scaling(result)
    if uses_levels and whiteness.eigenvalue_spread(problem, leftovers).is_wide:
        yield "correlated", budget + _wavelets(result)
    if whiteness.variance_spread(result, leftovers).is_wide:
        # Scaling evens out features, which need not even out their wavelet coefficients.
        yield (
            "unequal in variance",
            budget + scaling if problem.wavelets else scaling + budget,
        )
    if whiteness.kurtosis(problem) > whiteness.HEAVY_KURTOSIS:
        yield "heavy-tailed", scaling + budget


def _follows_noisy_features(result: Result) -> bool:
    """Whether some component has hardly more variance than unrelated features would give it."""
    if result.settings.scale or result.problem.wavelets or len(result.support) <= result.m:
        return False
    unrelated = result.problem.covariance.diagonal @ result.history[-1].working_basis ** 2
    return bool(np.any(np.diag(result.score_covariance) < 1.5 * unrelated))


def _has_budget(result: Result) -> bool:
    return result.settings.n_nonzero is not None and result.settings.method == "itspca"


def _budget(result: Result) -> list[Remedy]:
    usable, in_wavelets = len(result.problem.covariance.features), result.problem.wavelets
    if _has_budget(result) or usable < 4:
        return []
    size = min(_READABLE_WAVELETS if in_wavelets else _READABLE, max(usable // 5, 2))
    changes: dict[str, Any] = {"n_nonzero": size}
    if result.settings.method != "itspca":
        changes["method"] = "itspca"
    things = "coefficients" if in_wavelets else "features"
    return [Remedy(f"Keep {size} {things} a component", changes)]


def _wavelets(result: Result) -> list[Remedy]:
    data, usable = result.data, len(result.problem.covariance.features)
    is_curve = data.axis is not None and usable >= _SHORTEST_CURVE
    if result.settings.wavelet or not is_curve or scipy.sparse.issparse(data.values):
        return []
    return [Remedy("Use wavelets", {"wavelet": "sym8"})]


def _scaling(result: Result) -> list[Remedy]:
    if result.settings.scale:
        return []
    units = {"noise_variance": None} if result.settings.noise_variance else {}
    return [Remedy("Scale the features", {"scale": True, **units})]


def _lower_gamma(result: Result) -> list[Remedy]:
    settings = result.settings
    gamma = round(min(float(settings.gamma) / 2, 1.5), 2) if settings.gamma != "auto" else 0
    if settings.method != "itspca" or settings.n_nonzero is not None or not gamma:
        return []
    return [Remedy(f"Lower γ to {gamma:g}", {"gamma": gamma})]
