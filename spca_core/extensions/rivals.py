"""The paper's rivals. Each selects features once and runs PCA on them.

Their own papers were not to hand, so these are reconstructions. Constants marked "fitted" were
chosen to match the peak and poly rows of Table 1, so agreement with those rows proves nothing.
"""

from collections.abc import Iterator

import numpy as np

from spca_core.extensions.covariance import (
    DataCovariance,
    DenseCovariance,
    PreparedCovariance,
    chunks,
)
from spca_core.method.arrays import Array, Indices
from spca_core.method.covariance import Eigenpairs
from spca_core.method.start import big_features
from spca_core.method.subspace import pad_rows
from spca_core.method.thresholding import hard, threshold_columns

TRIMMED_ALPHA = 1.0  # fitted
AUGMENTED_ALPHA, AUGMENTED_GAMMA, AUGMENTED_KAPPA = 2.0, 1.5, np.sqrt(2)  # fitted
_FALSE_ALARM = 0.02
_SLAB_CELLS = 2**20


def trim(pairs: Eigenpairs, n: int, size: int) -> Array:
    """Johnstone and Lu's closing step: zero the entries that noise alone would reach."""
    excess = np.maximum(pairs.values - 1, 1e-12)
    entry_error = np.sqrt((excess + 1) / n) / excess
    return threshold_columns(pairs.vectors, entry_error * np.sqrt(2 * np.log(size)), hard)


def augspca_features(covariance: PreparedCovariance, spikes: int) -> Indices:
    """Paul and Johnstone: high variances, and whatever covaries with their leading scores."""
    first = big_features(covariance, AUGMENTED_ALPHA)
    if not first.size:
        return first
    values, vectors = covariance.eigenpairs(spikes, first)
    evidence = (covariance.times(vectors) ** 2 / values).sum(axis=1)
    slack = np.sqrt(len(values) / covariance.n) / AUGMENTED_KAPPA
    cut = (AUGMENTED_GAMMA * (covariance.noise_level + slack)) ** 2
    return np.union1d(first, np.flatnonzero(evidence > cut))


def corspca_features(covariance: PreparedCovariance) -> Indices:
    """Nadler: surely high variances, and whatever correlates with them."""
    n, features, variances = covariance.n, covariance.features, covariance.diagonal
    log_p = np.log(max(len(features), 2))
    s = np.sqrt(2 * log_p)
    quantile = s - np.log(4 * np.pi * log_p) / (2 * s) - np.log(_FALSE_ALARM) / s
    sure = np.flatnonzero(variances > 1 + np.sqrt(2 / n) * quantile)
    if not sure.size:
        return sure
    squares = _summed_squares(covariance, sure)
    mean_squared_correlation = squares[features] / variances[features] / len(sure)
    cut = (1 + np.sqrt(2) * quantile) / (n - 1)
    return np.union1d(sure, features[mean_squared_correlation > cut])


def _summed_squares(covariance: PreparedCovariance, sure: Indices) -> Array:
    """Σ_u S_vu² / S_uu over the sure features u, for every feature v."""
    n, p = covariance.n, covariance.p
    if not isinstance(covariance, DataCovariance):
        standardising = pad_rows(np.diag(covariance.diagonal[sure] ** -0.5), sure, p)
        return np.asarray(np.sum(covariance.times(standardising) ** 2, axis=1))

    squares = np.zeros(p)
    slabs = _standardised(covariance, sure)
    if isinstance(covariance, DenseCovariance) and len(sure) > 2 * n:
        # The sum is x_v' (ZZ') x_v / n², and with this many columns in Z, ZZ' is the smaller.
        gram = sum(slab @ slab.T for slab in slabs)
        for part in chunks(p, n, _SLAB_CELLS):
            columns = covariance.columns(np.arange(p)[part])
            squares[part] = np.einsum("iv,iv->v", columns, gram @ columns)
    else:
        for slab in slabs:
            squares += np.sum(covariance.back_project(slab) ** 2, axis=1)
    return squares / n**2


def _standardised(covariance: DataCovariance, features: Indices) -> Iterator[Array]:
    """Z, the columns of these features at unit variance, a few at a time."""
    for part in chunks(len(features), max(covariance.n, covariance.p), _SLAB_CELLS):
        yield covariance.columns(features[part]) / np.sqrt(covariance.diagonal[features[part]])
