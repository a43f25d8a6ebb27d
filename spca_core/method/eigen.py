"""Leading eigenpairs of S, or of its block on chosen features, by the cheapest exact route."""

from typing import NamedTuple

import numpy as np
from scipy.sparse.linalg import LinearOperator, eigsh

from spca_core.method.arrays import Array, Indices
from spca_core.method.covariance import Covariance, DenseCovariance, chunks
from spca_core.method.subspace import pad_rows, unit_columns

_DIRECT_SIZE = 512  # up to this side, a Gram matrix beats Lanczos iteration
_NEGLIGIBLE = 1e-12  # eigenvalues below this share of the first are rounding error


class Eigenpairs(NamedTuple):
    values: Array  # descending
    vectors: Array  # p rows, zero outside the chosen features

    def first(self, count: int) -> "Eigenpairs":
        return Eigenpairs(self.values[:count], self.vectors[:, :count])


def leading_eigenpairs(
    covariance: Covariance, count: int, features: Indices | None = None
) -> Eigenpairs:
    """Up to `count` eigenpairs: fewer when the rank is lower."""
    features = covariance.features if features is None else features
    count = min(count, len(features), covariance.n)
    if count == 0:
        return Eigenpairs(np.zeros(0), np.zeros((covariance.p, 0)))
    direct_size = max(_DIRECT_SIZE, 2 * count)
    if isinstance(covariance, DenseCovariance) and covariance.n < min(len(features), direct_size):
        values, vectors = _through_observations(covariance, count, features)
    elif len(features) <= direct_size:
        values, vectors = _leading(covariance.block(features), count)
    else:
        values, vectors = _lanczos(covariance, count, features)
    real = values > _NEGLIGIBLE * values[0]
    vectors = pad_rows(unit_columns(vectors[:, real]), features, covariance.p)
    return Eigenpairs(values[real], vectors)


def _leading(symmetric: Array, count: int) -> tuple[Array, Array]:
    # SciPy could find only a few, but its BLAS threads and NumPy's then fight over the cores.
    values, vectors = np.linalg.eigh(symmetric)
    return values[::-1][:count], vectors[:, ::-1][:, :count]


def _through_observations(
    covariance: DenseCovariance, count: int, features: Indices
) -> tuple[Array, Array]:
    """XX'/n is the smaller Gram matrix, and X' maps its eigenvectors to those of S."""
    gram = np.zeros((covariance.n, covariance.n))
    for part in chunks(len(features), covariance.n, cells=2**17):
        columns = covariance.columns(features[part])
        gram += columns @ columns.T
    values, scores = _leading(gram / covariance.n, count)
    return values, covariance.back_project(scores)[features]


def _lanczos(covariance: Covariance, count: int, features: Indices) -> tuple[Array, Array]:
    if len(features) <= covariance.p // 8:  # a small copy spares each product the other features
        covariance, features = covariance.restricted(features), np.arange(len(features))

    def times(vector: Array) -> Array:
        return covariance.times(pad_rows(vector.reshape(-1, 1), features, covariance.p))[features]

    size = len(features)
    # The starting vector is fixed so that a fit can be repeated; the answer does not depend on it.
    start = np.random.default_rng(0).standard_normal(size)
    operator = LinearOperator((size, size), matvec=times, dtype=np.float64)
    tolerance = 1e-6 if covariance.values.dtype == np.float32 else 1e-11
    values, vectors = eigsh(operator, k=count, which="LA", v0=start, tol=tolerance)
    return values[::-1], vectors[:, ::-1]
