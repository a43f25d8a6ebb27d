"""The paper's loop, with what real data need before and after it."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from spca_core.analysis import verdict
from spca_core.analysis.dimension import choose_m
from spca_core.analysis.own_rule import checked, meets_condition
from spca_core.analysis.plan import budgets, make_plan
from spca_core.analysis.problem import Problem
from spca_core.extensions.alignment import closest_columns
from spca_core.extensions.ascent import ascend
from spca_core.extensions.parallel_analysis import sparse_noise_edge
from spca_core.extensions.step import Stage, Step, StopReason
from spca_core.extensions.stopping import Stopping, patience
from spca_core.extensions.variance import adjusted_variances
from spca_core.limits import Limits
from spca_core.method.itspca import tolerance
from spca_core.method.theory import planned_steps
from spca_core.method.thresholding import RULES, Rule
from spca_core.settings import Settings

_CUT_SHORT = {
    StopReason.SETTLED: "only components that are noise were still moving",
    StopReason.MAX_ITER: "it had stopped making progress",
}


def steps(problem: Problem, settings: Settings, limits: Limits, notes: list[str]) -> Iterator[Step]:
    if not (m := choose_m(problem, settings, limits, notes)):
        yield verdict.nothing_found(problem.data.p, notes)
        return
    rule, n = _rule(settings, notes), problem.covariance.n
    start, iterates, eigenvalues = make_plan(problem, settings, m, notes)
    planned = planned_steps(eigenvalues, start.m, n) if settings.stop == "theory" else None
    signal = partial(_signal_columns, problem, settings.alpha)
    stopping = Stopping(
        tolerance(n), settings.max_iter, planned, patience(start.p, start.m), signal
    )

    yield start

    last = start
    for index, iterate in enumerate(iterates(start, rule), 1):
        last = Step(**vars(iterate), index=index, stage=Stage.THRESHOLD)
        if reason := stopping.reason(last):
            break
        if _ascends(settings) and stopping.stalled:
            reason = StopReason.MAX_ITER
            break
        yield last
    cut_short = reason in _CUT_SHORT and last.index < settings.max_iter
    if closing := _closing_step(problem, settings, start.m, last, cut_short, notes):
        if reason and cut_short:
            notes.append(
                f"Going beyond the paper, Algorithm 1 gave way to the closing step after "
                f"{last.index} iterations, since {_CUT_SHORT[reason]}."
            )
        yield last
        assert closing.stop_reason is not None
        reason = closing.stop_reason
        last = replace(closing, change=closing.loss_from(last))

    assert reason is not None
    notes += verdict.stop_notes(reason, last, start.m, settings)
    yield replace(last, stop_reason=StopReason.WIPED_OUT if last.m < start.m else reason)


def _signal_columns(problem: Problem, alpha: float, step: Step) -> int:
    """How many leading columns it takes to hold all that stands out from the noise."""
    covariance = problem.covariance
    # A spare column often copies part of a strong one, so count only the variance that it adds.
    added = adjusted_variances(covariance.projected(step.working_basis))
    edges = [sparse_noise_edge(covariance, size) for size in np.count_nonzero(step.rows, axis=0)]
    standing_out = np.flatnonzero(added > edges).max(initial=-1) + 1
    spikes = max(problem.paper_rank(alpha).spikes, problem.parallel_analysis(step.m))
    return int(max(standing_out, np.count_nonzero(step.components < spikes)))


def _ascends(settings: Settings) -> bool:
    # Other rules shrink on purpose, and distinct lists forgo variance. The ascent would undo that.
    return settings.n_nonzero is not None and settings.threshold == "hard" and not settings.distinct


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
    problem: Problem, settings: Settings, m: int, last: Step, cut_short: bool, notes: list[str]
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
    if allowed is None or not _ascends(settings):
        return None
    # An iterate that was still leaping about is a poor start, and the longest to climb from.
    starts = [] if last.m < m or (cut_short and last.change > 0.5) else [last.loadings]
    climb = ascend(covariance, starts, problem.pca(m), allowed, settings.max_iter)
    if climb is None:
        return None
    loadings, settled = climb
    notes.append(
        "Going beyond the paper, a closing ascent raised the variance that the lists keep."
    )
    reason = StopReason.CONVERGED if settled else StopReason.MAX_ITER
    ancestors = closest_columns(loadings, last.loadings) if last.m == m else None
    return Step.of(loadings, ancestors, index=index, stage=Stage.ASCENT, stop_reason=reason)
