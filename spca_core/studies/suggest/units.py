"""Features in different units."""

import numpy as np

from spca_core.analysis import Problem
from spca_core.data.counts import glimpse
from spca_core.method.arrays import Array
from spca_core.studies.suggest.advice import Suggestion

_FEW = 100
# Scaling makes the answer on a wide table denser, so there it takes far more to call for it.
_APART, _FAR_APART = 4, 30


def for_mixed_units(problem: Problem) -> list[Suggestion]:
    covariance = problem.covariance
    features = covariance.features
    spreads = np.sqrt(covariance.diagonal[features])
    if len(features) > _FEW:
        is_mixed = _ratio(spreads) > _FAR_APART and not _are_mostly_zero(problem)
    else:
        # A strong sparse component also makes a few features large, but it does so together.
        correlations = covariance.block(features) / spreads / spreads[:, None]
        shared = np.abs(correlations - np.eye(len(features))).max(axis=1).clip(max=0.9999)
        own = spreads * np.sqrt(1 - shared**2)
        is_mixed = min(_ratio(spreads), _ratio(own)) > _APART or _ratio(spreads) > _FAR_APART
    if not is_mixed:
        return []
    reason = (
        f"The widest feature, {problem.data.feature_names[features[spreads.argmax()]]}, spreads "
        f"{_ratio(spreads):,.0f} times as far as a typical one, so units would decide the answer."
    )
    return [Suggestion("scale", True, reason)]


def _ratio(spreads: Array) -> float:
    return float(spreads.max() / np.quantile(spreads, 0.3, method="lower"))


def _are_mostly_zero(problem: Problem) -> bool:
    """Then a small spread means that a feature is rare, not that its unit is large."""
    data = problem.data
    return data.covariance_n is None and bool(np.mean(glimpse(data.values) == 0) > 0.5)
