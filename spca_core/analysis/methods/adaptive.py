"""Beyond the paper: ITSPCA, then a sweep that learns each feature's noise and a prior."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from spca_core.analysis.methods import itspca
from spca_core.analysis.problem import Problem
from spca_core.extensions.refinement import observe
from spca_core.extensions.shrinkage import learn_pooled
from spca_core.extensions.step import Learnt, Stage, Step
from spca_core.limits import Limits
from spca_core.method.subspace import independent_columns, loss
from spca_core.settings import Settings


def steps(problem: Problem, settings: Settings, limits: Limits, notes: list[str]) -> Iterator[Step]:
    for last in itspca.steps(problem, settings, limits, notes):
        yield replace(last, stop_reason=None) if last.m else last
    if not last.m:
        return
    covariance, fdr = problem.covariance, getattr(settings, "fdr", 0.05)
    observed = observe(covariance, last.working_basis)
    nulls = np.column_stack([learn_pooled(y).chance_of_zero(y) for y in observed.T])
    columns = observed * (nulls <= fdr)
    alive = independent_columns(columns)
    learnt = Learnt(1 - nulls[:, alive], np.ones(covariance.n), covariance.diagonal, fdr)
    step = Step.of(columns[:, alive], last.components[alive], stage=Stage.ADAPTIVE, learnt=learnt)
    change = loss(last.working_basis, step.working_basis)
    yield replace(step, index=last.index + 1, change=change, stop_reason=last.stop_reason)
