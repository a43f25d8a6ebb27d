"""The record of one iterate, and the reasons why a run ends."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from spca_core.method.arrays import Array, Indices
from spca_core.method.subspace import nonzero_rows, orthonormalise, pad_rows, unit_columns


class StopReason(StrEnum):
    CONVERGED = "converged"
    PLANNED_STEPS = "planned_steps"
    MAX_ITER = "max_iter"
    CYCLE = "cycle"
    WIPED_OUT = "wiped_out"
    NO_SPIKES = "no_spikes"
    DIRECT = "direct"


class Stage(StrEnum):
    START = "start"
    THRESHOLD = "threshold"  # one pass of Algorithm 1
    ASCENT = "ascent"  # the climb that closes a run under a feature budget
    EXACT = "exact"  # the limit of a run without thresholding
    REFINED = "refined"


@dataclass(frozen=True, eq=False, repr=False)
class Step:
    """One iterate. Only its non-zero rows are stored, so a long history stays small.

    Attributes
    ----------
    index : int
        0 for the start, then the number of the iteration.
    stage : str
        What produced it: "start", "threshold", "ascent", "exact" or "refined".
    support : ndarray of int
        The non-zero rows of `loadings`.
    levels : ndarray
        The level at which each column of T = SQ was thresholded, in units of the noise
        variance; empty where the step did not threshold.
    change : float
        The loss between this iterate and the one before; NaN at the start.
    stop_reason : str or None
        Set on the step that ends the run.
    """

    index: int
    stage: Stage
    p: int
    support: Indices
    rows: Array  # of the loadings
    basis_rows: Array
    components: Indices  # the column of the start that each column descends from
    levels: Array
    change: float = np.nan
    stop_reason: StopReason | None = None
    to_features: Callable[[Array], Array] | None = None

    def __post_init__(self) -> None:
        for array in (self.support, self.rows, self.basis_rows, self.components, self.levels):
            array.flags.writeable = False

    @classmethod
    def of(
        cls,
        columns: Array,
        index: int = 0,
        stage: Stage = Stage.START,
        *,
        components: Indices | None = None,
        levels: Array | None = None,
    ) -> "Step":
        """The step whose loadings are these independent columns, at unit length."""
        support = nonzero_rows(columns)
        rows = unit_columns(columns[support])
        return cls(
            index=index,
            stage=stage,
            p=len(columns),
            support=support,
            rows=rows,
            basis_rows=orthonormalise(rows),
            components=np.arange(columns.shape[1]) if components is None else components,
            levels=np.zeros(0) if levels is None else levels,
        )

    @property
    def m(self) -> int:
        return int(self.rows.shape[1])

    @property
    def loadings(self) -> Array:
        """p × m unit columns, each sparse, in the working basis (features or wavelets)."""
        return pad_rows(self.rows, self.support, self.p)

    @property
    def working_basis(self) -> Array:
        """The paper's Q: p × m and orthonormal, in the working basis."""
        return pad_rows(self.basis_rows, self.support, self.p)

    @property
    def basis(self) -> Array:
        """p × m and orthonormal, in the input's own features."""
        return self.to_features(self.working_basis) if self.to_features else self.working_basis

    def __repr__(self) -> str:
        return f"<Step {self.index} ({self.stage}): m = {self.m}, {len(self.support)} features>"
