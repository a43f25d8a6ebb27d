"""The preparation that acts on observations: normalisation, the logarithm and differences."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy.sparse

from spca_core.chunked import computed, is_chunked, lowest, per_feature
from spca_core.data.depth import Depth, row_totals
from spca_core.data.logarithm import Logarithm
from spca_core.errors import InputError
from spca_core.method.arrays import Array, Indices

_IN_WORDS = {
    "total": "each observation scaled to the median total",
    "snv": "each observation centred and scaled to unit variance (standard normal variate)",
    "length": "each observation scaled to unit length",
}


def stored(values: Any) -> Any:
    """The entries that a dense or sparse matrix holds."""
    return values.data if scipy.sparse.issparse(values) else values


@dataclass(frozen=True, eq=False)
class Rowwise:
    """In order: "total" or "depth", the logarithm, "snv" or "length", and differences."""

    normalize: str | None = None
    total: float = 1.0
    depth: Depth | None = None
    logarithm: Logarithm | None = None
    # Set when differences are taken. It stands in for the first row, which follows no other.
    mean_change: Array | None = None

    @classmethod
    def learn(
        cls,
        values: Any,
        *,
        normalize: str | None,
        log: bool,
        pseudocount: float | str,
        difference: bool,
    ) -> "Rowwise":
        learnt = cls(normalize)
        if normalize == "total":
            learnt = cls(normalize, total=abs(float(np.median(row_totals(values)))) or 1.0)
        elif normalize == "depth":
            learnt = cls(normalize, depth=Depth.learn(values))
            _refuse_negative(values)
        if log:
            logarithm = Logarithm.learn(learnt._evened_out(values), values, pseudocount)
            learnt = replace(learnt, logarithm=logarithm)
        if not difference:
            return learnt
        if scipy.sparse.issparse(values):
            raise InputError(
                "Differences between rows would fill in a sparse matrix. Turn them off, or make "
                "the data dense first."
            )
        changes = np.diff(learnt.apply(values), axis=0)
        known = np.maximum(np.count_nonzero(~np.isnan(changes), axis=0), 1)
        mean_change = np.nansum(changes, axis=0, dtype=np.float64) / known
        return replace(learnt, mean_change=computed("mean changes", mean_change)[0])

    @property
    def description(self) -> list[str]:
        steps = [
            self.depth.description
            if self.depth
            else self.normalize == "total" and _IN_WORDS["total"],
            self.logarithm and self.logarithm.description,
            self.normalize in ("snv", "length") and _IN_WORDS[str(self.normalize)],
            self.mean_change is not None and "each row less the row before it",
        ]
        return [step for step in steps if isinstance(step, str)]

    @property
    def notes(self) -> list[str]:
        notes = []
        if self.logarithm and self.logarithm.floors is not None and self.logarithm.met_zeros:
            notes.append(
                "Zeros have no logarithm. They were taken as not detected, and set to half their "
                "feature's smallest value."
            )
        if self.mean_change is not None:
            notes.append("The first row follows no other, so it was given the mean change.")
        return notes

    def apply(self, values: Any, rows: Indices | None = None) -> Any:
        """All the rows, or only `rows`. A difference is from the row above in `values`."""
        if self.mean_change is None:
            return self._each_by_itself(values if rows is None else values[rows])
        values = values.toarray() if scipy.sparse.issparse(values) else values
        if rows is None:
            first = per_feature(values, self.mean_change).reshape(1, -1)
            whole: Any = np.concatenate([first, np.diff(self._each_by_itself(values), axis=0)])
            return whole.rechunk(values.chunks) if is_chunked(whole) else whole
        above = values[np.maximum(rows - 1, 0)]
        changes = self._each_by_itself(values[rows]) - self._each_by_itself(above)
        return np.where((rows == 0)[:, None], self.mean_change, changes)

    def _evened_out(self, values: Any) -> Any:
        if self.depth:
            return _divide_rows(values, self.depth.factors(values), "depth")
        if self.normalize == "total":
            return _divide_rows(values, row_totals(values) / self.total, "total")
        return values

    def _each_by_itself(self, values: Any) -> Any:
        values = self._evened_out(values)
        if self.logarithm:
            values = self.logarithm.apply(values)
        if self.normalize == "snv":
            if scipy.sparse.issparse(values):
                raise InputError(
                    'normalize="snv" would fill in a sparse matrix. Use "total" or "length".'
                )
            values = values - (row_totals(values) / values.shape[1])[:, None]
            return _divide_rows(values, _row_lengths(values) / np.sqrt(values.shape[1]), "spread")
        if self.normalize == "length":
            return _divide_rows(values, _row_lengths(values), "length")
        return values


def _refuse_negative(values: Any) -> None:
    if np.any(stored(values) < 0):
        raise InputError(
            "Some values are negative, so they are not counts and have no depth. They may be "
            "normalised already: choose no normalisation, or another."
        )


def _row_lengths(values: Any) -> Array:
    (least,) = computed("the largest value", lowest(-np.abs(stored(values))))
    unit = -float(least) if least < 0 else 1.0
    return np.asarray(unit * np.sqrt(row_totals((values / unit) ** 2)))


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
