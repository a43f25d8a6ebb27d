"""Run a method on a Problem, and gather its steps into a Result."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from spca_core.analysis import verdict
from spca_core.analysis.direct import direct_step
from spca_core.analysis.plan import budgets, choose_m, make_plan
from spca_core.analysis.problem import Problem, pose
from spca_core.analysis.refinement import refined_step
from spca_core.analysis.result import Result
from spca_core.data.dataset import Dataset
from spca_core.limits import DEFAULT_LIMITS, Limits
from spca_core.method.ascent import ascend
from spca_core.method.itspca import itspca
from spca_core.method.step import Stage, Step, StopReason
from spca_core.method.stopping import Stopping, planned_steps
from spca_core.method.subspace import closest_columns, loss
from spca_core.method.thresholding import meets_condition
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
    notes += verdict.doubts(result, scores)
    return result


def steps(problem: Problem, settings: Settings, limits: Limits, notes: list[str]) -> Iterator[Step]:
    """Every step of a fit, the start first. Appends to `notes` as it goes."""
    to_features = problem.wavelets.synthesise if problem.wavelets else None
    for step in _sparse_steps(problem, settings, limits, notes):
        if settings.refine and step.stop_reason and (refined := refined_step(problem, step, notes)):
            yield replace(step, stop_reason=None, to_features=to_features)
            step = refined
        yield replace(step, to_features=to_features)


def _sparse_steps(
    problem: Problem, settings: Settings, limits: Limits, notes: list[str]
) -> Iterator[Step]:
    m = choose_m(problem, settings, limits, notes)
    if m == 0:
        notes.append(verdict.STOP_EXPLANATIONS[StopReason.NO_SPIKES])
        yield replace(Step.of(np.zeros((problem.data.p, 0))), stop_reason=StopReason.NO_SPIKES)
    elif settings.method == "itspca":
        yield from _itspca_steps(problem, settings, m, notes)
    else:
        yield direct_step(problem, settings, m, notes)


def _itspca_steps(problem: Problem, settings: Settings, m: int, notes: list[str]) -> Iterator[Step]:
    covariance, rule = problem.covariance, settings.rule
    if callable(settings.threshold) and not meets_condition(rule):
        notes.append(
            "Your threshold function breaks the paper's condition (zero up to the level, and no "
            "entry moved by more than the level), so its theorems do not apply."
        )
    start, levels, times_s, eigenvalues = make_plan(problem, settings, m, notes)
    tolerance = covariance.n**-2.0
    planned = (
        planned_steps(eigenvalues, start.m, covariance.n) if settings.stop == "theory" else None
    )
    yield start

    last = start
    stopping = Stopping(tolerance, settings.max_iter, planned)
    for step in itspca(times_s, start, rule, levels, stopping):
        if step.stop_reason is None:
            yield step
        last = step
    if closing := _closing_step(problem, settings, start.m, last, notes):
        yield replace(last, stop_reason=None)
        last = replace(closing, change=loss(last.working_basis, closing.working_basis))

    assert last.stop_reason is not None
    notes += verdict.stop_notes(last.stop_reason, last, start.m, settings)
    yield replace(last, stop_reason=StopReason.WIPED_OUT) if last.m < start.m else last


def _closing_step(
    problem: Problem, settings: Settings, m: int, last: Step, notes: list[str]
) -> Step | None:
    """What follows Algorithm 1 when it ran without thresholding, or under a budget."""
    covariance, index = problem.covariance, last.index + 1
    allowed = None if settings.n_nonzero is None else budgets(problem, settings, m)
    if settings.gamma == 0 if allowed is None else allowed.min() == len(covariance.features):
        notes.append(
            "Without thresholding the iteration tends to ordinary PCA; the last step is that limit."
        )
        limit = Step.of(problem.pca(m).vectors, index, Stage.EXACT)
        return replace(limit, stop_reason=StopReason.CONVERGED)
    # Other rules shrink on purpose, and the ascent would undo that.
    if allowed is None or settings.threshold != "hard":
        return None
    climb = ascend(covariance, last.loadings, problem.pca(m), allowed, settings.max_iter)
    if climb is None:
        return None
    reason = StopReason.CONVERGED if climb.settled else StopReason.MAX_ITER
    ancestors = closest_columns(climb.loadings, last.loadings) if last.m == m else None
    step = Step.of(climb.loadings, index, Stage.ASCENT, components=ancestors)
    return replace(step, stop_reason=reason)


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
