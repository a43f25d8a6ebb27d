"""One iterate of Algorithm 1."""

from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from spca_core.method.arrays import Array, Indices
from spca_core.method.subspace import loss, nonzero_rows, orthonormalise, pad_rows, unit_columns


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Iterate:
    """Only the non-zero rows are stored, so a long history stays small."""

    p: int
    support: Indices
    rows: Array  # of the loadings
    basis_rows: Array
    components: Indices  # the column of the start that each column descends from
    levels: Array = field(default_factory=lambda: np.zeros(0))  # at which T was thresholded
    change: float = np.nan  # the loss between this iterate and the one before

    def __post_init__(self) -> None:
        for array in (self.support, self.rows, self.basis_rows, self.components, self.levels):
            array.flags.writeable = False

    @classmethod
    def of(cls, columns: Array, components: Indices | None = None, **more: Any) -> Self:
        """The QR factorisation of these independent columns."""
        support = nonzero_rows(columns)
        rows = unit_columns(columns[support])
        return cls(
            p=len(columns),
            support=support,
            rows=rows,
            basis_rows=orthonormalise(rows),
            components=np.arange(columns.shape[1]) if components is None else components,
            **more,
        )

    @property
    def m(self) -> int:
        return int(self.rows.shape[1])

    @property
    def loadings(self) -> Array:
        """The thresholded columns at unit length. Each is sparse, which QR would undo."""
        return pad_rows(self.rows, self.support, self.p)

    @property
    def working_basis(self) -> Array:
        """The paper's Q: p × m and orthonormal, in the coordinates of S."""
        return pad_rows(self.basis_rows, self.support, self.p)

    def loss_from(self, other: "Iterate") -> float:
        """The paper's loss, to which rows that are zero in both add nothing."""
        used = np.zeros(self.p, dtype=bool)
        used[self.support] = used[other.support] = True
        rows = np.flatnonzero(used)
        a, b = (
            pad_rows(i.basis_rows, rows.searchsorted(i.support), len(rows)) for i in (other, self)
        )
        return loss(a, b)
