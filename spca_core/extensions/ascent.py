"""Under a feature budget: raise the variance that the subspace keeps, one column at a time.

Algorithm 1 keeps each column's largest entries, even where another column already covers
them. The ascent instead lowers ‖X − UV'‖² by turns in the scores U and in each sparse column of
V. Each turn is exact, so the variance never falls.
"""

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
    ceiling = float(pca.values.sum())
    climbs = [_Climb(_cut_to_budgets(start, budgets), ceiling) for start in starts + views]
    climbs = [climb for climb in climbs if climb.take_stock()]
    if not climbs:
        return None
    for group in chunks(len(climbs), len(budgets), _SHARED_WIDTH):
        _side_by_side(covariance, climbs[group], max_sweeps)
    best = climbs[0]
    for climb in climbs:
        if climb.variance > best.variance * (1 + 1e-9):
            best = climb
    found = pad_rows(best.rows, best.support, covariance.p)
    return _in_order(covariance, found, budgets), best.settled


class _Climb:
    """`support` and `rows` hold its last loadings with independent columns."""

    def __init__(self, loadings: scipy.sparse.csc_array, ceiling: float) -> None:
        self._loadings, self._ceiling = loadings, ceiling
        self.variance, self.settled = -np.inf, False

    def take_stock(self) -> bool:
        """Adopt the loadings as they now are, unless their columns are not independent."""
        loadings, m = self._loadings, self._loadings.shape[1]
        support, places = np.unique(loadings.indices, return_inverse=True)
        cells = places, np.repeat(np.arange(m), np.diff(loadings.indptr))
        rows = np.zeros((len(support), m))
        rows[cells] = loadings.data
        if len(independent_columns(rows)) < m:
            return False
        self.support, self.rows = support, unit_columns(rows)
        loadings.data[:] = self.rows[cells]
        self.dual = self.rows @ np.linalg.pinv(self.rows.T @ self.rows, hermitian=True)
        return True

    def advance(self, cross: Array, *, may_sweep: bool) -> None:
        """`cross` is X'U / n, for the scores U = X @ dual."""
        on_support, before = cross[self.support], self.variance
        self.variance = float((self.rows * on_support).sum())
        enough = _SETTLED * (self._ceiling - self.variance) + _NEGLIGIBLE * self.variance
        self.settled = self.variance - before <= enough
        if may_sweep and not self.settled:
            _sweep(self._loadings, cross, gram=self.dual.T @ on_support)
            self.settled = not self.take_stock()


def _side_by_side(covariance: PreparedCovariance, climbs: list[_Climb], max_sweeps: int) -> None:
    """Run the climbs in step, so that one pass over the data serves them all."""
    for sweeps in range(max_sweeps + 1):
        if not (climbs := [climb for climb in climbs if not climb.settled]):
            return
        duals = np.zeros((covariance.p, sum(climb.dual.shape[1] for climb in climbs)))
        for climb, own in zip(climbs, np.hsplit(duals, len(climbs)), strict=True):
            own[climb.support] = climb.dual
        crosses = np.hsplit(covariance.times(duals), len(climbs))
        for climb, cross in zip(climbs, crosses, strict=True):
            climb.advance(cross, may_sweep=sweeps < max_sweeps)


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
