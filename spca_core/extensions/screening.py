"""T = SQ without reading all the data, once the iterates have nearly settled.

Write Q = Q₀C + D, where T₀ = SQ₀ is known from an earlier step. Then SQ = T₀C + SD, and by
Cauchy–Schwarz |(Sd)_v| ≤ √(S_vv d'Sd). An entry that this bound keeps inside the band is killed
whatever its exact value. So only a small block of S is needed, and the iterates do not change.
"""

from typing import NamedTuple

import numpy as np

from spca_core.extensions.covariance import PreparedCovariance
from spca_core.method.arrays import Array, Indices
from spca_core.method.subspace import nonzero_rows

_NEAR = 0.7  # a feature whose entry reaches this share of its level is watched exactly


class _Reference(NamedTuple):
    product: Array  # T₀
    basis_rows: Array  # the watched rows of Q₀
    to_mixture: Array  # from the watched rows of Q to the C that leaves the least d'Sd


class ScreenedProduct:
    """S @ Q for one run at fixed levels. It is exact wherever thresholding could keep an entry."""

    def __init__(self, covariance: PreparedCovariance, levels: Array) -> None:
        self._covariance, self._levels = covariance, levels
        # A larger block would cost more time than a few whole products, or too much memory.
        self._most_watched = np.sqrt(covariance.p * min(64, covariance.n / 16))
        self._reference: _Reference | None = None
        self._watched: Indices = np.zeros(0, dtype=np.intp)
        self._is_watched = np.zeros(covariance.p, dtype=bool)
        self._spread = np.sqrt(covariance.diagonal)
        self._block = np.zeros((0, 0))

    def __call__(self, basis: Array) -> Array:
        if basis.shape[1] != len(self._levels):  # a column has been wiped out
            return self._covariance.times(basis)
        support, product = nonzero_rows(basis), None
        if self._reference and self._is_watched[support].all():
            product = self._screened(basis, self._reference)
        if product is None:
            product = self._covariance.times(basis)
            self._watch(basis, support, product)
        return product

    def _reaching(self, share: float, product: Array, support: Indices) -> Indices:
        """The support, and the features with an entry above this share of its level."""
        reaching = np.asarray((np.abs(product) > share * self._levels).any(axis=1))
        reaching[support] = True
        return np.flatnonzero(reaching)

    def _watch(self, basis: Array, support: Indices, product: Array) -> None:
        if not (self._reference and self._is_watched[self._reaching(1, product, support)].all()):
            self._reference, self._watched = None, self._reaching(_NEAR, product, support)
            if len(self._watched) > self._most_watched:
                return
            self._is_watched[:] = False
            self._is_watched[self._watched] = True
            self._block = self._covariance.block(self._watched)
        q0, t0 = basis[self._watched], product[self._watched]
        self._reference = _Reference(product, q0, np.asarray(np.linalg.lstsq(q0.T @ t0, t0.T)[0]))

    def _screened(self, basis: Array, reference: _Reference) -> Array | None:
        """None if some feature that is not watched might clear its level."""
        q = basis[self._watched]
        mixture = reference.to_mixture @ q
        rest = q - reference.basis_rows @ mixture
        reach = np.sqrt(np.abs((rest * (self._block @ rest)).sum(axis=0)))
        columns = mixture.T @ reference.product.T
        bounds = np.abs(columns) + reach[:, None] * self._spread
        if np.any((bounds > self._levels[:, None]) & ~self._is_watched):
            return None
        columns[:, self._watched] = q.T @ self._block
        return np.asarray(columns.T)
