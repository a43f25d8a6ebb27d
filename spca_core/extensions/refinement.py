"""Beyond the paper: shrink each coefficient by a learnt amount, in place of keep-or-kill."""

from collections.abc import Callable

import numpy as np

from spca_core.extensions.covariance import PreparedCovariance
from spca_core.method.arrays import Array
from spca_core.method.subspace import independent_columns, loss, nonzero_rows, orthonormalise

# Takes a column that carries standard normal noise, and estimates the column without it.
Denoiser = Callable[[Array], Array]

_COMPARABLE = 4.0  # the largest ratio between spikes that are unmixed together
_UNMIXING_ROUNDS = 5
_FAR = 0.1  # a pass that moves the subspace this far improves the scores enough for another


def refine(covariance: PreparedCovariance, start: Array, denoise: Denoiser) -> Array | None:
    """An orthonormal basis whose columns correspond to those of the orthonormal `start`.

    None when no column stands out from the noise.
    """
    basis = _one_pass(covariance, unmix(covariance, start), denoise)
    if basis is None:
        return None
    if loss(start, basis) > _FAR and (again := _one_pass(covariance, basis, denoise)) is not None:
        basis = again
    return basis @ _nearest_rotation(basis.T @ start)


def unmix(covariance: PreparedCovariance, basis: Array) -> Array:
    """`basis`, with columns of comparable spikes rotated so that each is as sparse as it can be.

    Close spikes come out of the iteration blended, and a blend is less sparse than its parts.
    A much weaker column is left out of the rotation, since it would pass its noise on.
    """
    if basis.shape[1] == 1:
        return basis
    spikes = np.maximum(np.diag(covariance.projected(basis)) - 1, 0.0)
    unmixed, waiting = basis.copy(), np.arange(len(spikes))
    while waiting.size:
        close = spikes[waiting] >= spikes[waiting].max() / _COMPARABLE
        blended = basis[:, waiting[close]]
        unmixed[:, waiting[close]] = blended @ quartimax(blended)
        waiting = waiting[~close]
    return unmixed


def observe(covariance: PreparedCovariance, basis: Array) -> Array:
    """Y: each column is about a vector of the true subspace plus standard normal noise.

    This is the regression of every feature on the scores, in standard errors. For uncorrelated
    scores, column j is about √(n / q'Sq) (Sq − q). Subtracting q removes each feature's own noise.
    """
    product = covariance.times(basis)
    variances, axes = np.linalg.eigh(basis.T @ product)
    precision = (axes / np.maximum(variances, 1.0)) @ axes.T
    # The median variance of centred data falls short of σ² by about 2/n, so allow for that.
    n = covariance.n / (1 + 2 / covariance.n)
    return np.asarray((product - basis) @ precision * np.sqrt(n / np.diag(precision)))


def _one_pass(covariance: PreparedCovariance, basis: Array, denoise: Denoiser) -> Array | None:
    shrunk = np.column_stack([denoise(column) for column in observe(covariance, basis).T])
    # Less than one unit of noise along the old column is no direction, so that column stays.
    stands_out = (shrunk * basis).sum(axis=0) > 1
    columns = np.where(stands_out, shrunk, basis)
    if not stands_out.any() or len(independent_columns(columns)) < basis.shape[1]:
        return None
    return orthonormalise(columns)


def quartimax(basis: Array, rounds: int = _UNMIXING_ROUNDS) -> Array:
    """A rotation of the columns towards a larger sum of fourth powers."""
    rows, rotation = basis[nonzero_rows(basis)], np.eye(basis.shape[1])
    for _ in range(rounds):
        rotated = rows @ rotation
        rotation = _nearest_rotation(rows.T @ (rotated * rotated * rotated))
    return rotation


def _nearest_rotation(matrix: Array) -> Array:
    left, _, right = np.linalg.svd(matrix)
    return np.asarray(left @ right)
