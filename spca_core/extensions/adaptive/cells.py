"""The table as the factor model sees it, with wild cells clipped and wild observations shrunk.

An observation of weight w is multiplied by √w, so that nothing after this needs to know of weights.
Arrays hold a feature in each row, which keeps the work on each feature contiguous.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, NamedTuple, Self

import numpy as np

from spca_core.caching import cached_property
from spca_core.extensions.adaptive.cleaning import clip, middle, observation_weights, ratio
from spca_core.extensions.covariance import chunks
from spca_core.method.arrays import Array, Indices
from spca_core.method.subspace import nonzero_rows

# An observation of less weight than this has set the features' units, by which it was measured.
_WILD, _MOST_REWEIGHINGS = 0.01, 4


class Leftover(NamedTuple):
    """For each feature, with r its residual and z a column of scores."""

    squares: Array  # Σ r²
    products: Array  # Σ r z
    squared_products: Array  # Σ r² z²


@dataclass(frozen=True, eq=False, kw_only=True)
class Cells(ABC):
    values: Any  # p × n
    centred: bool
    weights: Array  # of the observations
    # An observation far quieter than the rest adds that much less noise, and counts as a fraction.
    fractions: Array | None = None
    tie: float = 0.0  # the correlation between the noise of neighbouring features
    present: Array | None = None  # p × n ones and zeros; a missing cell's value is zero

    @property
    def p(self) -> int:
        return int(self.values.shape[0])

    @property
    def n(self) -> int:
        return int(self.values.shape[1])

    @cached_property
    def counts(self) -> Array:
        """How many observations each feature has."""
        each = np.ones(self.n) if self.fractions is None else self.fractions
        counts = np.full(self.p, each.sum()) if self.present is None else self.present @ each
        return np.maximum(counts, 1.0 + self.centred)

    @property
    def freedom(self) -> float:
        """The degrees of freedom of a column of scores."""
        total = self.n if self.fractions is None else float(self.fractions.sum())
        return max(total - self.centred, 1.0)

    @property
    @abstractmethod
    def squares(self) -> Array:
        """Each feature's sum of squares."""

    @abstractmethod
    def times(self, thin: Array) -> Array:
        """X @ thin."""

    @abstractmethod
    def back(self, scores: Array) -> Array:
        """X′ @ scores."""

    @abstractmethod
    def columns(self, features: Indices) -> Array:
        """A few columns of X, dense."""

    @abstractmethod
    def without(self, scores: Array, loadings: Array) -> Self:
        """X − ZB′."""

    @abstractmethod
    def in_units(self, units: Array) -> Self:
        """Each feature times its unit, for rough work: the precision may be single."""

    @abstractmethod
    def cleaned(self, scores: Array, loadings: Array) -> Self:
        """These cells, weighed and clipped by what ZB′ leaves of them."""

    @abstractmethod
    def shuffled(self, rng: np.random.Generator) -> Self:
        """Each feature's cells in an order of their own, so that features share nothing."""

    @abstractmethod
    def leftover(self, scores: Array, loadings: Array) -> Leftover:
        """Sums over the residual X − ZB′."""

    def grams(self, scores: Array) -> Array:
        """Z′Z over the cells that each feature has: p × m × m, or 1 × m × m if all have all."""
        if self.present is None:
            return (scores.T @ scores)[None]
        grams = np.tensordot(self.present, scores[:, :, None] * scores[:, None], 1)
        if self.centred:
            sums = self.present @ (np.sqrt(self.weights)[:, None] * scores)
            grams -= sums[:, :, None] * (sums / (self.present @ self.weights)[:, None])[:, None]
        return np.asarray(grams)

    def means_by_feature(self, matrices: Array) -> Array:
        """The mean of the observations' matrices, over those that each feature has."""
        if self.present is None:
            return matrices
        return np.asarray(np.tensordot(self.present, matrices, 1) / self.counts[:, None, None])

    def _signs(self, rng: np.random.Generator, shape: Any) -> Array | float:
        """Without centring, a mean is something that features share, and a shuffle must undo it."""
        return 1.0 if self.centred else rng.choice([-1.0, 1.0], shape)

    def _weighed(self, scores: Array, roots: Array) -> Array:
        """`scores` for observations that are multiplied by `roots`."""
        if self.centred:
            scores = scores - roots**2 @ scores / (roots @ roots)
        return scores * roots[:, None]


