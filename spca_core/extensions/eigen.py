"""Leading eigenpairs of a symmetric matrix, whole or known only through products."""

from collections.abc import Callable

import numpy as np
from scipy.sparse.linalg import LinearOperator, eigsh

from spca_core.method.arrays import Array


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
