"""Run a method on a Problem, and gather its steps into a Result."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from spca_core.analysis import verdict
from spca_core.analysis.methods import steps_of
from spca_core.analysis.problem import Problem, pose
from spca_core.analysis.refinement import refined_step
from spca_core.analysis.result import Result
from spca_core.data.dataset import Dataset
from spca_core.extensions.step import Step
from spca_core.limits import DEFAULT_LIMITS, Limits
from spca_core.settings import Settings

# A long run of dense iterates would otherwise fill the memory.
_HISTORY_CELLS = 4_000_000


def analyse(data: Dataset, settings: Settings, limits: Limits = DEFAULT_LIMITS) -> Result:
    return solve(pose(data, settings.for_data), settings, limits)


def solve(
    problem: Problem,
    settings: Settings,
    limits: Limits = DEFAULT_LIMITS,
    on_step: Callable[[Step], None] | None = None,
) -> Result:
    """Fit a Problem that was posed with `settings.for_data`. γ must be a number by now."""
    notes = list(problem.preparation.notes)
    history = _remember(steps(problem, settings, limits, notes), on_step, notes)
    last, covariance = history[-1], problem.covariance
    working_basis = last.working_basis
    scores = covariance.scores(working_basis)
    score_covariance = (
        scores.T @ scores / covariance.n if len(scores) else covariance.projected(working_basis)
    )
    assert last.stop_reason is not None
    result = Result(
        basis=problem.to_features(working_basis),
        scores=scores * problem.sigma,
        stop_reason=last.stop_reason,
        history=history,
        notes=notes,
        settings=settings,
        problem=problem,
        score_covariance=score_covariance,
    )
    if not result.sparse_step.learnt:  # these doubts assume white noise
        notes += verdict.doubts(result, scores)
    return result


def steps(problem: Problem, settings: Settings, limits: Limits, notes: list[str]) -> Iterator[Step]:
    """Every step of a fit, the start first. Appends to `notes` as it goes."""
    to_features = problem.wavelets.synthesise if problem.wavelets else None
    refines = settings.refine and settings.method != "adaptive"  # which has its own way
    for step in steps_of(settings.method)(problem, settings, limits, notes):
        if step.stop_reason and refines and (refined := refined_step(problem, step, notes)):
            yield replace(step, stop_reason=None, to_features=to_features)
            step = refined
        yield replace(step, to_features=to_features)


def _remember(
    run: Iterator[Step], on_step: Callable[[Step], None] | None, notes: list[str]
) -> tuple[Step, ...]:
    history: list[Step] = []
    stride, cells = 1, 0
    for step in run:
        if on_step:
            on_step(step)
        if step.stop_reason is None and step.index % stride:
            continue
        history.append(step)
        cells += step.rows.size + step.support.size
        if cells > _HISTORY_CELLS and len(history) > 8 and step.stop_reason is None:
            stride *= 2
            history = [kept for kept in history if kept.index % stride == 0]
            cells = sum(kept.rows.size + kept.support.size for kept in history)
    if stride > 1:
        notes.append(f"To save memory, the history keeps one step in {stride}.")
    return tuple(history)
