"""Each feature's noise variance, moderated towards those of the others (Smyth 2004)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import digamma, zeta

from spca_core.method.arrays import Array, Indices

_MOST_BORROWED = 1e6  # degrees of freedom, where the variances differ no more than by chance
_FURTHEST = 4.0  # standard errors that moderation may move a variance
_FEWEST = 8  # features that are worth borrowing from


class Noise(NamedTuple):
    variances: Array
    freedom: Array  # each variance's own degrees of freedom, and those that it borrowed


def moderate(variances: Array, freedom: Array, bands: Sequence[Indices]) -> Noise:
    """Features borrow only within their band."""
    moderated, borrowed = variances.copy(), np.zeros(len(variances))
    for band in bands:
        if len(band) >= _FEWEST:
            own, degrees = variances[band], freedom[band]
            typical, borrowed[band] = _prior(own, degrees)
            moderated[band] = (degrees * own + borrowed[band] * typical) / (
                degrees + borrowed[band]
            )
    # One feature that is unlike a thousand alike hardly moves their prior, and must not obey it.
    reach = np.exp(_FURTHEST * np.sqrt(2 / freedom))
    return Noise(moderated.clip(variances / reach, variances * reach), freedom + borrowed)


def _prior(variances: Array, freedom: Array) -> tuple[float, float]:
    """The scale and degrees of freedom of an inverse chi-square, by moments of the logarithms."""
    half = np.median(freedom) / 2
    logs = np.log(variances) - digamma(half) + np.log(half)
    # Trigamma is zeta(2, ·), and 1/y + 1/2 inverts it to within a few percent.
    excess = max(float(logs.var(ddof=1) - zeta(2, half)), 2 / _MOST_BORROWED)
    half_borrowed = 1 / excess + 0.5
    typical = np.exp(logs.mean() + digamma(half_borrowed) - np.log(half_borrowed))
    return float(typical), 2 * half_borrowed
