"""The covariance interface for dense data, sparse data and a given matrix.

From data, S is never formed. Each feature is centred by `mean` and multiplied by `weights` on
the fly, so the data are neither copied nor changed. A weight of zero sets a feature aside.
"""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from spca_core.caching import cached_property
from spca_core.extensions.eigen import lanczos, leading
from spca_core.method.arrays import Array, Indices
from spca_core.method.covariance import Covariance, Eigenpairs
from spca_core.method.subspace import nonzero_rows, pad_rows, unit_columns

_CHUNK_CELLS = 2**15  # stays in the processor's cache
_DIRECT_SIZE = 512  # up to this side, a Gram matrix beats Lanczos iteration
_CHEAP_COPY = 2**24  # stored entries, or 200 MB
_NEGLIGIBLE = 1e-12  # eigenvalues below this share of the first are rounding error


def chunks(count: int, width: int, cells: int = _CHUNK_CELLS) -> Iterator[slice]:
    """Slices over `count` lines of `width` cells, about `cells` at a time."""
    step = max(1, cells // max(1, width))
    return (slice(first, first + step) for first in range(0, count, step))


def _gram(columns: Array) -> Array:
    return columns.T @ columns


@dataclass(frozen=True, eq=False)
class PreparedCovariance(Covariance):
    values: Any
    n: int
    mean: Array
    weights: Array
    diagonal: Array

    @cached_property
    def features(self) -> Indices:
        return np.flatnonzero(self.weights)

    @abstractmethod
    def block(self, features: Indices) -> Array:
        """S restricted to a few features."""

    @abstractmethod
    def scores(self, thin: Array) -> Array:
        """X @ thin, with a row for each observation that is at hand."""

    def restricted(self, features: Indices) -> Self:
        """The covariance of these features alone, on a copy of their values."""
        parts = {name: getattr(self, name)[features] for name in ("mean", "weights", "diagonal")}
        return replace(self, values=self._values_of(features), **parts)

    def _values_of(self, features: Indices) -> Any:
        return self.values[:, features]

    def projected(self, thin: Array) -> Array:
        """thin' S thin, the covariance of the scores."""
        return thin.T @ self.times(thin)

    def eigenpairs(self, count: int, features: Indices | None = None) -> Eigenpairs:
        """By the cheapest exact route, and fewer than `count` when the rank is lower."""
        features = self.features if features is None else features
        count = min(count, len(features), self.n)
        if count == 0:
            return Eigenpairs(np.zeros(0), np.zeros((self.p, 0)))
        values, vectors = self._leading(count, features)
        real = values > _NEGLIGIBLE * values[0]
        return Eigenpairs(values[real], pad_rows(unit_columns(vectors[:, real]), features, self.p))

    def _leading(self, count: int, features: Indices) -> tuple[Array, Array]:
        if self._is_direct(len(features), self.n, count):
            return leading(self.block(features), count)
        return self._iterated(count, features)

    def _iterated(self, count: int, features: Indices) -> tuple[Array, Array]:
        if len(features) <= self.p // 8:  # a small copy spares each product the other features
            return self.restricted(features)._leading(count, np.arange(len(features)))

        def times(vector: Array) -> Array:
            return self.times(pad_rows(vector.reshape(-1, 1), features, self.p))[features]

        return lanczos(times, len(features), count, self._accuracy)

    @property
    def _accuracy(self) -> float:
        return 1e-6 if self.values.dtype == np.float32 else 1e-11

    def _is_direct(self, side: int, other_side: int, count: int) -> bool:
        """Whether to form the Gram matrix with this side, rather than iterate."""
        return side <= max(_DIRECT_SIZE, 2 * count)


class GivenCovariance(PreparedCovariance):
    """`values` is a p × p covariance matrix."""

    def block(self, features: Indices) -> Array:
        weights = self.weights[features]
        return np.asarray(weights[:, None] * self._values_of(features) * weights)

    def times(self, thin: Array) -> Array:
        weights = self.weights[:, None]
        return np.asarray(weights * (self.values @ (weights * thin)))

    def scores(self, thin: Array) -> Array:
        return np.zeros((0, thin.shape[1]))

    def _values_of(self, features: Indices) -> Any:
        return self.values[np.ix_(features, features)]


class DataCovariance(PreparedCovariance):
    """`values` holds n observations X, and S = X'X/n after centring and weighting."""

    @abstractmethod
    def columns(self, features: Indices) -> Array:
        """A few centred and weighted columns, dense."""

    @abstractmethod
    def squared_lengths(self) -> Array:
        """Of each centred and weighted observation, without a copy of the data."""

    def scores(self, thin: Array) -> Array:
        weighted = self.weights[:, None] * thin
        operand, size = self._operand(weighted)
        raw = size * (self.values @ operand).astype(np.float64, copy=False)
        return np.asarray(raw - self.mean @ weighted)

    def back_project(self, scores: Array) -> Array:
        """X' @ scores."""
        operand, size = self._operand(scores)
        product = np.ascontiguousarray(self._left_product(operand.T), dtype=np.float64)
        weights = size * self.weights
        for row, total in zip(product, scores.sum(axis=0) / size, strict=True):  # stays in cache
            row -= total * self.mean
            row *= weights
        return product.T

    def _left_product(self, flat: Any) -> Any:
        return flat @ self.values

    def times(self, thin: Array) -> Array:
        return self.back_project(self.scores(thin) / self.n)

    def projected(self, thin: Array) -> Array:
        return _gram(self.scores(thin)) / self.n

    def block(self, features: Indices) -> Array:
        return _gram(self.columns(features)) / self.n

    def _leading(self, count: int, features: Indices) -> tuple[Array, Array]:
        if self.n >= len(features) or not self._is_direct(self.n, len(features), count):
            return super()._leading(count, features)
        # XX'/n is the smaller Gram matrix, and X' maps its eigenvectors to those of S.
        if len(features) == len(self.features):
            values, scores = self._principal_scores
        else:
            values, scores = leading(self._row_gram(features) / self.n, self.n)
        return values[:count], self.back_project(scores[:, :count])[features]

    @cached_property
    def _principal_scores(self) -> tuple[Array, Array]:
        """Kept, because ordinary PCA is asked for again and again with other counts."""
        return leading(self._row_gram(self.features) / self.n, self.n)

    def _row_gram(self, features: Indices) -> Array:
        """XX' on these features."""
        gram = np.zeros((self.n, self.n))
        for part in chunks(len(features), self.n, cells=max(2**17, self.n**2 // 2)):
            gram += _gram(self.columns(features[part]).T)
        return gram

    def _operand(self, thin: Array) -> tuple[Any, float]:
        """`thin` at unit size, so that float32 cannot overflow, and the size that it had."""
        if self.values.dtype == np.float64:
            return thin, 1.0
        size = np.abs(thin).max(initial=0.0) or 1.0
        # A float64 operand would make NumPy convert all of a float32 matrix.
        return (thin / size).astype(self.values.dtype), size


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
    drowned = _mean_drowns(mean, spread, values.dtype) & (spread > 0)
    if drowned.any():
        drowned &= np.bincount(values.indices, minlength=len(mean)) == values.shape[0]
    if not drowned.any():
        return values, mean
    offsets = (mean * drowned).astype(values.dtype)
    moved = values.copy()
    moved.data -= offsets[values.indices]
    return moved, mean - offsets


def _mean_drowns(mean: Array, spread: Array, dtype: Any) -> Any:
    """Where subtracting the mean after a product would cancel too many digits."""
    return np.abs(mean) > (1e4 if dtype == np.float64 else 10.0) * spread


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
        cells = min(max(self.values.nbytes // 256, _CHUNK_CELLS), 8 * _CHUNK_CELLS)
        for rows in chunks(self.n, len(features), cells):
            block += _gram(self._gather(rows, features))
        block *= self.weights[features]
        block *= self.weights[features, None] / self.n
        return block

    def scores(self, thin: Array) -> Array:
        active = nonzero_rows(thin)
        if len(active) > self.p // 8 and not self._mean_drowns_data:
            return super().scores(thin)  # cheaper than gathering that many columns
        weighted = self.weights[active, None] * thin[active]
        # BLAS repacks `weighted` for each part, so a wide one needs more rows at a time.
        parts = chunks(self.n, len(active), max(_CHUNK_CELLS, 2 * weighted.size))
        return np.concatenate([self._gather(rows, active) @ weighted for rows in parts])

    def back_project(self, scores: Array) -> Array:
        if not self._mean_drowns_data:
            return super().back_project(scores)
        product = np.zeros((scores.shape[1], self.p))
        for rows in chunks(self.n, self.p):
            product += scores[rows].T @ (self.values[rows] - self.mean)
        return np.asarray((product * self.weights).T)

    def _left_product(self, flat: Any) -> Any:
        # BLAS repacks X for a matrix product, which costs more than a second pass.
        return [row @ self.values for row in flat] if len(flat) == 2 else flat @ self.values

    def _is_direct(self, side: int, other_side: int, count: int) -> bool:
        # BLAS forms a Gram matrix so quickly that only its eigenvectors set a limit.
        affordable = side <= min(4 * _DIRECT_SIZE, other_side // 8)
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
        return bool(_mean_drowns(self.mean * self.weights, spread, self.values.dtype).any())
