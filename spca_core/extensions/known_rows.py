"""Rows of S that are worked out once, so that SQ costs the paper's O(m p card(H)).

They pay where the support keeps changing by a few features, and where one data set is fitted
again and again with other levels.
"""

import numpy as np

from spca_core.extensions.covariance import DenseCovariance, PreparedCovariance
from spca_core.method.arrays import Array, Indices

_MOST_CELLS = 2**20
_ROWS_A_PRODUCT = 40  # BLAS finds about this many rows in the time of one thin product
_ABSENT = -1


class KnownRows:
    """Threads may share one. A race can lose some rows, which are then found again."""

    def __init__(self, covariance: PreparedCovariance) -> None:
        self._covariance = covariance
        self._most = min(_MOST_CELLS // covariance.p, covariance.n // 2)
        self._credit = 0
        self._known = np.full(covariance.p, _ABSENT), np.zeros((0, covariance.p))

    def times(self, basis: Array, support: Indices) -> Array | None:
        """S @ basis, if every row of its support is known."""
        places, rows = self._known
        if np.any(places[support] == _ABSENT):
            return None
        return np.asarray(basis[support].T @ rows[places[support]]).T

    def learn(self, features: Indices) -> None:
        """Called in place of a whole product. It spends no more time than those have taken."""
        covariance, (places, rows) = self._covariance, self._known
        new = features[places[features] == _ABSENT]
        affordable = len(new) <= min(self._credit, self._most - len(rows))
        if not (affordable and isinstance(covariance, DenseCovariance)):
            self._credit += _ROWS_A_PRODUCT
            return
        self._credit += _ROWS_A_PRODUCT - len(new)
        places = places.copy()
        places[new] = len(rows) + np.arange(len(new))
        found = covariance.back_project(covariance.columns(new) / covariance.n)
        self._known = places, np.vstack([rows, found.T])
