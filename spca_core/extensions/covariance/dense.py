"""Dense data, which are read in parts that fit the cache."""

from typing import Any

import numpy as np

from spca_core.caching import cached_property
from spca_core.extensions.covariance.prepared import (
    CHUNK_CELLS,
    DIRECT_SIZE,
    DataCovariance,
    chunks,
    gram,
    mean_drowns,
)
from spca_core.method.arrays import Array, Indices
from spca_core.method.subspace import nonzero_rows

_FEW_PASSES = 6
_WORTH_THREADS = 2**22  # cells


class DenseCovariance(DataCovariance):
    """`values` is a float32 or float64 array, possibly memory-mapped."""

    def squared_lengths(self) -> Array:
        parts = ((self.values[rows] - self.mean) * self.weights for rows in chunks(self.n, self.p))
        return np.concatenate([(part**2).sum(axis=1) for part in parts])

    def columns(self, features: Indices) -> Array:
        columns = self._gather(slice(None), features)
        columns *= self.weights[features]
        return columns

    def block(self, features: Indices) -> Array:
        block = np.zeros((len(features), len(features)))
        # Each sum is a pass over the whole block, so take as many rows as memory can spare.
        cells = min(max(self.values.nbytes // 256, CHUNK_CELLS), 8 * CHUNK_CELLS)
        for rows in chunks(self.n, len(features), cells):
            block += gram(self._gather(rows, features))
        block *= self.weights[features]
        block *= self.weights[features, None] / self.n
        return block

    def scores(self, thin: Array) -> Array:
        active = nonzero_rows(thin)
        if len(active) > self.p // 8 and not self._mean_drowns_data:
            return super().scores(thin)  # cheaper than gathering that many columns
        weighted = self.weights[active, None] * thin[active]
        # BLAS repacks `weighted` for each part, so a wide one needs more rows at a time.
        parts = chunks(self.n, len(active), max(CHUNK_CELLS, 2 * weighted.size))
        return np.concatenate([self._gather(rows, active) @ weighted for rows in parts])

    def back_project(self, scores: Array) -> Array:
        if not self._mean_drowns_data:
            return super().back_project(scores)
        product = np.zeros((scores.shape[1], self.p))
        for rows in chunks(self.n, self.p):
            product += scores[rows].T @ (self.values[rows] - self.mean)
        return np.asarray((product * self.weights).T)

    # BLAS repacks X for a matrix product, which costs more than a second pass.
    def _left_product(self, flat: Any) -> Any:
        values, by_columns = self.values, self.values.flags.f_contiguous
        if by_columns and 1 < len(flat) <= _FEW_PASSES and values.size <= _WORTH_THREADS:
            return self._left_product_in_parts(flat)
        if len(flat) == 2:
            return [row @ values for row in flat]
        return (values.T @ flat.T).T if by_columns else flat @ values

    def _left_product_in_parts(self, flat: Any) -> Any:
        product = np.empty((len(flat), 1, self.p), self.values.dtype)
        rows = np.ascontiguousarray(flat)[:, None]
        for part in chunks(self.p, self.n, 2 * CHUNK_CELLS):  # the later passes read the cache
            np.matmul(rows, self.values[:, part], out=product[..., part])
        return product[:, 0]

    def _right_product(self, thin: Any) -> Any:
        if thin.shape[1] == 2:
            return np.column_stack([self.values @ column for column in thin.T])
        return self.values @ thin

    def _is_direct(self, side: int, other_side: int, count: int) -> bool:
        # BLAS forms a Gram matrix so quickly that only its eigenvectors set a limit.
        affordable = side <= min(4 * DIRECT_SIZE, other_side // 8)
        return affordable or super()._is_direct(side, other_side, count)

    def _gather(self, rows: slice, features: Indices) -> Array:
        part = self.values[rows]
        # take is the faster way, but would first copy rows that are not contiguous.
        part = part.take(features, 1, mode="clip") if part.flags.c_contiguous else part[:, features]
        part = part.astype(np.float64, copy=False)
        part -= self.mean[features]
        return np.asarray(part)

    @cached_property
    def _mean_drowns_data(self) -> bool:
        spread = np.sqrt(self.diagonal)
        return bool(mean_drowns(self.mean * self.weights, spread, self.values.dtype).any())
