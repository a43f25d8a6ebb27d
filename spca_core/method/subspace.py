"""Bases, and the angles between the subspaces that they span."""

import numpy as np

from spca_core.method.arrays import Array, Indices

# A unit column closer than this to the span of earlier ones adds no direction of its own.
_DEPENDENT = 1e-10


def nonzero_rows(matrix: Array) -> Indices:
    return np.flatnonzero(np.asfortranarray(matrix != 0).any(axis=1))  # quickest column by column


def pad_rows(rows: Array, support: Indices, p: int) -> Array:
    """The p-row matrix that holds `rows` at `support` and zeros elsewhere."""
    padded = np.zeros((p, rows.shape[1]), order="F")
    padded[support] = rows
    return padded


def orthonormalise(columns: Array) -> Array:
    """Q of the QR factorisation. Zero rows stay exactly zero, and no column changes sign."""
    support = nonzero_rows(columns)
    q, r = np.linalg.qr(columns[support])
    return pad_rows(q * np.where(np.diag(r) < 0, -1.0, 1.0), support, len(columns))


def independent_columns(columns: Array) -> Indices:
    """The columns that are neither zero nor a combination of earlier ones."""
    rows = columns[nonzero_rows(columns)]
    lengths = np.linalg.norm(rows, axis=0)
    kept = np.flatnonzero(lengths)
    while kept.size:
        units = rows[:, kept] / lengths[kept]
        if np.linalg.eigvalsh(units.T @ units)[0] > _DEPENDENT:  # the usual case, and far quicker
            return kept
        distances = np.abs(np.diag(np.linalg.qr(units, mode="r")))
        dependent = np.flatnonzero(distances < _DEPENDENT)
        if not dependent.size:
            return kept[: len(distances)]
        kept = np.delete(kept, dependent[0])
    return kept


def unit_columns(columns: Array) -> Array:
    """Columns of unit length under the one sign rule: the largest entry is positive."""
    if not columns.size:
        return columns
    largest = columns[np.abs(columns).argmax(axis=0), np.arange(columns.shape[1])]
    # Adding zero turns -0.0 into 0.0.
    return np.asarray(columns / (np.sign(largest) * np.linalg.norm(columns, axis=0)) + 0.0)


def loss(a: Array, b: Array) -> float:
    """The paper's loss between two orthonormal bases; 1 when their dimensions differ."""
    if a.shape[1] != b.shape[1]:
        return 1.0
    outside = b - a @ (a.T @ b)
    return min(float(np.linalg.eigvalsh(outside.T @ outside).max(initial=0.0)), 1.0)
