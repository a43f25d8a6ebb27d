"""Leading eigenpairs of a symmetric matrix, whole or known only through products."""

from collections.abc import Callable

import numpy as np
from scipy.sparse.linalg import LinearOperator, eigsh

from spca_core.method.arrays import Array

_SPARE = 24  # vectors beyond those wanted, which widen the gap that sets the rate
_MOST_BLOCKS = 8  # kept from one product to the next
_MOST_PRODUCTS = 200


def leading(symmetric: Array, count: int) -> tuple[Array, Array]:
    # SciPy could find only a few, but its BLAS threads and NumPy's then fight over the cores.
    values, vectors = np.linalg.eigh(symmetric)
    return values[::-1][:count], vectors[:, ::-1][:, :count]


def lanczos(
    times: Callable[[Array], Array], size: int, count: int, tolerance: float
) -> tuple[Array, Array]:
    # The starting vector is fixed so that a fit can be repeated; the answer does not depend on it.
    start = np.random.default_rng(0).standard_normal(size)
    operator = LinearOperator((size, size), matvec=times, dtype=np.float64)
    values, vectors = eigsh(operator, k=count, which="LA", v0=start, tol=tolerance)
    return values[::-1], vectors[:, ::-1]


def block_lanczos(
    times: Callable[[Array], Array], size: int, count: int, tolerance: float
) -> tuple[Array, Array]:
    """More arithmetic than `lanczos` but far fewer products, each with a block of vectors."""
    width = min(count + _SPARE, size)
    fresh = np.random.default_rng(0).standard_normal((size, width))
    basis = image = np.zeros((size, 0))
    for _ in range(_MOST_PRODUCTS):
        for _ in range(2):  # once leaves rounding error, where `fresh` was nearly in the span
            fresh = np.linalg.qr(fresh - basis @ (basis.T @ fresh))[0][:, : size - basis.shape[1]]
        basis, image = np.hstack([basis, fresh]), np.hstack([image, times(fresh)])
        values, mixtures = leading(basis.T @ image, _MOST_BLOCKS * width)
        basis, image = basis @ mixtures, image @ mixtures
        fresh = image[:, :width] - basis[:, :width] * values[:width]
        errors = np.linalg.norm(fresh[:, :count], axis=0)
        if errors.max() <= tolerance * values[0] or basis.shape[1] == size:
            break
    return values[:count], basis[:, :count]
