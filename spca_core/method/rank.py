"""Section 3.5: how many spikes there are, and how many of them to estimate together."""

import numpy as np
from numpy.typing import NDArray

from spca_core.method.arrays import Array
from spca_core.method.covariance import Covariance

GAP_CONSTANT = 15  # the paper's κ̄


def spike_cut(covariance: Covariance, size: int) -> float:
    """1 + δ_k: an eigenvalue of S_BB above this is a spike, where B holds `size` features."""
    n, log_size = covariance.n, covariance.log_size
    t = np.sqrt((6 * log_size + 2 * size * (log_size + 1)) / n)
    return float((1 + np.sqrt(size / n) + t) ** 2)


def gap_rule(eigenvalues: Array, spikes: int) -> int:
    """The largest j ≤ spikes that a clear gap follows; the widest gap if none is clear."""
    if spikes == 0:
        return 0
    clear = np.flatnonzero(is_gap_clear(eigenvalues)[:spikes])
    return int(clear[-1] if clear.size else _gaps(eigenvalues)[:spikes].argmax()) + 1


def is_gap_clear(eigenvalues: Array) -> NDArray[np.bool_]:
    """(l_1 − 1) / (l_j − l_j+1) ≤ κ̄, for each j."""
    return np.asarray(eigenvalues[0] - 1 <= GAP_CONSTANT * _gaps(eigenvalues))


def _gaps(eigenvalues: Array) -> Array:
    return np.asarray(-np.diff(np.maximum(np.append(eigenvalues, 1.0), 1.0)))
