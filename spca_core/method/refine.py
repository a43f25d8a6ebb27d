"""Beyond the paper: shrink each coefficient by a learnt amount, in place of keep-or-kill."""

from collections.abc import Callable

import numpy as np

from spca_core.method.arrays import Array
from spca_core.method.covariance import Covariance
from spca_core.method.subspace import independent_columns, loss, nonzero_rows, orthonormalise

# Takes a column that carries standard normal noise, and estimates the column without it.
Denoiser = Callable[[Array], Array]

_UNMIXING_ROUNDS = 5
_FAR = 0.1  # a pass that moves the subspace this far improves the scores enough for another


def refine(covariance: Covariance, start: Array, denoise: Denoiser) -> Array | None:
    """An orthonormal basis whose columns correspond to those of the orthonormal `start`.

    None when no column stands out from the noise.
    """
    basis = _one_pass(covariance, start, denoise)
    if basis is None:
        return None
    if loss(start, basis) > _FAR and (again := _one_pass(covariance, basis, denoise)) is not None:
        basis = again
    return basis @ _nearest_rotation(basis.T @ start)


def unmix(basis: Array) -> Array:
    """`basis`, rotated towards columns that each have few large entries (quartimax).

    Close spikes come out of the iteration blended, and a blend is less sparse than its parts.
    """
    rows, rotation = basis[nonzero_rows(basis)], np.eye(basis.shape[1])
    for _ in range(_UNMIXING_ROUNDS if basis.shape[1] > 1 else 0):
        rotated = rows @ rotation
        rotation = _nearest_rotation(rows.T @ (rotated * rotated * rotated))
    return basis @ rotation


def observe(covariance: Covariance, basis: Array) -> Array:
    """Y: each column is about a vector of the true subspace plus standard normal noise.

    This is the regression of every feature on the scores, in standard errors. For uncorrelated
    scores, column j is √(n / q'Sq) (Sq − q). Subtracting q removes each feature's own noise.
    """
    product = covariance.times(basis)
    variances, axes = np.linalg.eigh(basis.T @ product)
    precision = (axes / np.maximum(variances, 1.0)) @ axes.T
    return np.asarray((product - basis) @ precision * np.sqrt(covariance.n / np.diag(precision)))


def _one_pass(covariance: Covariance, start: Array, denoise: Denoiser) -> Array | None:
    basis = unmix(start)
    shrunk = np.column_stack([denoise(column) for column in observe(covariance, basis).T])
    # Less than one unit of noise along the old column is no direction, so that column stays.
    stands_out = (shrunk * basis).sum(axis=0) > 1
    columns = np.where(stands_out, shrunk, basis)
    if not stands_out.any() or len(independent_columns(columns)) < basis.shape[1]:
        return None
    return orthonormalise(columns)


def _nearest_rotation(matrix: Array) -> Array:
    left, _, right = np.linalg.svd(matrix)
    return np.asarray(left @ right)
