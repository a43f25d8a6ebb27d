"""When a run stops: by one of the paper's two rules, in a cycle, or at a cap."""

from dataclasses import dataclass, field

from spca_core.extensions.step import Step, StopReason
from spca_core.method.subspace import loss

# A cycle returns to an earlier iterate far more closely than a run that is still settling.
_RETURN_SHARE = 1e-3


@dataclass
class Stopping:
    """Watches one run: stop at a change within `tolerance`, or after `planned` steps if given."""

    tolerance: float
    max_iter: int
    planned: float | None = None
    _pattern: int | None = field(default=None, init=False)
    _entered: dict[int, Step] = field(default_factory=dict, init=False)

    def reason(self, step: Step) -> StopReason | None:
        if step.m == 0:
            return StopReason.WIPED_OUT
        if self.planned is not None:
            if step.index >= self.planned:
                return StopReason.PLANNED_STEPS
        elif step.change <= self.tolerance:
            return StopReason.CONVERGED
        elif self._has_returned(step):
            return StopReason.CYCLE
        return StopReason.MAX_ITER if step.index >= self.max_iter else None

    def _has_returned(self, step: Step) -> bool:
        """Whether the run re-enters a pattern of zeros at the point where it entered before."""
        pattern = hash((step.support.tobytes(), (step.rows != 0).tobytes()))
        if pattern == self._pattern:
            return False
        earlier = self._entered.pop(pattern, None)
        self._pattern, self._entered[pattern] = pattern, step
        if len(self._entered) > 32:  # bounds memory; cycles are far shorter
            del self._entered[next(iter(self._entered))]
        return (
            earlier is not None
            and loss(earlier.working_basis, step.working_basis) <= _RETURN_SHARE * self.tolerance
        )
