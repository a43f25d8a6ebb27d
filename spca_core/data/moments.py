"""Each feature's mean and standard deviation, without a copy of the data."""

from typing import Any, NamedTuple

import numpy as np
import scipy.sparse

from spca_core.chunked import is_chunked
from spca_core.extensions.covariance import chunks
from spca_core.method.arrays import Array


class Moments(NamedTuple):
    mean: Array
    spread: Array  # divisor n; exactly zero for a constant feature

    @property
    def finite(self) -> bool:
        return bool(np.isfinite(self.spread).all())


def column_moments(values: Any) -> Moments:
    """Not finite for a column that holds NaN or infinity, which saves a pass to look for them."""
    measure = (
        _sparse if scipy.sparse.issparse(values) else _chunked if is_chunked(values) else _dense
    )
    with np.errstate(all="ignore"):
        mean, variance = measure(values)
        spread = np.sqrt(np.maximum(variance, 0.0))
        # Arithmetic on a constant can leave differences in the last digit.
        spread[spread <= 4 * np.finfo(np.float64).eps * np.abs(mean)] = 0.0
    return Moments(mean, np.where(np.isfinite(variance), spread, np.nan))


def _dense(values: Any) -> tuple[Array, Array]:
    if values.dtype == np.float64 and values.flags.forc:
        mean = np.ones(len(values)) @ values / len(values)
        variance = np.einsum("ij,ij->j", values, values) / len(values) - mean**2
        if np.all(variance >= 1e-3 * mean**2):  # at most three digits were cancelled
            return mean, variance
    return _from_first_row(values)


def _from_first_row(values: Any) -> tuple[Array, Array]:
    # Measuring from the first row keeps a huge mean from cancelling the digits that matter.
    origin = values[0].astype(np.float64)
    n, p = values.shape
    sums, squares = np.zeros(p), np.zeros(p)
    tile_width = min(p, 4096) if values.flags.c_contiguous else max(1, 2**16 // n)
    for columns in chunks(p, 1, cells=tile_width):
        for rows in chunks(n, tile_width):
            tile = values[rows, columns] - origin[columns]
            sums[columns] += np.ones(len(tile)) @ tile
            squares[columns] += np.einsum("ij,ij->j", tile, tile)
    return origin + sums / n, squares / n - (sums / n) ** 2


def _chunked(values: Any) -> tuple[Array, Array]:
    from spca_core.chunked import blocks

    tasks = (blocks.combined(column, _pooled) for column in blocks.on_each(_of_block, values).T)
    _, means, variances = zip(*blocks.compute("means and variances", *tasks), strict=True)
    return np.concatenate(means), np.concatenate(variances)


@np.errstate(all="ignore")
def _of_block(block: Any) -> tuple[int, Array, Array]:
    return len(block), *_dense(np.asarray(block))


@np.errstate(all="ignore")
def _pooled(parts: list[tuple[int, Array, Array]]) -> tuple[int, Array, Array]:
    counts, means, variances = map(np.array, zip(*parts, strict=True))
    shares, offsets = counts / counts.sum(), means - means[0]
    shift = shares @ offsets
    return counts.sum(), means[0] + shift, shares @ (variances + (offsets - shift) ** 2)


def _sparse(values: Any) -> tuple[Array, Array]:
    n, p = values.shape

    def total(entries: Any) -> Array:
        sums = np.zeros(p)
        for part in chunks(values.nnz, 1, cells=2**19):
            sums += np.bincount(values.indices[part], entries(part), p)
        return sums

    mean = total(lambda i: values.data[i]) / n
    stored = total(lambda i: None)
    squares = total(lambda i: (values.data[i] - mean[values.indices[i]]) ** 2)
    return mean, (squares + (n - stored) * mean**2) / n
