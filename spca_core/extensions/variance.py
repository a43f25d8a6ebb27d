"""Explained variance when scores are correlated, and when they stand in for other features."""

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


def reconstructed_variances(basis: Array, product: Array) -> Array:
    """The variance of each feature that regression on the scores recovers, from Q and SQ."""
    precision = np.linalg.pinv(basis.T @ product, hermitian=True)
    return np.asarray(((product @ precision) * product).sum(axis=1))
