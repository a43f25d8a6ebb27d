"""The rules that say which observations and cells are wild. A block has a feature in each row."""

from typing import Any

import numpy as np

from spca_core.method.arrays import Array

_CLIP = 3.0  # standard deviations
# No more than this share of a feature is clipped at either end: more would be a group, not a fault.
_MOST_CLIPPED = 0.015
_LEAST_WEIGHT = 1e-100


def observation_weights(variances: Array, cells: Array) -> tuple[Array, Array]:
    """Weights and fractions. Both are 1 unless chance would not give such a relative variance:
    then the weight is one over a large one, and the fraction is a small one."""
    seen = variances > 0
    if not seen.any():
        return np.ones(len(variances)), np.ones(len(variances))
    relative = np.minimum(variances / np.median(variances[seen]), 1 / _LEAST_WEIGHT)
    by_chance = (1 + np.sqrt(2 * np.log(len(variances)))) * 1.5 / np.sqrt(np.maximum(cells, 1))
    noisy, quiet = relative > np.exp(by_chance), relative < np.exp(-by_chance)
    return 1 / np.where(noisy, relative, 1.0), np.where(quiet & (cells > 0), relative, 1.0)


def middle(block: Array) -> Array:
    ordered, n = np.sort(block), block.shape[1]  # several times as fast as np.median
    return np.asarray((ordered[:, n // 2] + ordered[:, (n - 1) // 2]) / 2)


def clip(block: Array, counts: Array) -> None:
    """In place. The standard deviations leave out the cells that may be clipped."""
    most = int(np.ceil(_MOST_CLIPPED * block.shape[1]))
    if block.shape[1] <= _CLIP**2 + 1:  # so few cells cannot lie that far out
        return
    ordered = np.sort(block)
    low, high = ordered[:, [most]], ordered[:, [-1 - most]]
    inner = ordered.clip(low, high, out=ordered)
    reach = _CLIP * np.sqrt(ratio(np.vecdot(inner, inner), counts))[:, None]
    block.clip(np.minimum(low, -reach), np.maximum(high, reach), out=block)


def ratio(above: Any, below: Any) -> Array:
    """Zero where `below` is."""
    return np.asarray(np.where(below > 0, above, 0.0) / np.where(below > 0, below, 1.0))
