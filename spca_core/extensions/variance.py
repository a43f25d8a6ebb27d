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


def beyond_earlier_scores(basis: Array, product: Array) -> Array:
    """From Q and SQ: SQ with each score replaced by what the earlier scores leave of it.

    Sparse columns are orthogonal as soon as they share no feature, so QR alone lets them all
    follow the strongest component, each through features of its own.
    """
    left = basis.T @ product
    mixing, floors = np.eye(len(left)), 1e-12 * np.diag(left)
    for j in range(len(left) - 1):
        if left[j, j] > floors[j]:
            slopes = np.where(np.arange(len(left)) > j, left[j] / left[j, j], 0.0)
            mixing -= np.outer(mixing[:, j], slopes)
            left -= np.outer(left[:, j], slopes)
    return np.asarray(product @ mixing)


def reconstructed_variances(basis: Array, product: Array) -> Array:
    """The variance of each feature that regression on the scores recovers, from Q and SQ."""
    precision = np.linalg.pinv(basis.T @ product, hermitian=True)
    return np.asarray(((product @ precision) * product).sum(axis=1))
