"""Explained variance when scores are correlated."""

import numpy as np

from spca_core.method.arrays import Array


def adjusted_variances(score_covariance: Array) -> Array:
    """The variance of each score that earlier scores do not already explain.

    The definition is that of Zou, Hastie and Tibshirani (2006). It is the squared diagonal of
    the Cholesky factor, found by elimination so that a redundant score gives zero.
    """
    left = score_covariance.copy()
    adjusted = np.zeros(len(left))
    for j in range(len(left)):
        if left[j, j] > 1e-12 * score_covariance[j, j]:
            adjusted[j] = left[j, j]
            left -= np.outer(left[:, j], left[j] / left[j, j])
    return adjusted
