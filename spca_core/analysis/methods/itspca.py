"""The paper's loop, with what real data need before and after it."""

from collections.abc import Iterator
from dataclasses import replace

from spca_core.analysis import verdict
from spca_core.analysis.dimension import choose_m
from spca_core.analysis.own_rule import checked, meets_condition
from spca_core.analysis.plan import budgets, make_plan
from spca_core.analysis.problem import Problem
from spca_core.extensions.alignment import closest_columns
from spca_core.extensions.ascent import ascend
from spca_core.extensions.step import Stage, Step, StopReason
from spca_core.extensions.stopping import Stopping
from spca_core.limits import Limits
from spca_core.method.itspca import algorithm_1, tolerance
from spca_core.method.subspace import loss
from spca_core.method.theory import planned_steps
from spca_core.method.thresholding import RULES, Rule
from spca_core.settings import Settings


def steps(problem: Problem, settings: Settings, limits: Limits, notes: list[str]) -> Iterator[Step]:
    if not (m := choose_m(problem, settings, limits, notes)):
        yield verdict.nothing_found(problem.data.p, notes)
        return
    rule, n = _rule(settings, notes), problem.covariance.n
    start, levels, times_s, eigenvalues = make_plan(problem, settings, m, notes)
    planned = planned_steps(eigenvalues, start.m, n) if settings.stop == "theory" else None
    stopping = Stopping(tolerance(n), settings.max_iter, planned)

    yield start

    last = start
    for index, iterate in enumerate(algorithm_1(times_s, start, rule, levels), 1):
        last = Step(**vars(iterate), index=index, stage=Stage.THRESHOLD)
        if reason := stopping.reason(last):
            break
        yield last
    if closing := _closing_step(problem, settings, start.m, last, notes):
        yield last
        assert closing.stop_reason is not None
        reason = closing.stop_reason
        last = replace(closing, change=loss(last.working_basis, closing.working_basis))

    assert reason is not None
    notes += verdict.stop_notes(reason, last, start.m, settings)
    yield replace(last, stop_reason=StopReason.WIPED_OUT if last.m < start.m else reason)


def _rule(settings: Settings, notes: list[str]) -> Rule:
    if not callable(settings.threshold):
        return RULES[settings.threshold]
    rule = checked(settings.threshold)
    if not meets_condition(rule):
        notes.append(
            "Your threshold function breaks the paper's condition (zero up to the level, and no "
            "entry moved by more than the level), so its theorems do not apply."
        )
    return rule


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
        limit = problem.pca(m).vectors
        return Step.of(limit, index=index, stage=Stage.EXACT, stop_reason=StopReason.CONVERGED)
    # Other rules shrink on purpose, and the ascent would undo that.
    if allowed is None or settings.threshold != "hard":
        return None
    climb = ascend(covariance, last.loadings, problem.pca(m), allowed, settings.max_iter)
    if climb is None:
        return None
    reason = StopReason.CONVERGED if climb.settled else StopReason.MAX_ITER
    ancestors = closest_columns(climb.loadings, last.loadings) if last.m == m else None
    return Step.of(climb.loadings, ancestors, index=index, stage=Stage.ASCENT, stop_reason=reason)
