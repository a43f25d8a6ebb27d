"""Quantities from the paper's theorems. Spikes λ² are in units of the noise variance."""

import math

import numpy as np
from numpy.typing import ArrayLike

from spca_core.method.arrays import Array, Indices


def signal_strength(spikes: ArrayLike) -> Array:
    """h(λ²) = λ⁴ / (λ² + 1)."""
    spikes = np.asarray(spikes, dtype=np.float64)
    return np.asarray(spikes * (spikes / (spikes + 1)))


def planned_steps(eigenvalues: Array, m: int, n: int) -> float:
    """The paper's K_s, from the eigenvalues of S_BB. Infinite when there is no gap after m."""
    floored = np.maximum(np.concatenate([eigenvalues, np.ones(m + 1)]), 1.0)
    gap = floored[m - 1] - floored[m]
    if gap <= 0:
        return math.inf
    bonus = math.log(max(float(signal_strength(floored[0] - 1)), 1.0))
    return math.ceil(1.1 * float(floored[0] / gap) * ((1 + 1 / math.log(2)) * math.log(n) + bonus))


def coordinate_error(spikes: ArrayLike, n: int, p: int) -> Array:
    """τ_nj, the size below which an entry of eigenvector j is lost in the noise."""
    return np.asarray(np.sqrt(np.log(max(n, p)) / (n * signal_strength(spikes))))


def high_signal_set(truth: Array, spikes: ArrayLike, n: int, beta: float = 1.0) -> Indices:
    """H(β): the features on which some true eigenvector reaches β τ_nj."""
    reach = beta * coordinate_error(spikes, n, len(truth))
    return np.flatnonzero((np.abs(truth) >= reach).any(axis=1))


def pca_overlap(spike: float, ratio: ArrayLike) -> Array:
    """The limit of ⟨q̂, q⟩² for ordinary PCA as n grows with p/n = ratio (Paul 2007)."""
    ratio = np.asarray(ratio, dtype=np.float64)
    return np.asarray(np.maximum(1 - ratio / spike**2, 0.0) / (1 + ratio / spike))


def weak_lr_radius(vectors: Array, r: float) -> Array:
    """For each column, the least s such that its ν-th largest entry is at most s ν^(−1/r)."""
    sizes = np.sort(np.abs(vectors), axis=0)[::-1]
    ranks = np.arange(1, len(vectors) + 1)[:, None]
    return np.asarray((sizes * ranks ** (1 / r)).max(axis=0))


def effective_size(truth: Array, spikes: ArrayLike, n: int, r: float) -> float:
    """M_n, which up to a constant bounds the number of high-signal features."""
    p = len(truth)
    counts = (weak_lr_radius(truth, r) / coordinate_error(spikes, n, p)) ** r
    return min(float(p), float(counts.sum()))


def separation_error(spikes: ArrayLike, n: int, p: int) -> Array:
    """ε_nj, the price of telling the first j of these decreasing spikes from the rest."""
    padded = np.append(spikes, 0.0)
    spread = np.sqrt((padded[0] + 1) * (padded[1:] + 1) * np.log(max(n, p)) / n)
    with np.errstate(divide="ignore"):  # equal spikes cannot be told apart
        return np.asarray(spread / (padded[:-1] - padded[1:]))
