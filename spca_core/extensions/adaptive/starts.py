"""Where the next component may lie: a rough sparse fit from many starts, the best one kept."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from spca_core.extensions.adaptive.cells import Cells
from spca_core.extensions.covariance import chunks
from spca_core.method.arrays import Array

_SCREENED, _SEEDS, _PRINCIPAL = 128, 8, 4  # features tried as starts, those kept, and PCs
_POWER_STEPS, _SPARSE_STEPS = 6, 6
_LEVEL = 2.6  # standard errors at which an entry keeps half its size
_SHORT, _MOST_CELLS = 256, 2**24  # in taller tables, principal components are start enough
_REPEAT = 0.8  # a start with this cosine to a better one is dropped
_USUAL_SIZE = 30  # features in a component
_BEYOND_DOUBT = 250.0  # a merit; noise alone has a few dozen
_TINY = 1e-18

Rough = NDArray[Any]  # single precision is enough for a start, and twice as fast


def ranked_starts(cells: Cells, noise: Array, given: Array, hopeful: bool = False) -> Array:
    """Rough loadings of one component in each column, the best first.

    They are improved from `given` directions, from the leading principal components and from
    single features. If `hopeful`, a given direction that is beyond doubt spares the others.
    """
    units = 1 / np.sqrt(noise)[:, None]
    even = cells.in_units(units)
    squares = (cells.squares[:, None] * units**2).astype(np.float32)
    weights = unit_length(given * units).astype(np.float32)
    if hopeful:
        improved, merits = _improved(even, squares, weights, _SPARSE_STEPS // 2)
        hopeful = merits[0] > _BEYOND_DOUBT
        weights = improved[:, :_PRINCIPAL]
    if not hopeful:
        seeds = _seeds(even, squares)
        principal = seeds[:, :_PRINCIPAL]
        for _ in range(_POWER_STEPS):
            principal = np.linalg.qr(even.times(even.back(principal)))[0]
        seen = even.back(unit_length(np.hstack([principal, seeds])))
        weights = np.hstack([weights, _thinned(seen)])
        improved, _ = _improved(even, squares, weights, _SPARSE_STEPS)
    overlaps = np.abs(unit_length(improved).T @ unit_length(improved))
    improved = improved[:, np.triu(overlaps, 1).max(axis=0) < _REPEAT]
    return np.asarray(improved / units / np.sqrt(cells.n))


def _improved(cells: Cells, squares: Rough, weights: Rough, steps: int) -> tuple[Rough, Rough]:
    """Power steps with a threshold, on all columns side by side; and each column's merit."""
    for _ in range(steps):
        before = unit_length(weights)
        scores = cells.times(before)
        products, lengths = cells.back(scores), np.sum(scores**2, axis=0)
        # Each feature against the scores of the others, as in a sweep.
        own = before * squares
        others = np.maximum(lengths - before * (2 * products - own), 1e-4 * lengths + _TINY)
        seen = (products - own) / np.sqrt(others)
        weights = _thinned(seen)
    # About the log of how much likelier a sparse component makes what was seen than noise does.
    # A sign that flips at each step marks a direction of too little variance, not too much.
    log_odds = seen**2 / 2 - 2 - max(float(np.log(cells.p / _USUAL_SIZE)), _LEVEL**2 / 2)
    merits = np.sum(np.logaddexp(0.0, log_odds) * (seen * before > 0), axis=0)
    order = np.argsort(-merits, kind="stable")
    return weights[:, order], merits[order]


def _seeds(cells: Cells, squares: Rough) -> Rough:
    """The values of the features that have the most strong correlations, best first.

    Only a fixed number are tried, so that the work grows in step with p.
    """
    promise = squares[:, 0]
    if cells.n <= _SHORT and cells.n * cells.p <= _MOST_CELLS:
        # The n × n Gram matrix gives each feature's sum of squared covariances with all others.
        rows = cells.back(np.eye(cells.n, dtype=np.float32))
        promise = np.vecdot(rows @ (rows.T @ rows), rows) / (promise + _TINY)
    tried = np.argsort(-promise, kind="stable")[:_SCREENED]
    strengths = np.zeros(len(tried))
    for part in chunks(len(tried), max(cells.n, cells.p), cells=2**20):
        seen = cells.back(unit_length(cells.columns(tried[part])))
        seen[tried[part], np.arange(seen.shape[1])] = 0.0
        seen *= seen
        strengths[part] = np.einsum("ij,ij->j", seen, seen)
    return cells.columns(tried[np.argsort(-strengths, kind="stable")[:_SEEDS]])


def _thinned(seen: Rough) -> Rough:
    return np.asarray(seen / (1 + np.exp(np.maximum((_LEVEL**2 - seen**2) / 2, -30))))


def unit_length(columns: Rough) -> Rough:
    return np.asarray(columns / np.maximum(np.linalg.norm(columns, axis=0), _TINY))
