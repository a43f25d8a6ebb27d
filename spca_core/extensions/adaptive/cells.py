"""The table as the factor model sees it, with wild cells clipped and wild observations shrunk.

An observation of weight w is multiplied by √w, so that nothing after this needs to know of weights.
Arrays hold a feature in each row, which keeps the work on each feature contiguous.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, Self

import numpy as np

from spca_core.caching import cached_property
from spca_core.extensions.covariance import chunks
from spca_core.method.arrays import Array, Indices

_CLIP = 3.0  # standard deviations
# No more than this share of a feature is clipped at either end: more would be a group, not a fault.
_MOST_CLIPPED = 0.015
_LEAST_WEIGHT = 1e-100


@dataclass(frozen=True, eq=False, kw_only=True)
class Cells(ABC):
    values: Any  # p × n
    centred: bool
    weights: Array  # of the observations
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
        return np.full(self.p, float(self.n)) if self.present is None else self.present.sum(axis=1)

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
    def cleaned(self, scores: Array, loadings: Array) -> Self:
        """These cells, weighed and clipped by what ZB′ leaves of them."""

    @abstractmethod
    def shuffled(self, rng: np.random.Generator) -> Self:
        """Each feature's cells in an order of their own, so that features share nothing."""

    def shares(self, scores: Array) -> Array:
        """p × m: how much of each score's sum of squares lies where a feature has cells."""
        if self.present is None:
            return np.ones((1, 1))
        return np.maximum(
            _ratio(self.present @ scores**2, np.sum(scores**2, axis=0)), 1 / self.n**2
        )

    def leftover(self, scores: Array, loadings: Array) -> tuple[Array, Array]:
        """R′Z and each feature's sum of squares in R = X − ZB′."""
        if self.present is not None:
            residual = self.without(scores, loadings)
            return residual.back(scores), residual.squares
        product = self.back(scores)
        left = product - loadings @ (scores.T @ scores)
        return left, np.maximum(self.squares - np.vecdot(loadings, product + left), 0.0)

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
        return np.asarray((thin.T @ self.values).T)

    def back(self, scores: Array) -> Array:
        return np.asarray(self.values @ scores)

    def columns(self, features: Indices) -> Array:
        return np.asarray(self.values[features].T)

    def without(self, scores: Array, loadings: Array) -> Self:
        values = np.dot(loadings, -scores.T)
        values += self.values
        if self.present is not None:
            values *= self.present
        return replace(self, values=values)

    def cleaned(self, scores: Array, loadings: Array) -> Self:
        values = self.without(scores, loadings).values
        parts = list(chunks(self.p, self.n))
        middles = np.concatenate([_middle(values[part]) for part in parts])
        sizes = np.zeros(self.n)
        for part in parts:
            values[part] -= middles[part, None] * self._present(part)
            lengths = np.abs(values[part])
            sizes += _ratio(self.counts[part], lengths.sum(axis=1)) @ lengths
        seen = np.full(self.n, self.p) if self.present is None else self.present.sum(axis=0)
        weights = _observation_weights(_ratio(sizes, seen) ** 2, seen)
        roots = np.sqrt(weights)
        fitted = self._weighed(scores, roots)
        for part in parts:
            block, present = values[part], self._present(part)
            block *= roots
            _clip(block, self.counts[part])
            constant = roots * present
            offsets = middles[part]
            if self.centred:
                offsets = -_ratio(block @ roots, constant @ roots)
            block += offsets[:, None] * constant + np.dot(loadings[part], fitted.T) * present
        return replace(self, values=values, weights=weights)

    def shuffled(self, rng: np.random.Generator) -> Self:
        if self.present is None:
            return replace(self, values=rng.permuted(self.values, axis=1))
        values = rng.permuted(np.where(self.present, self.values, np.nan), axis=1)
        return replace(self, values=np.nan_to_num(values), present=np.isfinite(values) * 1.0)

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
        stored = self.values.power(2).sum(axis=1)
        return _squares_less(stored, self.values, self.loadings, self.scores)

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

    def cleaned(self, scores: Array, loadings: Array) -> Self:
        left = self.without(scores, loadings)
        units = np.sqrt(_ratio(np.ones(self.p), left.squares))[:, None]
        even = (self.values * units).T
        sizes = _squares_less(even.power(2).sum(axis=1), even, left.scores, left.loadings * units)
        # It is the stored cells that tell an observation's size.
        weights = _observation_weights(sizes, np.full(self.n, self.values.nnz / self.n))
        roots = np.sqrt(weights)[:, None]
        values = (self.values * roots.T).tocsr()
        means = self.centred * (values @ roots) / weights.sum()
        return replace(self, values=values, weights=weights, scores=roots, loadings=means)

    def shuffled(self, rng: np.random.Generator) -> Self:
        values, ones = self.values.copy(), np.ones((self.n, 1))
        for first, stop in pairwise(values.indptr):
            values.indices[first:stop] = rng.choice(self.n, stop - first, replace=False)
        values.has_sorted_indices = False
        means = self.centred * (values @ ones) / self.n
        return replace(self, values=values, scores=ones, loadings=means)


def _squares_less(stored: Array, matrix: Any, left: Array, right: Array) -> Array:
    """The sum of squares in each row of matrix − left @ right′, from those of `matrix`."""
    taken = np.vecdot(left, 2 * (matrix @ right) - left @ (right.T @ right))
    return np.asarray(np.maximum(stored - taken, 0.0))


def _observation_weights(variances: Array, cells: Array) -> Array:
    """One over an observation's relative variance, where chance would not make it so large."""
    seen = variances > 0
    if not seen.any():
        return np.ones(len(variances))
    weights = np.maximum(_ratio(np.median(variances[seen]), variances), _LEAST_WEIGHT)
    by_chance = (1 + np.sqrt(2 * np.log(len(variances)))) * 1.5 / np.sqrt(np.maximum(cells, 1))
    return np.where(seen & (weights < np.exp(-by_chance)), weights, 1.0)


def _middle(block: Array) -> Array:
    ordered, n = np.sort(block), block.shape[1]  # several times as fast as np.median
    return np.asarray((ordered[:, n // 2] + ordered[:, (n - 1) // 2]) / 2)


def _clip(block: Array, counts: Array) -> None:
    """In place. The standard deviations leave out the cells that may be clipped."""
    most = int(np.ceil(_MOST_CLIPPED * block.shape[1]))
    if block.shape[1] <= _CLIP**2 + 1:  # so few cells cannot lie that far out
        return
    ordered = np.sort(block)
    low, high = ordered[:, [most]], ordered[:, [-1 - most]]
    inner = ordered.clip(low, high, out=ordered)
    reach = _CLIP * np.sqrt(_ratio(np.vecdot(inner, inner), counts))[:, None]
    block.clip(np.minimum(low, -reach), np.maximum(high, reach), out=block)


def _ratio(above: Any, below: Any) -> Array:
    """Zero where `below` is."""
    return np.asarray(np.where(below > 0, above, 0.0) / np.where(below > 0, below, 1.0))
