"""What all kinds of prepared data share, and a covariance matrix that is given."""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from spca_core.caching import cached_property
from spca_core.extensions.eigen import lanczos, leading
from spca_core.method.arrays import Array, Indices
from spca_core.method.covariance import Covariance, Eigenpairs
from spca_core.method.subspace import pad_rows, unit_columns

CHUNK_CELLS = 2**15  # stays in the processor's cache
DIRECT_SIZE = 512  # up to this side, a Gram matrix beats Lanczos iteration
_NEGLIGIBLE = 1e-12  # eigenvalues below this share of the first are rounding error


def chunks(count: int, width: int, cells: int = CHUNK_CELLS) -> Iterator[slice]:
    """Slices over `count` lines of `width` cells, about `cells` at a time."""
    step = max(1, cells // max(1, width))
    return (slice(first, first + step) for first in range(0, count, step))


def gram(columns: Array) -> Array:
    return columns.T @ columns


def mean_drowns(mean: Array, spread: Array, dtype: Any) -> Any:
    """Where subtracting the mean after a product would cancel too many digits."""
    return np.abs(mean) > (1e4 if dtype == np.float64 else 10.0) * spread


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
        return side <= max(DIRECT_SIZE, 2 * count)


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
        raw = size * self._right_product(operand).astype(np.float64, copy=False)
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

    def _right_product(self, thin: Any) -> Any:
        return self.values @ thin

    def times(self, thin: Array) -> Array:
        return self.back_project(self.scores(thin) / self.n)

    def projected(self, thin: Array) -> Array:
        return gram(self.scores(thin)) / self.n

    def block(self, features: Indices) -> Array:
        return gram(self.columns(features)) / self.n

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
        total = np.zeros((self.n, self.n))
        for part in chunks(len(features), self.n, cells=max(2**17, self.n**2 // 2)):
            total += gram(self.columns(features[part]).T)
        return total

    def _operand(self, thin: Array) -> tuple[Any, float]:
        """`thin` at unit size, so that float32 cannot overflow, and the size that it had."""
        if self.values.dtype == np.float64:
            return thin, 1.0
        size = np.abs(thin).max(initial=0.0) or 1.0
        # A float64 operand would make NumPy convert all of a float32 matrix.
        return (thin / size).astype(self.values.dtype), size
