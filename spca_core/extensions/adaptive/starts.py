"""Where the next component may lie: a rough sparse fit from many starts, the best one kept."""

import numpy as np
from scipy.special import expit

from spca_core.extensions.adaptive.cells import Cells
from spca_core.extensions.covariance import chunks
from spca_core.method.arrays import Array

_SCREENED, _SEEDS, _PRINCIPAL = 256, 8, 4  # features tried as starts, those kept, and PCs
_POWER_STEPS, _SPARSE_STEPS = 6, 6
_LEVEL = 2.6  # standard errors at which an entry keeps half its size
_TINY = 1e-150


def best_start(cells: Cells, noise: Array, given: Array) -> Array:
    """The loadings of one component, improved from `given` directions, from the leading
    principal components, and from single features. All are improved side by side."""
    units = 1 / np.sqrt(noise)[:, None]
    squares = cells.squares[:, None] * units**2
    seeds = _seeds(cells, units, squares)
    principal = seeds[:, :_PRINCIPAL]
    for _ in range(_POWER_STEPS):
        principal = np.linalg.qr(cells.times(cells.back(principal) * units**2))[0]
    seen = cells.back(unit_length(np.hstack([principal, seeds]))) * units
    weights = np.hstack([given, _thinned(seen)])
    for _ in range(_SPARSE_STEPS):
        weights = unit_length(weights)
        scores = cells.times(weights * units)
        products, lengths = cells.back(scores) * units, np.sum(scores**2, axis=0)
        # Each feature against the scores of the others, as in a sweep.
        others = np.maximum(lengths - weights * (2 * products - weights * squares), 1e-6 * lengths)
        seen = (products - weights * squares) / np.sqrt(others + _TINY)
        weights = _thinned(seen)
    # About the log of how much likelier a sparse component makes what was seen than noise does.
    best = np.logaddexp(0.0, (seen**2 - _LEVEL**2) / 2 - 2).sum(axis=0).argmax()
    return np.asarray(weights[:, best] / units[:, 0] / np.sqrt(cells.n))


def _seeds(cells: Cells, units: Array, squares: Array) -> Array:
    """The values of the features that have the most strong correlations, best first.

    Only a fixed number are tried, those of highest variance, so the work grows as n × p.
    """
    # Rounding keeps the last digit from deciding among features that were scaled alike.
    tried = np.argsort(-squares[:, 0].astype(np.float32), kind="stable")[:_SCREENED]
    strengths = np.zeros(len(tried))
    for part in chunks(len(tried), max(cells.n, cells.p), cells=2**19):
        seen = cells.back(unit_length(cells.columns(tried[part]))) * units
        seen[tried[part], np.arange(seen.shape[1])] = 0.0
        seen *= seen
        seen *= seen
        strengths[part] = np.einsum("ij,ij->j", seen, seen)
    return cells.columns(tried[np.argsort(-strengths, kind="stable")[:_SEEDS]])


def _thinned(seen: Array) -> Array:
    return np.asarray(seen * expit((seen**2 - _LEVEL**2) / 2))


def unit_length(columns: Array) -> Array:
    return np.asarray(columns / np.maximum(np.linalg.norm(columns, axis=0), _TINY))
