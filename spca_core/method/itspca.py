"""Algorithm 1: orthogonal iteration with a thresholding step."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import count

from spca_core.method.arrays import Array
from spca_core.method.step import Stage, Step
from spca_core.method.stopping import Stopping
from spca_core.method.subspace import independent_columns, loss
from spca_core.method.thresholding import Rule, threshold_columns

# Given T = SQ and the step that Q came from, the level for each column of T.
Levels = Callable[[Array, Step], Array]


def itspca(
    times_s: Callable[[Array], Array],
    start: Step,
    rule: Rule,
    levels_for: Levels,
    stopping: Stopping,
) -> Iterator[Step]:
    """Yield the iterates after `start`. The last one carries the reason for stopping."""
    step, basis = start, start.working_basis
    for k in count(1):
        # 1. Multiplication
        product = times_s(basis)

        # 2. Thresholding
        levels = levels_for(product, step)
        thresholded = threshold_columns(product, levels, rule)

        # 3. QR factorisation, without columns for which it would have to invent a direction
        alive = independent_columns(thresholded)
        step = Step.of(
            thresholded[:, alive],
            k,
            Stage.THRESHOLD,
            components=step.components[alive],
            levels=levels,
        )
        previous, basis = basis, step.working_basis

        step = replace(step, change=loss(previous, basis))
        reason = stopping.reason(step)
        yield replace(step, stop_reason=reason)
        if reason:
            return
