"""Beyond the paper: shrink each coefficient by a learnt amount, in place of keep-or-kill."""

from collections.abc import Callable

import numpy as np

from spca_core.method.arrays import Array
from spca_core.method.covariance import Covariance
from spca_core.method.subspace import independent_columns, orthonormalise

Denoiser = Callable[[Array], Array]


def observe(covariance: Covariance, basis: Array) -> Array:
    """Y: each column is about a multiple of a true vector plus standard normal noise."""
    product = covariance.times(basis)
    variances = np.maximum((basis * product).sum(axis=0), 1.0)
    return np.asarray((product - basis) * np.sqrt(covariance.n / variances))


def posterior_mean(observed: Array) -> Array:
    """Shrink under a mixture of zero-mean normals that is fitted to `observed`."""
    variances = np.geomspace(1, max(2.0, 2 * np.max(observed**2)), 12)
    logs = -0.5 * (observed[:, None] ** 2 / variances + np.log(variances))
    likelihood = np.exp(logs - logs.max(axis=1, keepdims=True))
    weights = 0.5 ** np.arange(12.0)
    for _ in range(30):
        weights = weights * ((1 / (likelihood @ weights)) @ likelihood) / len(observed) + 1e-12
    return np.asarray(
        observed * (likelihood @ (weights * (1 - 1 / variances))) / (likelihood @ weights)
    )


def refine(covariance: Covariance, start: Array, denoise: Denoiser) -> Array | None:
    """A basis near `start`, or None if shrinkage leaves too few directions."""
    basis = start
    for _ in range(2):
        shrunk = denoise(observe(covariance, basis))
        if len(independent_columns(shrunk)) < start.shape[1]:
            return None
        basis = orthonormalise(shrunk)
    return basis
