"""Algorithm 2: diagonal thresholding, which gives the start."""

import numpy as np

from spca_core.method.arrays import Indices
from spca_core.method.covariance import Covariance, Eigenpairs


def variance_cut(covariance: Covariance, alpha: float) -> float:
    """1 + α √(log max(n, p) / n)."""
    return 1 + alpha * covariance.noise_level


def big_features(covariance: Covariance, alpha: float) -> Indices:
    """The set B."""
    return np.flatnonzero(covariance.diagonal >= variance_cut(covariance, alpha))


def dtspca(covariance: Covariance, alpha: float, count: int) -> Eigenpairs:
    """The first `count` columns of Q_B, with their eigenvalues; fewer if B is too small."""
    # 1. Variance selection
    big = big_features(covariance, alpha)

    # 2. Reduced PCA, and 3. zero-padding
    return covariance.eigenpairs(count, big)
