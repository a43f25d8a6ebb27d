"""The covariance interface for a Dask array. Each block is treated as dense data are.

The client sends and receives matrices that have n or p rows and a few columns, and Gram matrices.
"""

from typing import Any, NamedTuple

import numpy as np

from spca_core.caching import cached_property
from spca_core.chunked import blocks
from spca_core.extensions.covariance import DataCovariance, DenseCovariance, chunks
from spca_core.extensions.eigen import block_lanczos
from spca_core.method.arrays import Array, Indices
from spca_core.method.subspace import nonzero_rows, pad_rows

_LARGEST_GRAM = 2048  # its side; each worker holds a few at a time


class ChunkedCovariance(DataCovariance):
    """`values` is a Dask array, in any chunking."""

    @cached_property
    def statistics(self) -> Any:
        """What a worker must know of its own features."""
        vectors = np.array([self.mean, self.weights, self.diagonal])
        return blocks.kept_by_workers(vectors, self.values)

    def scores(self, thin: Array) -> Array:
        return project(self.values, self.mean, self.weights, thin)

    def back_project(self, scores: Array) -> Array:
        beside = self.statistics, blocks.by_rows(scores, self.values)
        grid = blocks.on_each(_back_project, self.values, *beside)
        return np.concatenate(blocks.compute("multiplication", *map(blocks.combined, grid.T)))

    def squared_lengths(self) -> Array:
        grid = blocks.on_each(_squared_lengths, self.values, self.statistics)
        return np.concatenate(blocks.compute("distances", *map(blocks.combined, grid)))

    def columns(self, features: Indices) -> Array:
        return np.asarray(blocks.compute("a few columns", self._prepared(features))[0])

    def block(self, features: Indices) -> Array:
        return _gram("covariances of a few features", self._prepared(features)) / self.n

    def _row_gram(self, features: Indices) -> Array:
        if len(self.values.chunks[0]) > 1:
            return _gram("ordinary PCA", self._prepared(features).T)
        places = [own - first for own, first in blocks.by_columns(features, self.values)]
        grid = blocks.on_each(_row_gram, self.values, self.statistics, blocks.by_chunk(places))
        needed = grid[0, [own.size > 0 for own in places]]
        return np.asarray(blocks.compute("ordinary PCA", blocks.combined(needed))[0])

    def _prepared(self, features: Indices) -> Any:
        if 2 * len(features) > self.p:  # cheaper than a copy of nearly every block
            return ((self.values - self.statistics[:1]) * self.statistics[1:2])[:, features]
        return (self.values[:, features] - self.mean[features]) * self.weights[features]

    def _is_direct(self, side: int, other_side: int, count: int) -> bool:
        return side <= min(other_side, max(_LARGEST_GRAM, 2 * count))

    def _iterated(self, count: int, features: Indices) -> tuple[Array, Array]:
        """A pass costs the same for one vector as for dozens, so the method takes blocks."""

        def scores(thin: Array) -> Array:
            return self.scores(pad_rows(thin, features, self.p))

        def loadings(thin: Array) -> Array:
            return self.back_project(thin / self.n)[features]

        if len(features) <= self.n:
            return block_lanczos(
                lambda v: loadings(scores(v)), len(features), count, self._accuracy
            )
        values, left = block_lanczos(lambda u: scores(loadings(u)), self.n, count, self._accuracy)
        return values, loadings(left)


def project(values: Any, mean: Array, weights: Array, thin: Array) -> Array:
    """((values − mean) · weights) @ thin. Only chunks that meet a non-zero row are read."""
    active = nonzero_rows(thin)
    if not active.size:
        return np.zeros((len(values), thin.shape[1]))
    shares = [
        _Share(own - first, mean[own], weights[own, None] * thin[own])
        for own, first in blocks.by_columns(active, values)
    ]
    grid = blocks.on_each(_scores, values, blocks.by_chunk(shares))
    needed = grid[:, [share.places.size > 0 for share in shares]]
    with blocks.sending_vectors():
        return np.concatenate(blocks.compute("scores", *map(blocks.combined, needed)))


class _Share(NamedTuple):
    """The non-zero rows of a thin matrix that fall in one chunk of columns."""

    places: Indices
    mean: Array
    rows: Array


def _scores(block: Any, share: Any) -> Array:
    places, mean, rows = share.item()
    parts = chunks(len(block), len(places), 2**18)
    return np.concatenate([(block[part, places] - mean) @ rows for part in parts])


def as_dense(block: Any, statistics: Array) -> DenseCovariance:
    """Sums over observations and over features both split into those of the blocks."""
    return DenseCovariance(np.asarray(block), len(block), *statistics)


def _back_project(block: Any, statistics: Array, scores: Array) -> Array:
    return as_dense(block, statistics).back_project(scores)


def _squared_lengths(block: Any, statistics: Array) -> Array:
    return as_dense(block, statistics).squared_lengths()


def _row_gram(block: Any, statistics: Array, places: Any) -> Array:
    return as_dense(block, statistics)._row_gram(places.item())


def _gram(purpose: str, tall: Any) -> Array:
    bands = blocks.on_each(_gram_of_band, blocks.in_whole_rows(tall))[:, 0]
    return np.asarray(blocks.compute(purpose, blocks.combined(bands))[0])


def _gram_of_band(band: Array) -> Array:
    return band.T @ band
