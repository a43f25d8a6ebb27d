"""An iterate with its place in a run, and the reasons why a run ends."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from spca_core.method.arrays import Array
from spca_core.method.iterate import Iterate


class StopReason(StrEnum):
    CONVERGED = "converged"
    SETTLED = "settled"  # only components that are noise were still moving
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
    ADAPTIVE = "adaptive"  # one sweep of method="adaptive"
    REFINED = "refined"


class Learnt(NamedTuple):
    """What the adaptive method knows besides its loadings. Rows are in the working basis."""

    probabilities: Array  # p × m: that a feature belongs to a component
    observation_weights: Array  # n, at most 1
    noise_variances: Array  # p, in units of the fit's σ²; zero for a feature set aside
    fdr: float | None  # of the support; None where a component is dense


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Step(Iterate):
    """One iterate of a fit.

    Attributes
    ----------
    index : int
        0 for the start, then the number of the iteration.
    stage : str
        What produced it: "start", "threshold", "ascent", "exact", "adaptive" or "refined".
    loadings : ndarray of shape (p, m)
        Unit columns, each sparse, in the working basis (features or wavelets).
    support : ndarray of int
        The non-zero rows of `loadings`.
    levels : ndarray
        The level at which each column of T = SQ was thresholded, in units of the noise
        variance; empty where the step did not threshold.
    change : float
        The loss between this iterate and the one before; NaN at the start.
    stop_reason : str or None
        Set on the step that ends the run.
    learnt : Learnt or None
        Set on the last sweep of the adaptive method.
    """

    index: int = 0
    stage: Stage = Stage.START
    stop_reason: StopReason | None = None
    to_features: Callable[[Array], Array] | None = None
    learnt: Learnt | None = None

    @property
    def basis(self) -> Array:
        """p × m and orthonormal, in the input's own features."""
        return self.to_features(self.working_basis) if self.to_features else self.working_basis

    def __repr__(self) -> str:
        return f"<Step {self.index} ({self.stage}): m = {self.m}, {len(self.support)} features>"
