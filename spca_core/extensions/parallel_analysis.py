"""How much variance noise alone can show."""

from bisect import bisect
from math import lgamma

import numpy as np
from numpy.typing import NDArray

from spca_core.method.arrays import Array
from spca_core.method.covariance import Covariance

_TRACY_WIDOM_MARGIN = 3.3  # its 99.9% point


def noise_edge(variances: Array, n: int) -> float:
    """The eigenvalue that independent features with these variances almost never exceed.

    This is parallel analysis without the shuffling (Dobriban and Owen 2019): the upper edge of
    the Marchenko–Pastur law, plus a margin on the Tracy–Widom scale (El Karoui 2007).
    """
    largest = variances.max()
    shares = variances / largest

    def odds(c: float) -> Array:
        return np.asarray(c * shares / (1 - c * shares))

    # The edge is where the squared odds, which rise with c on (0, 1), sum to n.
    grid = range(2**30)
    c = bisect(grid, float(n), key=lambda i: float(np.sum(odds(i / len(grid)) ** 2))) / len(grid)
    edge = (1 + odds(c).sum() / n) / c
    spread = np.cbrt(1 + np.sum(odds(c) ** 3) / n) / c / n ** (2 / 3)
    return float(largest * (edge + _TRACY_WIDOM_MARGIN * spread))


def from_one_observation(scores: Array) -> NDArray[np.bool_]:
    """For each column of scores, whether a single observation supplies most of its variance."""
    squares = scores**2
    # Among a handful of observations, one does so by chance.
    return np.asarray(
        (squares.max(axis=0, initial=0) > squares.sum(axis=0) / 2) & (len(scores) >= 20)
    )


def sparse_noise_edge(covariance: Covariance, size: int) -> float:
    """About the most variance that the best `size` features of white noise can show."""
    p = len(covariance.features)
    log_choices = lgamma(p + 1) - lgamma(size + 1) - lgamma(p - size + 1)
    return float((1 + np.sqrt((size + 2 * log_choices + 6) / covariance.n)) ** 2)
