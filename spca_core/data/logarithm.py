"""The logarithm, and what becomes of zeros, which have none."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse

from spca_core.chunked import computed, is_chunked, lowest, per_feature
from spca_core.data.counts import are_counts, glimpse
from spca_core.errors import InputError
from spca_core.method.arrays import Array


@dataclass(frozen=True, eq=False)
class Logarithm:
    """log2(x + pseudocount), or without one log2(x), with each feature's floor in place of zero."""

    pseudocount: float
    floors: Array | None = None
    met_zeros: bool = True
    keeps_zeros: bool = False  # logs are measured from that of zero, so sparse stays sparse

    @classmethod
    def learn(cls, values: Any, raw: Any, pseudocount: float | str) -> "Logarithm":
        """From `values`, which are `raw` after any normalisation."""
        is_sparse = scipy.sparse.issparse(values)
        met_zeros = is_sparse or bool(*computed("a search for zeros", np.any(values == 0)))
        if pseudocount == "auto":
            pseudocount = met_zeros and _one_is_in_scale(glimpse(raw))
        if pseudocount:
            return cls(float(pseudocount), keeps_zeros=is_sparse)
        if is_sparse:
            smallest, positive = np.full(values.shape[1], np.inf), values.data > 0
            np.minimum.at(smallest, values.indices[positive], values.data[positive])
        elif is_chunked(values):
            (smallest,) = computed(
                "smallest values", lowest(np.where(values > 0, values, np.inf), 0)
            )
            smallest = smallest.astype(np.float64)
        else:
            smallest = values.min(axis=0, where=values > 0, initial=np.inf).astype(np.float64)
        return cls(0.0, np.where(np.isfinite(smallest), smallest / 2, 1.0), met_zeros, is_sparse)

    @property
    def description(self) -> str:
        if self.floors is None:
            return f"log2(x + {self.pseudocount:g})"
        return "log2(x)" + ", with zeros at half their feature's smallest value" * self.met_zeros

    def apply(self, values: Any) -> Any:
        is_sparse = scipy.sparse.issparse(values)
        (least,) = computed("the smallest value", lowest(values.data if is_sparse else values))
        if least < 0:
            raise InputError(
                f"The data go down to {least:g}, which has no logarithm. They may be logged "
                "already: turn the log off, or raise the values to a positive floor first."
            )
        if self.floors is None:
            if is_sparse and (self.keeps_zeros or self.pseudocount == 1):
                return (values / self.pseudocount).log1p() / np.log(2)
            dense = values.toarray() if is_sparse else values
            logs = np.log2(dense + np.float64(self.pseudocount))
            return logs - np.log2(self.pseudocount) if self.keeps_zeros else logs
        if is_sparse and self.keeps_zeros:
            logs = values.astype(np.float64)
            logs.eliminate_zeros()
            logs.data = np.log2(logs.data / self.floors[logs.indices])
            return logs
        dense = values.toarray() if is_sparse else values
        floors = per_feature(dense, self.floors)
        floored = np.where(dense == 0, floors, dense) if is_sparse or not least else dense
        return np.log2(floored / floors if self.keeps_zeros else floored, dtype=np.float64)

    def undo(self, logs: Array) -> Array:
        if self.floors is None:
            return np.exp2(logs) * (self.pseudocount if self.keeps_zeros else 1) - self.pseudocount
        return np.exp2(logs) * (self.floors if self.keeps_zeros else 1)


def _one_is_in_scale(sample: Array) -> bool:
    """Adding 1 flattens values far below 1, and leaves zeros far below values far above it."""
    if are_counts(sample) or not np.any(sample > 0):
        return True
    low, middle = np.quantile(sample[sample > 0], [0.05, 0.5])
    return bool(low <= 20 and middle >= 10)