class DenseCells(Cells):
    @cached_property
    def squares(self) -> Array:
        return np.asarray(np.vecdot(self.values, self.values))

    def times(self, thin: Array) -> Array:
        rows = nonzero_rows(thin) if thin.dtype == np.float64 else None  # rough ones have no zeros
        if rows is not None and len(rows) < self.p / 4:
            return np.asarray(self.values[rows].T @ thin[rows])
        return np.asarray((thin.T @ self.values).T)

    def back(self, scores: Array) -> Array:
        return np.asarray(self.values @ scores)

    def columns(self, features: Indices) -> Array:
        return np.asarray(self.values[features].T)

    def without(self, scores: Array, loadings: Array) -> Self:
        return replace(self, values=self._residual(scores, loadings, slice(None)))

    def in_units(self, units: Array) -> Self:
        rough = np.empty(self.values.shape, dtype=np.float32)
        return replace(self, values=np.multiply(self.values, units, out=rough, casting="same_kind"))

    def leftover(self, scores: Array, loadings: Array) -> Leftover:
        if not loadings.size:
            return Leftover(self.squares, loadings, loadings)
        squares, products = self.squares.copy(), np.empty((2, *loadings.shape))

        def fill(rows: slice | Indices, block: Array) -> None:
            products[0, rows], products[1, rows] = block @ scores, (block * block) @ scores**2

        loaded = nonzero_rows(loadings)
        if len(loaded) < self.p / 2:  # the others are their own residuals
            for part in chunks(self.p, self.n):
                fill(part, self.values[part])
        else:
            loaded = np.arange(self.p)
        for part in chunks(len(loaded), self.n):
            fill(loaded[part], block := self._residual(scores, loadings, loaded[part]))
            squares[loaded[part]] = np.vecdot(block, block)
        return Leftover(squares, *products)

    def cleaned(self, scores: Array, loadings: Array) -> Self:
        values = self.without(scores, loadings).values
        parts = list(chunks(self.p, self.n))
        middles = np.concatenate([middle(values[part]) for part in parts])
        for part in parts:
            values[part] -= middles[part, None] * self._present(part)
        weights, fractions = self._weights(values, np.ones(self.n))
        for _ in range(_MOST_REWEIGHINGS):
            if weights.min() > _WILD:
                break
            weights, fractions = self._weights(values, np.sqrt(weights))
        roots = np.sqrt(weights)
        fitted = self._weighed(scores, roots)
        for part in parts:
            block, present = values[part], self._present(part)
            block *= roots
            clip(block, self.counts[part])
            constant = roots * present
            offsets = middles[part]
            if self.centred:
                offsets = -ratio(block @ roots, constant @ roots)
            block += offsets[:, None] * constant + np.dot(loadings[part], fitted.T) * present
        return replace(self, values=values, weights=weights, fractions=fractions)

    def shuffled(self, rng: np.random.Generator) -> Self:
        values = self.values * self._signs(rng, self.values.shape)
        if self.present is None:
            return replace(
                self, values=rng.permuted(values, axis=1, out=values), fractions=None, tie=0.0
            )
        values = rng.permuted(np.where(self.present, values, np.nan), axis=1)
        present = np.isfinite(values) * 1.0
        return replace(self, values=np.nan_to_num(values), present=present, fractions=None, tie=0.0)

    def _weights(self, residual: Array, roots: Array) -> tuple[Array, Array]:
        """From each observation's mean size, in units that observations set as `roots` say."""
        sizes = np.zeros(self.n)
        for part in chunks(self.p, self.n):
            lengths = np.abs(residual[part])
            sizes += ratio(self.counts[part], lengths @ roots) @ lengths
        seen = np.full(self.n, self.p) if self.present is None else self.present.sum(axis=0)
        return observation_weights(ratio(sizes, seen) ** 2, seen)

    def _residual(self, scores: Array, loadings: Array, part: slice | Indices) -> Array:
        block: Array = np.dot(loadings[part], -scores.T)
        block += self.values[part]
        if self.present is not None:
            block *= self.present[part]
            if self.centred:  # the scores have no mean, but those of a feature's own cells do
                constant = self.present[part] * np.sqrt(self.weights)
                means = np.vecdot(block, constant) / np.vecdot(constant, constant)
                block -= means[:, None] * constant
        return block

    def _present(self, part: slice) -> Array | float:
        return 1.0 if self.present is None else self.present[part]


