"""Size factors: how deeply each observation was counted."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse

from spca_core.chunked import computed, require_in_memory
from spca_core.method.arrays import Array, Indices

_ENOUGH_FEATURES = 100


@dataclass(frozen=True, eq=False)
class Depth:
    """The median of an observation's ratios to a typical one (Anders and Huber 2010).

    A few abundant features that change would move a total, but not this median. Where too few
    features are positive throughout, as in single cells, totals stand in.
    """

    features: Indices  # empty when totals stand in
    typical: Array  # the geometric mean of each
    total: float

    @classmethod
    def learn(cls, values: Any) -> "Depth":
        require_in_memory(values, 'normalize="depth"', 'Use normalize="total"')
        totals = row_totals(values)
        counted = values if np.all(totals > 0) else values[np.flatnonzero(totals > 0)]
        seen = np.asarray((counted > 0).sum(axis=0))
        features = np.flatnonzero((seen == counted.shape[0]) & (seen > 0))
        if len(features) < min(_ENOUGH_FEATURES, max(np.count_nonzero(seen) / 3, 3)):
            features = features[:0]
        typical = np.exp(
            np.log(_dense(counted[:, features])).sum(axis=0) / max(counted.shape[0], 1)
        )
        return cls(features, typical, float(np.median(totals[totals > 0])) if seen.any() else 1.0)

    @property
    def description(self) -> str:
        by = "median of ratios" if self.features.size else "total counts"
        return f"depth evened out by {by}"

    def factors(self, values: Any) -> Array:
        """1 for an observation without a count, which no factor would change."""
        require_in_memory(values, 'normalize="depth"', 'Fit with normalize="total"')
        factors = row_totals(values) / self.total
        if self.features.size:
            ratios = _dense(values[:, self.features]) / self.typical
            whole = np.all(ratios > 0, axis=1)
            factors[whole] = np.median(ratios[whole], axis=1)
            for row in np.flatnonzero(~whole & np.any(ratios > 0, axis=1)):  # only in new rows
                factors[row] = np.nanmedian(ratios[row]) or factors[row]
        return np.where(factors > 0, factors, 1.0)


def row_totals(values: Any) -> Array:
    """A missing cell counts as the mean of the rest of its row."""
    if scipy.sparse.issparse(values):
        return np.asarray(values.sum(axis=1), dtype=np.float64)
    present = np.maximum(np.count_nonzero(~np.isnan(values), axis=1), 1)
    totals = np.nansum(values, axis=1, dtype=np.float64) * values.shape[1] / present
    return np.asarray(computed("totals of the observations", totals)[0])


def _dense(values: Any) -> Array:
    return np.asarray(values.toarray() if scipy.sparse.issparse(values) else values, np.float64)
