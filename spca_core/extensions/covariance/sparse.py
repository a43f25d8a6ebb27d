"""Sparse data, which are centred only after a product."""

from typing import Any

import numpy as np

from spca_core.caching import cached_property
from spca_core.extensions.covariance.prepared import DataCovariance, chunks, mean_drowns
from spca_core.method.arrays import Array, Indices
from spca_core.method.subspace import nonzero_rows

_CHEAP_COPY = 2**24  # stored entries, or 200 MB


class SparseCovariance(DataCovariance):
    """`values` is a SciPy sparse array, which centring would fill in."""

    def scores(self, thin: Array) -> Array:
        active = nonzero_rows(thin)
        if len(active) > self.p // 2:
            return super().scores(thin)
        weighted = self.weights[active, None] * thin[active]
        return np.asarray(self._by_column[:, active] @ weighted - self.mean[active] @ weighted)

    def _is_direct(self, side: int, other_side: int, count: int) -> bool:
        # XX' is formed from dense columns, which wastes too much on very sparse data.
        wasteful = side == self.n and side**2 * other_side > 10_000 * self.values.nnz
        return side <= 2 * count or (not wasteful and super()._is_direct(side, other_side, count))

    @cached_property
    def _by_column(self) -> Any:
        """A layout that gives up a few columns without a pass over all, if a copy is cheap."""
        return self.values.tocsc() if self.values.nnz <= _CHEAP_COPY else self.values

    def squared_lengths(self) -> Array:
        values, weights, offset = self.values, self.weights, self.mean * self.weights
        parts = chunks(self.n, values.nnz // self.n, cells=2**20)
        stored = np.concatenate([((values[rows] * weights) ** 2).sum(axis=1) for rows in parts])
        return np.asarray(stored - 2 * (values @ (offset * weights)) + offset @ offset)

    def columns(self, features: Indices) -> Array:
        dense = self._by_column[:, features].toarray()
        return np.asarray((dense - self.mean[features]) * self.weights[features])

    def block(self, features: Indices) -> Array:
        part = self._by_column[:, features].astype(np.float64) * self.weights[features]
        mean = (self.mean * self.weights)[features]
        return np.asarray((part.T @ part).toarray() / self.n - np.outer(mean, mean))


def without_offsets(values: Any, mean: Array, spread: Array) -> tuple[Any, Array]:
    """Sparse rows and their mean, with the features moved towards 0 whose mean drowns them.

    Only features stored in every row are moved, on a copy, so no zero is filled in. One zero
    already keeps a mean within √n spreads of 0.
    """
    drowned = mean_drowns(mean, spread, values.dtype) & (spread > 0)
    if drowned.any():
        drowned &= np.bincount(values.indices, minlength=len(mean)) == values.shape[0]
    if not drowned.any():
        return values, mean
    offsets = (mean * drowned).astype(values.dtype)
    moved = values.copy()
    moved.data -= offsets[values.indices]
    return moved, mean - offsets
