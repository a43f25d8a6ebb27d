"""T = SQ from a few stored rows of S, for data that are fitted again and again.

SQ needs only the rows of S where Q is not zero, and neighbouring settings select much the same
features. Working out those rows costs more than one fit saves, and far less than many do.
"""

import numpy as np

from spca_core.method.arrays import Array, Indices
from spca_core.method.covariance import DenseCovariance
from spca_core.method.subspace import nonzero_rows

_MOST_ROWS, _MOST_CELLS = 256, 2**20


class KeptRows:
    def __init__(self, covariance: DenseCovariance) -> None:
        n, p = covariance.n, covariance.p
        self._covariance = covariance
        self._room = min(_MOST_ROWS, _MOST_CELLS // p, n // 2, p // 4)
        # Replaced as a pair and never changed, so that threads can share it.
        self._kept: tuple[Indices, Array] = np.zeros(0, dtype=np.intp), np.zeros((0, p))

    def times(self, thin: Array) -> Array | None:
        """S @ thin, or None if `thin` is not sparse enough."""
        needed = nonzero_rows(thin)
        if len(needed) > self._room:
            return None
        features, rows = self._kept
        new = np.setdiff1d(needed, features, assume_unique=True)
        if len(new):
            if len(features) + len(new) > self._room:
                in_use = np.isin(features, needed)
                features, rows = features[in_use], rows[in_use]
            covariance = self._covariance
            new_rows = covariance.back_project(covariance.columns(new) / covariance.n).T
            self._kept = features, rows = np.append(features, new), np.vstack([rows, new_rows])
        return (thin[features].T @ rows).T
