"""Where a run can start when Algorithm 2 does not serve."""

import numpy as np

from spca_core.method.arrays import Array
from spca_core.method.covariance import Covariance, Eigenpairs
from spca_core.method.subspace import orthonormalise, pad_rows

_MAX_WARM_UP = 30


def highest_variance_pca(covariance: Covariance, m: int) -> Eigenpairs:
    """PCA on the fewest features of highest variance that span m dimensions, or on all."""
    ranked = np.argsort(-covariance.diagonal, kind="stable")[: len(covariance.features)]
    size = m
    while True:
        pairs = covariance.eigenpairs(m + 1, np.sort(ranked[:size]))
        if len(pairs.values) >= m or size >= len(ranked):
            return pairs
        size *= 2


def random_start(covariance: Covariance, levels: Array, seed: int) -> tuple[Array, int]:
    """Random directions, and how many plain power steps they needed to survive thresholding.

    A random direction is nearly orthogonal to every spike, so SQ starts below the levels.
    """
    features = covariance.features
    draws = np.random.default_rng(seed).standard_normal((len(features), len(levels)))
    basis = orthonormalise(pad_rows(draws, features, covariance.p))
    for steps in range(_MAX_WARM_UP):
        product = covariance.times(basis)
        if np.all(np.abs(product).max(axis=0) > 2 * levels):
            return basis, steps
        basis = orthonormalise(product)
    return basis, _MAX_WARM_UP
