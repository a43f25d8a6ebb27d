"""The preparation that acts on each observation by itself: normalisation and the logarithm."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse

from spca_core.errors import InputError
from spca_core.method.arrays import Array

_IN_WORDS = {
    "total": "each observation scaled to the median total",
    "snv": "each observation centred and scaled to unit variance (standard normal variate)",
    "length": "each observation scaled to unit length",
}


def stored(values: Any) -> Any:
    """The entries that a dense or sparse matrix holds."""
    return values.data if scipy.sparse.issparse(values) else values


@dataclass(frozen=True)
class Rowwise:
    """Totals are evened out before the logarithm; "snv" and "length" come after it."""

    normalize: str | None = None
    total: float = 1.0
    log_offset: float | None = None  # None takes no logarithm

    @classmethod
    def learn(cls, values: Any, *, normalize: str | None, log: bool) -> "Rowwise":
        total = abs(float(np.median(_row_totals(values)))) if normalize == "total" else 1.0
        if not log:
            return cls(normalize, total or 1.0)
        has_zeros = scipy.sparse.issparse(values) or bool(np.any(values == 0))
        return cls(normalize, total or 1.0, log_offset=float(has_zeros))

    @property
    def description(self) -> list[str]:
        steps = [] if self.normalize is None else [_IN_WORDS[self.normalize]]
        if self.log_offset is not None:
            position = len(steps) if self.normalize == "total" else 0
            steps.insert(position, "log2(x + 1)" if self.log_offset else "log2(x)")
        return steps

    def apply(self, values: Any) -> Any:
        if self.normalize == "total":
            values = _divide_rows(values, _row_totals(values) / self.total, "total")
        if self.log_offset is not None:
            values = _logarithm(values, self.log_offset)
        if self.normalize == "snv":
            if scipy.sparse.issparse(values):
                raise InputError(
                    'normalize="snv" would fill in a sparse matrix. Use "total" or "length".'
                )
            values = values - (_row_totals(values) / values.shape[1])[:, None]
        if self.normalize in ("snv", "length"):
            lengths = _row_lengths(values)
            if self.normalize == "snv":
                lengths /= np.sqrt(values.shape[1])
            values = _divide_rows(
                values, lengths, "spread" if self.normalize == "snv" else "length"
            )
        return values


def _row_totals(values: Any) -> Array:
    """A missing cell counts as the mean of the rest of its row."""
    if scipy.sparse.issparse(values):
        return np.asarray(values.sum(axis=1), dtype=np.float64)
    present = np.maximum(np.count_nonzero(~np.isnan(values), axis=1), 1)
    return np.asarray(np.nansum(values, axis=1, dtype=np.float64) * values.shape[1] / present)


def _row_lengths(values: Any) -> Array:
    unit = float(np.fmax.reduce(np.abs(stored(values)), axis=None, initial=0.0)) or 1.0
    return np.asarray(unit * np.sqrt(_row_totals((values / unit) ** 2)))


def _divide_rows(values: Any, sizes: Array, size_name: str) -> Any:
    unusable = np.flatnonzero(~(sizes > 0))
    if unusable.size:
        raise InputError(
            f"Observation {unusable[0] + 1} has no positive {size_name}, so it cannot be "
            "normalised by it. Remove that observation or choose another normalisation."
        )
    if scipy.sparse.issparse(values):
        return scipy.sparse.csr_array(values * (1 / sizes)[:, None])
    return values / sizes[:, None]


def _logarithm(values: Any, offset: float) -> Any:
    lowest = np.fmin.reduce(stored(values), axis=None, initial=np.inf)
    if lowest < 0 or lowest + offset == 0:
        raise InputError(
            f"The data go down to {lowest:g}, which has no logarithm. They may be logged "
            "already: turn the log off, or raise the values to a positive floor first."
        )
    if scipy.sparse.issparse(values):
        return values.log1p() / np.log(2)
    return np.log2(values + offset, dtype=np.float64)
