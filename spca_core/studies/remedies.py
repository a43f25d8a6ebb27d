"""Changes that cure what the model check finds. Each is tried before it is offered."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from spca_core.analysis import Result, pose, solve
from spca_core.analysis.model_check import READABLE, check_model
from spca_core.errors import InputError
from spca_core.method.itspca import GAMMA
from spca_core.settings import Settings
from spca_core.studies.suggest import advise
from spca_core.studies.suggest.order import for_curves
from spca_core.studies.tuning import resolve_auto

_MOST_OFFERED = 2
_MOST_CELLS = 2**23  # beyond this, trying would keep people waiting for what they did not ask


class Remedy(NamedTuple):
    label: str
    changes: dict[str, Any]  # keywords of `fit`


def remedies(result: Result) -> list[Remedy]:
    """Those that end a finding and bring no other, the likeliest to be wanted first."""
    kinds = _kinds(result)
    if not kinds or result.problem.covariance.values.size > _MOST_CELLS:
        return []
    return list(islice(_that_help(result, _candidates(result, kinds)), _MOST_OFFERED))


def _kinds(result: Result) -> set[str]:
    return {finding.kind for finding in check_model(result)}


def _candidates(result: Result, kinds: set[str]) -> Iterator[Remedy]:
    settings, data = result.settings, result.data
    if "wiped_out" in kinds and settings.n_nonzero is None:
        gamma = round(min(float(settings.gamma) / 2, GAMMA), 2)
        yield Remedy(f"Lower γ to {gamma:g}", {"gamma": gamma})
    if "wiped_out" in kinds and result.m:
        yield Remedy(f"Set m = {result.m}", {"m": result.m})
    uses_gamma = settings.method == "itspca" and settings.n_nonzero is None
    if "not_sparse" in kinds and uses_gamma and float(settings.gamma) < GAMMA:
        yield Remedy(f"Raise γ to {GAMMA:g}", {"gamma": GAMMA})
        if data.simulation and "not_white" not in kinds:
            return
    if not data.simulation:  # whose settings are what is being explored
        yield Remedy("Use the suggested settings", vars(Settings(**advise(data))))
    if data.covariance_n is None and for_curves(data):
        yield Remedy("Use wavelets", {"wavelet": "sym8"})
    if "nothing_found" in kinds:
        m = min(2, result.problem.max_m)
        yield Remedy(f"Fit m = {m} anyway", {"m": m})
        return
    if "not_white" in kinds and data.simulation:  # on other data the suggestion has weighed this
        yield Remedy("Learn the noise", {"method": "adaptive", "n_nonzero": None})
    yield Remedy("Keep the shortest lists", {"method": "itspca", "n_nonzero": "auto"})


def _that_help(result: Result, candidates: Iterator[Remedy]) -> Iterator[Remedy]:
    now = vars(result.settings)
    tried = [dict[str, Any]()]
    for label, wanted in candidates:
        changes = {name: new for name, new in wanted.items() if np.any(new != now[name])}
        if changes not in tried and _helps(result, changes):
            yield Remedy(label, changes)
        tried.append(changes)


def _helps(result: Result, changes: dict[str, Any]) -> bool:
    try:
        settings = replace(result.settings, **changes)
        is_posed = settings.for_data == result.settings.for_data
        problem = result.problem if is_posed else pose(result.data, settings.for_data)
        after = solve(problem, resolve_auto(problem, settings)[0])
    except InputError:
        return False
    if not result.m and changes.keys() == {"m"}:  # asked for in spite of the check
        return after.m > 0
    is_denser = result.m == result.history[0].m > 0 and len(after.support) > max(
        len(result.support), 5 * READABLE * after.m
    )
    is_further = after.loss is not None and result.loss is not None and after.loss > result.loss
    return _kinds(after) < _kinds(result) and not (is_denser or is_further)
