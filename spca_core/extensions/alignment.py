"""Match the columns of one basis to those of another."""

import numpy as np

from spca_core.method.arrays import Array, Indices


def signs_towards(columns: Array, reference: Array) -> Array:
    """For each column, the sign that points it along the same column of `reference`."""
    shared = min(columns.shape[1], reference.shape[1])
    signs = np.ones(columns.shape[1])
    signs[:shared] = np.where(np.vecdot(columns.T[:shared], reference.T[:shared]) < 0, -1, 1)
    return signs


def closest_columns(columns: Array, reference: Array) -> Indices:
    """A different column of `reference` for each column, the closest pairs matched first."""
    overlaps = np.abs(columns.T @ reference)
    matches = np.zeros(len(overlaps), dtype=np.intp)
    for _ in matches:
        j, match = np.unravel_index(overlaps.argmax(), overlaps.shape)
        matches[j] = match
        overlaps[j], overlaps[:, match] = -1, -1
    return matches
