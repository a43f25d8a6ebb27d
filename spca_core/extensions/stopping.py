"""When a run stops: by one of the paper's two rules, in a cycle, at a cap, or on noise."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field

from spca_core.extensions.step import Step, StopReason
from spca_core.method.subspace import loss

# A cycle returns to an earlier iterate far more closely than a run that is still settling.
_RETURN_SHARE = 1e-3
_STALL = 10  # steps without a smaller change than ever before
_TO_EMERGE = 20  # steps that a column is given to find a weak spike
_LOOK_EVERY = 5  # steps, since telling signal from noise takes a look at the data


def patience(p: int, m: int) -> int:
    """Steps before a run may be cut short. Small runs are quick enough to be left alone."""
    return 4_000_000 // (p * m)


@dataclass
class Stopping:
    """Watches one run: stop at a change within `tolerance`, or after `planned` steps if given.

    `signal` counts a step's leading columns, as far as the last one that is more than noise.
    """

    tolerance: float
    max_iter: int
    planned: float | None
    patience: int
    signal: Callable[[Step], int]
    _pattern: int | None = field(default=None, init=False)
    _entered: dict[int, Step] = field(default_factory=dict, init=False)
    _changes: list[float] = field(default_factory=list, init=False)
    _recent: deque[Step] = field(default_factory=lambda: deque(maxlen=_LOOK_EVERY), init=False)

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
        elif early := self._without_noise(step):
            return early
        return StopReason.MAX_ITER if step.index >= self.max_iter else None

    @property
    def stalled(self) -> bool:
        """Whether the changes have stopped shrinking, in a run that has gone on for long.

        Real components often leap about for dozens of steps and then converge at once, so they
        are given more time than noise is.
        """
        changes = self._changes
        if len(changes) <= max(3 * self.patience, _STALL):
            return False
        return min(changes[-_STALL:]) > 0.99 * min(changes[:-_STALL])

    def _without_noise(self, step: Step) -> StopReason | None:
        """How the run would end without its trailing columns of noise.

        QR works from left to right, so those have no effect on the columns before them.
        """
        earlier = list(reversed(self._recent))
        self._recent.append(step)
        self._changes.append(step.change)
        if step.index < max(self.patience, _TO_EMERGE) or step.index % _LOOK_EVERY:
            return None
        count = self.signal(step)
        if count == step.m:
            return None
        now = step.working_basis[:, :count]
        losses = (loss(other.working_basis[:, :count], now) for other in earlier)
        if next(losses) <= self.tolerance:
            return StopReason.SETTLED
        return StopReason.CYCLE if min(losses) <= _RETURN_SHARE * self.tolerance else None

    def _has_returned(self, step: Step) -> bool:
        """Whether the run re-enters a pattern of zeros at the point where it entered before."""
        pattern = hash((step.support.tobytes(), (step.rows != 0).tobytes()))
        if pattern == self._pattern:
            return False
        earlier = self._entered.pop(pattern, None)
        self._pattern, self._entered[pattern] = pattern, step
        if len(self._entered) > 32:  # bounds memory; cycles are far shorter
            del self._entered[next(iter(self._entered))]
        return earlier is not None and step.loss_from(earlier) <= _RETURN_SHARE * self.tolerance
