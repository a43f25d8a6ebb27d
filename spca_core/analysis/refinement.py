"""The closing step of refine=True."""

from spca_core.analysis.problem import Problem
from spca_core.method.step import Step


def refined_step(problem: Problem, last: Step, notes: list[str]) -> Step | None:
    """The step that follows `last`, or None when there is nothing to refine."""
    raise NotImplementedError
