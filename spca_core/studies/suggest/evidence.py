"""Summaries that pass over missing values, and give NaN when nothing is left."""

import numpy as np
from numpy.typing import ArrayLike

from spca_core.method.arrays import Array


def means(sample: Array) -> Array:
    return np.asarray(np.nansum(sample, axis=0) / np.count_nonzero(~np.isnan(sample), axis=0))


def spreads(sample: Array) -> Array:
    return np.sqrt(means((sample - means(sample)) ** 2))


def standardised(sample: Array) -> Array:
    return np.asarray((sample - means(sample)) / spreads(sample))


def quantile(values: ArrayLike, share: float = 0.5) -> float:
    finite = np.asarray(values)[np.isfinite(values)]
    return float(np.quantile(finite, share)) if finite.size else np.nan


def at_unit_size(sample: Array) -> Array:
    """So that squares stay in range. Infinities, which `fit` will refuse, count as missing."""
    finite = np.isfinite(sample)
    size = np.max(np.abs(sample), where=finite, initial=0.0) or 1.0
    return np.where(finite, sample / np.float64(size), np.nan)
