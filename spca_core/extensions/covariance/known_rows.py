"""Rows of S that are worked out once, so that SQ costs the paper's O(m p card(H)).

They pay where one data set is fitted again and again with other levels. The price is up to 8 MB,
and a last digit that depends on what was fitted before.
"""

from threading import Lock
from typing import ClassVar
from weakref import WeakValueDictionary

import numpy as np

from spca_core.extensions.covariance.prepared import DataCovariance, chunks
from spca_core.method.arrays import Array, Indices
from spca_core.method.subspace import nonzero_rows

_MOST_CELLS = 2**20
_ROWS_A_PRODUCT = 12  # BLAS finds about this many rows in the time of one thin product
_ABSENT = -1


class KnownRows:
    """A dense covariance uses them for as long as someone holds them. Threads may share them."""

    in_use: ClassVar[WeakValueDictionary[DataCovariance, "KnownRows"]] = WeakValueDictionary()

    def __init__(self, covariance: DataCovariance) -> None:
        most = min(_MOST_CELLS // covariance.p, covariance.n // 2)
        self.rows = np.empty((most, covariance.p))
        self._covariance, self._places = covariance, np.full(covariance.p, _ABSENT)
        self._count, self._credit, self._lock = 0, 0, Lock()
        self.in_use[covariance] = self

    def times(self, thin: Array) -> Array | None:
        """S @ thin, or None where a product with the data is cheaper than the missing rows."""
        support = nonzero_rows(thin)
        if len(support) > len(self.rows) or not self._knows(support):
            return None
        places, weights = self._places[support], thin[support].T
        product = np.zeros((thin.shape[1], len(thin)))
        for part in chunks(len(support), len(thin)):
            product += weights[:, part] @ self.rows[places[part]]
        return product.T

    def _knows(self, features: Indices) -> bool:
        """Learning spends no more time than the products with the data have taken so far."""
        with self._lock:
            new = features[self._places[features] == _ABSENT]
            if not len(new):
                return True
            self._credit += _ROWS_A_PRODUCT
            if len(new) > min(self._credit, len(self.rows) - self._count):
                return False
            covariance, places = self._covariance, self._count + np.arange(len(new))
            self.rows[places] = covariance.back_project(covariance.columns(new) / covariance.n).T
            self._places[new] = places
            self._count += len(new)
            self._credit -= len(new)
            return True
