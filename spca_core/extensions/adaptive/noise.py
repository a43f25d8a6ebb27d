"""Each feature's noise variance, moderated towards those of the others (Smyth 2004)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.ndimage import convolve1d, median_filter
from scipy.special import digamma, zeta

from spca_core.method.arrays import Array, Indices

_MOST_BORROWED = 1e6  # degrees of freedom, where the variances differ no more than by chance
_FURTHEST = 4.0  # standard errors that moderation may move a variance
_FEWEST = 8  # features that are worth borrowing from
_REACH = 32  # features, beyond which shared noise is neglected
_WINDOW = 15  # neighbouring features
_SET_ASIDE, _POWER_STEPS = 8, 3  # principal components that may be signal, and steps to find them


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


def from_neighbours(rows: Array, tie: float) -> Array:
    """For each row, the sum of all others, each times `tie` to the power of its distance."""
    distances = np.abs(np.arange(-_REACH, _REACH + 1))
    return np.asarray(convolve1d(rows, tie**distances * (distances > 0), axis=0, mode="constant"))


def noise_levels(curves: Array) -> tuple[Array, Array]:
    """Each row's standard deviation beside the leading components, and the factor of at most 1
    that brings it down to that of its neighbours.

    To wavelets, one noisy feature among quiet ones is a sharp peak that comes and goes. A real
    peak is told from it by moving with a neighbour.
    """
    p, n = curves.shape
    count = min(_SET_ASIDE, n // 4, p // 4)
    lengths = np.linalg.norm(curves, axis=1)
    even = curves / np.where(lengths > 0, lengths, 1.0)[:, None]
    scores = even[np.linspace(0, p - 1, count).astype(np.intp)].T
    for _ in range(_POWER_STEPS):
        scores = np.linalg.qr(even.T @ (even @ scores))[0]
    leading = even @ scores
    left = np.sqrt(np.maximum(1 - np.vecdot(leading, leading), 1e-12))
    shared = np.vecdot(even[1:], even[:-1]) - np.vecdot(leading[1:], leading[:-1])
    tied = np.pad(np.abs(shared) > _FURTHEST * left[1:] * left[:-1] / np.sqrt(n - count), 1)
    usual = median_filter(lengths * left, _WINDOW, mode="reflect")
    levels = np.where(tied[1:] | tied[:-1], usual, lengths * left)
    noisy = levels > usual * np.exp((_FURTHEST + 1) / np.sqrt(2 * (n - count)))
    trust = np.divide(usual, levels, out=np.ones(p), where=noisy & (usual > 0))
    return levels / np.sqrt(n - count), trust


def _prior(variances: Array, freedom: Array) -> tuple[float, float]:
    """The scale and degrees of freedom of an inverse chi-square, by moments of the logarithms."""
    half = np.median(freedom) / 2
    logs = np.log(variances) - digamma(half) + np.log(half)
    # Trigamma is zeta(2, ·), and 1/y + 1/2 inverts it to within a few percent.
    excess = max(float(logs.var(ddof=1) - zeta(2, half)), 2 / _MOST_BORROWED)
    half_borrowed = 1 / excess + 0.5
    typical = np.exp(logs.mean() + digamma(half_borrowed) - np.log(half_borrowed))
    return float(typical), 2 * half_borrowed
