"""How much of the data each component stands for."""

import numpy as np

from spca_core.analysis.result import Result
from spca_core.extensions.variance import reconstructed_variances
from spca_core.method.arrays import Array


def reconstructed_shares(result: Result) -> Array:
    """The share of the prepared data's variance that each score adds to a regression on those
    before it. For ordinary PCA these are the eigenvalues' shares."""
    basis, product = result.history[-1].working_basis, result.cross_covariance
    so_far = [
        reconstructed_variances(basis[:, :count], product[:, :count]).sum()
        for count in range(1, result.m + 1)
    ]
    added = np.diff([0.0, *so_far]) / result.problem.covariance.diagonal.sum()
    return np.asarray(added.clip(0, 1))


def percent(share: float, decimals: int = 0) -> str:
    """Nearly all is not rounded up to all."""
    step = 10.0 ** -(decimals + 2)
    if 1 - step / 2 <= share < 1 - 1e-9:
        return f"over {1 - step:.{decimals}%}"
    return f"{share:.{decimals}%}"
