"""Under a feature budget: raise the variance that the subspace keeps, one column at a time.

Algorithm 1 keeps each column's largest entries, even where another column already covers
them. The ascent instead lowers ‖X − UV'‖² by turns in the scores U and in each sparse column of
V. Each turn is exact, so the variance never falls.
"""

from collections.abc import Generator
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse

from spca_core.extensions.covariance import PreparedCovariance, chunks
from spca_core.method.arrays import Array, Indices
from spca_core.method.covariance import Eigenpairs
from spca_core.method.subspace import independent_columns, pad_rows, unit_columns

_SETTLED = 2e-4  # a sweep that closes less of the gap to ordinary PCA ends the climb
_NEGLIGIBLE = 1e-6  # so does one that adds less than this share of the variance
_ROTATION_ROUNDS = 30
_SHARED_WIDTH = 64  # up to this many columns, a product costs little more than reading the data


class Climb(NamedTuple):
    support: Indices
    rows: Array  # of the loadings
    variance: float
    settled: bool


# Yields a thin matrix, and is sent its product with S.
Climber = Generator[Array, Array, Climb | None]


def ascend(
    covariance: PreparedCovariance,
    starts: list[Array],
    pca: Eigenpairs,
    budgets: Indices,
    max_sweeps: int,
) -> tuple[Array, bool] | None:
    """The best loadings, and whether the climb to them settled.

    The problem has many local optima. Four views of the principal subspace join `starts`, and on
    real data each of them sometimes wins.
    """
    simple = _varimax(pca.vectors)
    # The most concentrated column gets the smallest budget.
    concentration = np.einsum("vj,vj->j", squares := simple * simple, squares)
    matched = simple[:, np.argsort(-concentration)[np.argsort(np.argsort(budgets))]]
    views = [pca.vectors, matched]
    views += [_rotate_towards_budgets(view, budgets) for view in views]
    climbers = [
        _climb(_cut_to_budgets(start, budgets), pca.values.sum(), max_sweeps)
        for start in starts + views
    ]
    best = None
    for group in chunks(len(climbers), len(budgets), _SHARED_WIDTH):
        for climb in _side_by_side(covariance, climbers[group]):
            if climb and (best is None or climb.variance > best.variance * (1 + 1e-9)):
                best = climb
    if best is None:
        return None
    found = pad_rows(best.rows, best.support, covariance.p)
    return _in_order(covariance, found, budgets), best.settled


def _side_by_side(covariance: PreparedCovariance, climbers: list[Climber]) -> list[Climb | None]:
    """Run the climbs in step, so that one pass over the data serves them all."""
    climbs: list[Climb | None] = [None] * len(climbers)
    products: dict[int, Any] = dict.fromkeys(range(len(climbers)))
    while True:
        asked = {}
        for k, product in products.items():
            try:
                asked[k] = climbers[k].send(product)
            except StopIteration as end:
                climbs[k] = end.value
        if not asked:
            return climbs
        thin = np.hstack(list(asked.values())) if len(asked) > 1 else next(iter(asked.values()))
        products = dict(zip(asked, np.hsplit(covariance.times(thin), len(asked)), strict=True))


def _climb(loadings: scipy.sparse.csc_array, ceiling: float, max_sweeps: int) -> Climber:
    """None if the start's columns are not independent."""
    p, m = loadings.shape
    columns = np.repeat(np.arange(m), np.diff(loadings.indptr))
    reached = None
    for _ in range(max_sweeps + 1):
        support, places = np.unique(loadings.indices, return_inverse=True)
        rows = np.zeros((len(support), m))
        rows[places, columns] = loadings.data
        if len(independent_columns(rows)) < m:
            return reached and reached._replace(settled=True)
        rows = unit_columns(rows)
        loadings.data[:] = rows[places, columns]

        dual = rows @ np.linalg.pinv(rows.T @ rows, hermitian=True)  # U = X @ dual
        cross = yield pad_rows(dual, support, p)  # X'U / n
        on_support = cross[support]
        variance = float((rows * on_support).sum())
        enough = _SETTLED * (ceiling - variance) + _NEGLIGIBLE * variance
        if reached and variance - reached.variance <= enough:
            return Climb(support, rows, variance, settled=True)
        reached = Climb(support, rows, variance, settled=False)
        _sweep(loadings, cross, gram=dual.T @ on_support)
    return reached


def _sweep(loadings: scipy.sparse.csc_array, cross: Array, gram: Array) -> None:
    """Replace each column by the best one, given the others, X'U / n and U'U / n."""
    for j in np.flatnonzero(np.diag(gram) > 0):
        own = slice(*loadings.indptr[j : j + 2])
        loadings.data[own] = 0.0
        unexplained = cross[:, j] - loadings @ gram[:, j]
        loadings.indices[own] = kept = _largest(unexplained, loadings.indices[own])
        loadings.data[own] = unexplained[kept] / gram[j, j]


def _largest(column: Array, guess: Indices) -> Indices:
    """The places of the largest entries, as many as were guessed. A good guess saves time."""
    sizes = np.abs(column)
    near: Indices = (sizes >= sizes[guess].min()).nonzero()[0]
    return near[sizes[near].argpartition(-len(guess))[-len(guess) :]]


def _cut_to_budgets(columns: Array, budgets: Indices) -> scipy.sparse.csc_array:
    kept = list(map(_largest, columns.T, map(np.arange, budgets)))
    places = np.concatenate(kept)
    entries = columns[places, np.repeat(np.arange(len(budgets)), budgets)]
    return scipy.sparse.csc_array((entries, places, np.cumsum([0, *budgets])), columns.shape)


def _nearest_rotation(matrix: Array) -> Array:
    left, _, right = np.linalg.svd(matrix)
    return np.asarray(left @ right)


def _varimax(basis: Array) -> Array:
    p, m = basis.shape
    rotation = np.eye(m)
    for _ in range(_ROTATION_ROUNDS):
        gradient = -np.eye(m) / p  # the mean square of a unit column is 1/p
        for part in chunks(p, m):
            turned = basis[part] @ rotation
            gradient += turned.T @ (turned * turned * turned)
        rotation = rotation @ _nearest_rotation(gradient)
    return basis @ rotation


def _rotate_towards_budgets(basis: Array, budgets: Indices) -> Array:
    rough = np.ascontiguousarray(basis.T, dtype=np.float32)  # enough to choose the entries
    rotation, kept = np.eye(len(budgets)), list(map(np.arange, budgets))
    for _ in range(_ROTATION_ROUNDS):
        kept = list(map(_largest, rotation.T.astype(np.float32) @ rough, kept))
        rows = basis[np.concatenate(kept)]
        entries = np.vecdot(rows, np.repeat(rotation.T, budgets, axis=0))
        pulls = np.add.reduceat(entries[:, None] * rows, np.cumsum(budgets) - budgets)
        rotation = _nearest_rotation(pulls.T)
    return basis @ rotation


def _in_order(covariance: PreparedCovariance, loadings: Array, budgets: Indices) -> Array:
    """Among columns with the same budget, the one of greater variance comes first."""
    variances = np.diag(covariance.projected(loadings))
    order = np.arange(len(budgets))
    for budget in np.unique(budgets):
        alike = np.flatnonzero(budgets == budget)
        order[alike] = alike[np.argsort(-variances[alike])]
    return loadings[:, order]
