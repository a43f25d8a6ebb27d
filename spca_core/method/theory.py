"""Quantities from the paper's theorems. Spikes λ² are in units of the noise variance."""

import numpy as np
from numpy.typing import ArrayLike

from spca_core.method.arrays import Array, Indices


def signal_strength(spikes: ArrayLike) -> Array:
    """h(λ²) = λ⁴ / (λ² + 1)."""
    spikes = np.asarray(spikes, dtype=np.float64)
    return np.asarray(spikes * (spikes / (spikes + 1)))


def coordinate_error(spikes: ArrayLike, n: int, p: int) -> Array:
    """τ_nj, the size below which an entry of eigenvector j is lost in the noise."""
    return np.asarray(np.sqrt(np.log(max(n, p)) / (n * signal_strength(spikes))))


def high_signal_set(truth: Array, spikes: ArrayLike, n: int, beta: float = 1.0) -> Indices:
    """H(β): the features on which some true eigenvector reaches β τ_nj."""
    reach = beta * coordinate_error(spikes, n, len(truth))
    return np.flatnonzero((np.abs(truth) >= reach).any(axis=1))
