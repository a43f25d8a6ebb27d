"""T = SQ without reading all the data, once the iterates have nearly settled.

Write Q = Q₀C + D, where T₀ = SQ₀ is known from an earlier step. Then SQ = T₀C + SD, and by
Cauchy–Schwarz |(Sd)_v| ≤ √(S_vv d'Sd). An entry that this bound keeps inside the band is killed
whatever its exact value. So only a small block of S is needed, and the iterates do not change.
"""

import numpy as np

from spca_core.extensions.covariance import PreparedCovariance
from spca_core.extensions.known_rows import KnownRows
from spca_core.method.arrays import Array, Indices
from spca_core.method.subspace import nonzero_rows

_NEAR = 0.7  # a feature whose entry reaches this share of its level is watched exactly


class ScreenedProduct:
    """S @ Q for one run at fixed levels. It is exact wherever thresholding could keep an entry."""

    def __init__(self, covariance: PreparedCovariance, levels: Array, rows: KnownRows) -> None:
        self._covariance, self._levels, self._rows = covariance, levels, rows
        self._spread = np.sqrt(covariance.diagonal)[:, None]
        # A larger block would cost more time than a few whole products, or too much memory.
        self._most_watched = np.sqrt(covariance.p * min(64, covariance.n / 16))
        self._known: tuple[Array, Array] | None = None  # Q₀ and T₀
        self._watched: Indices = np.zeros(0, dtype=np.intp)
        self._block = np.zeros((0, 0))
        self._last = np.zeros((1, len(levels)))  # the product before this one

    def __call__(self, basis: Array) -> Array:
        support = nonzero_rows(basis)
        product = self._rows.times(basis, support)
        if product is None and basis.shape[1] != len(self._levels):  # a column has been wiped out
            return self._covariance.times(basis)
        if product is None and self._known and self._is_watched(support):
            product = self._from_known(basis, *self._known)
        if product is None:
            self._rows.learn(
                nonzero_rows(np.abs(basis) + (np.abs(self._last) > _NEAR * self._levels))
            )
            product = self._rows.times(basis, support)
        if product is None:
            product = self._covariance.times(basis)
            self._watch(basis, product)
        self._last = product
        return product

    def _is_watched(self, features: Indices) -> bool:
        return bool(np.isin(features, self._watched, kind="table").all())

    def _watch(self, basis: Array, product: Array) -> None:
        def reaching(share: float) -> Indices:
            return nonzero_rows(np.abs(basis) + (np.abs(product) > share * self._levels))

        if self._known is None or not self._is_watched(reaching(1)):
            self._watched = reaching(_NEAR)
            if len(self._watched) > self._most_watched:
                self._known = None
                return
            self._block = self._covariance.block(self._watched)
        self._known = basis, product

    def _from_known(self, basis: Array, known_basis: Array, known_product: Array) -> Array | None:
        """None if some feature that is not watched might clear its level."""
        watched = self._watched
        q, q0, t0 = basis[watched], known_basis[watched], known_product[watched]
        mixture = np.linalg.lstsq(q0.T @ t0, t0.T @ q)[0]
        rest = q - q0 @ mixture
        reach = np.sqrt(np.abs((rest * (self._block @ rest)).sum(axis=0)))
        product = known_product @ mixture
        in_doubt = np.abs(product) + self._spread * reach > self._levels
        in_doubt[watched] = False
        product[watched] = self._block @ q
        return None if in_doubt.any() else product