@dataclass(frozen=True, eq=False, kw_only=True)
class SparseCells(Cells):
    """X is the sparse `values` less a product of thin matrices, which holds the means too.

    Its cells are not clipped: that takes a visit to each, stored or not.
    """

    scores: Array
    loadings: Array

    @cached_property
    def squares(self) -> Array:
        return _squares_less(self.values, self.loadings, self.scores, np.ones(self.n))

    def leftover(self, scores: Array, loadings: Array) -> Leftover:
        left, squared = self.without(scores, loadings), np.empty(loadings.shape)
        for j, column in enumerate(scores.T):
            squared[:, j] = _squares_less(self.values, left.loadings, left.scores, column**2)
        return Leftover(left.squares, left.back(scores), squared)

    def times(self, thin: Array) -> Array:
        return np.asarray(self.values.T @ thin - self.scores @ (self.loadings.T @ thin))

    def back(self, scores: Array) -> Array:
        return np.asarray(self.values @ scores - self.loadings @ (self.scores.T @ scores))

    def columns(self, features: Indices) -> Array:
        stored = self.values[features].toarray()
        return np.asarray(stored.T - self.scores @ self.loadings[features].T)

    def without(self, scores: Array, loadings: Array) -> Self:
        return replace(
            self,
            scores=np.hstack([self.scores, scores]),
            loadings=np.hstack([self.loadings, loadings]),
        )

    def in_units(self, units: Array) -> Self:
        return replace(self, values=(self.values * units).tocsr(), loadings=self.loadings * units)

    def cleaned(self, scores: Array, loadings: Array) -> Self:
        left = self.without(scores, loadings)
        precisions = ratio(np.ones(self.p), left.squares)
        sizes = _squares_less(self.values.T, left.scores, left.loadings, precisions)
        # It is the stored cells that tell an observation's size.
        weights, fractions = observation_weights(sizes, np.full(self.n, self.values.nnz / self.n))
        roots = np.sqrt(weights)[:, None]
        values = (self.values * roots.T).tocsr()
        means = self.centred * (values @ roots) / weights.sum()
        return replace(
            self, values=values, weights=weights, fractions=fractions, scores=roots, loadings=means
        )

    def shuffled(self, rng: np.random.Generator) -> Self:
        values, ones = self.values.copy(), np.ones((self.n, 1))
        for first, stop in pairwise(values.indptr):
            values.indices[first:stop] = rng.choice(self.n, stop - first, replace=False)
        values.has_sorted_indices = False
        values.data *= self._signs(rng, values.nnz)
        means = self.centred * (values @ ones) / self.n
        return replace(self, values=values, fractions=None, tie=0.0, scores=ones, loadings=means)


def _squares_less(matrix: Any, left: Array, right: Array, weights: Array) -> Array:
    """The weighted sum of squares in each row of the sparse `matrix` less left @ right′."""
    weighted = weights[:, None] * right
    taken = np.vecdot(left, 2 * (matrix @ weighted) - left @ (right.T @ weighted))
    return np.asarray(np.maximum(matrix.power(2) @ weights - taken, 0.0))
