"""Under a feature budget: raise the variance that the subspace keeps, one column at a time.

Algorithm 1 keeps each column's largest entries, even where another column already covers
them. The ascent instead lowers ‖X − UV'‖² by turns in the scores U and in each sparse column of
V. Each turn is exact, so the variance never falls.
"""

from typing import NamedTuple

import numpy as np

from spca_core.extensions.covariance import PreparedCovariance
from spca_core.method.arrays import Array, Indices
from spca_core.method.covariance import Eigenpairs
from spca_core.method.subspace import independent_columns, unit_columns

_SETTLED = 2e-4  # a sweep that closes less of the gap to ordinary PCA ends the climb
_NEGLIGIBLE = 1e-6  # so does one that adds less than this share of the variance
_ROTATION_ROUNDS = 30


class Climb(NamedTuple):
    loadings: Array
    variance: float
    settled: bool


def ascend(
    covariance: PreparedCovariance,
    loadings: Array,
    pca: Eigenpairs,
    budgets: Indices,
    max_sweeps: int,
) -> Climb | None:
    """The best climb from `loadings` and from four views of the principal subspace.

    The problem has many local optima, and on real data each of these starts sometimes wins.
    """
    simple = _varimax(pca.vectors)
    # The most concentrated column gets the smallest budget.
    matched = simple[:, np.argsort(-(simple**4).sum(axis=0))[np.argsort(np.argsort(budgets))]]
    views = [pca.vectors, matched]
    views += [_rotate_towards_budgets(view, budgets) for view in views]
    starts = [loadings] if loadings.shape[1] == len(budgets) else []
    climbs = [
        _climb(covariance, _cut_to_budgets(start, budgets), budgets, pca.values.sum(), max_sweeps)
        for start in starts + views
    ]
    best = None
    for climb in climbs:
        if climb and (best is None or climb.variance > best.variance * (1 + 1e-9)):
            best = climb
    return best and best._replace(loadings=_in_order(covariance, best.loadings, budgets))


def _climb(
    covariance: PreparedCovariance,
    loadings: Array,
    budgets: Indices,
    ceiling: float,
    max_sweeps: int,
) -> Climb | None:
    """None if the start's columns are not independent."""
    reached = None
    for _ in range(max_sweeps + 1):
        if len(independent_columns(loadings)) < len(budgets):
            return reached and reached._replace(settled=True)
        loadings = unit_columns(loadings)
        better, variance = _sweep(covariance, loadings, budgets)
        enough = _SETTLED * (ceiling - variance) + _NEGLIGIBLE * variance
        if reached and variance - reached.variance <= enough:
            return Climb(loadings, variance, settled=True)
        reached, loadings = Climb(loadings, variance, settled=False), better
    return reached


def _sweep(
    covariance: PreparedCovariance, loadings: Array, budgets: Indices
) -> tuple[Array, float]:
    """Better loadings, and the variance that the given ones keep."""
    dual = loadings @ np.linalg.pinv(loadings.T @ loadings)  # U = X @ dual
    cross = covariance.times(dual)  # X'U / n
    gram = dual.T @ cross  # U'U / n
    better = loadings.copy()
    for j in np.flatnonzero(np.diag(gram) > 0):
        shortfall = (cross[:, j] - better @ gram[:, j]) / gram[j, j]
        better[:, j] = _keep_largest(better[:, j] + shortfall, budgets[j])
    return better, float((loadings * cross).sum())


def _keep_largest(column: Array, budget: int) -> Array:
    kept = np.argpartition(-np.abs(column), budget - 1)[:budget]
    sparse = np.zeros_like(column)
    sparse[kept] = column[kept]
    return sparse


def _cut_to_budgets(columns: Array, budgets: Indices) -> Array:
    return np.column_stack([_keep_largest(*pair) for pair in zip(columns.T, budgets, strict=True)])


def _rotate_towards(basis: Array, target: Array) -> Array:
    left, _, right = np.linalg.svd(basis.T @ target)
    return np.asarray(basis @ (left @ right))


def _varimax(basis: Array) -> Array:
    for _ in range(_ROTATION_ROUNDS):
        squares = basis * basis
        basis = _rotate_towards(basis, basis * (squares - squares.mean(axis=0)))
    return basis


def _rotate_towards_budgets(basis: Array, budgets: Indices) -> Array:
    for _ in range(_ROTATION_ROUNDS):
        basis = _rotate_towards(basis, _cut_to_budgets(basis, budgets))
    return basis


def _in_order(covariance: PreparedCovariance, loadings: Array, budgets: Indices) -> Array:
    """Among columns with the same budget, the one of greater variance comes first."""
    variances = np.diag(covariance.projected(loadings))
    order = np.arange(len(budgets))
    for budget in np.unique(budgets):
        alike = np.flatnonzero(budgets == budget)
        order[alike] = alike[np.argsort(-variances[alike])]
    return loadings[:, order]
