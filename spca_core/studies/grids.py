"""γ against a second setting: α, or the thresholding rule."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from spca_core.analysis import Problem
from spca_core.method.arrays import Array
from spca_core.method.thresholding import RULES
from spca_core.settings import Settings
from spca_core.studies.heldout import last_step
from spca_core.studies.sweep import Scores, Sweep, true_basis
from spca_core.studies.tuning import choose, gammas

ALPHAS = (1.0, 2.0, 3.0, 4.0, 6.0)


class Grid(NamedTuple):
    """Cross-validated only where there is no truth to measure against."""

    rows: Sequence[Any]
    gammas: Sequence[float]
    sweep: Sweep

    def by_row(self, scores: Scores) -> list[Scores]:
        width = len(self.gammas)
        return [scores.part(slice(i * width, (i + 1) * width)) for i in range(len(self.rows))]


def suggested(scores: Scores) -> int:
    """The setting of lowest loss or, without a truth, the cross-validated one.

    The first setting of a grid is among its densest, and stands in for ordinary PCA.
    """
    return int(np.nanargmin(scores.loss)) if scores.by_loss else choose(scores).chosen


def alpha_grid(problem: Problem, base: Settings) -> Grid:
    # Every other γ, which takes in 0.5, 1, 1.5, 2 and 3.
    return _grid(problem, base, "alpha", ALPHAS, gammas(problem)[1::2])


def rule_grid(problem: Problem, base: Settings) -> Grid:
    return _grid(problem, base, "threshold", tuple(RULES), gammas(problem))


def _grid(
    problem: Problem, base: Settings, setting: str, rows: Sequence[Any], columns: Sequence[float]
) -> Grid:
    variants = [replace(base, gamma=gamma, **{setting: row}) for row in rows for gamma in columns]
    return Grid(rows, columns, Sweep(tuple(variants), true_basis(problem, int(base.m)) is None))


class RuleFit(NamedTuple):
    rule: str
    features: int
    first: Array  # the first component in the input's own features; zero if there is none


def fit_each_rule(problem: Problem, settings: Settings) -> Iterator[RuleFit]:
    """The same fit under each rule, with signs that agree."""
    reference = np.zeros(problem.data.p)
    for rule in RULES:
        step = last_step(problem, replace(settings, threshold=rule))
        first = step.basis[:, 0] if step.m else np.zeros(problem.data.p)
        reference = reference if reference.any() else first
        yield RuleFit(rule, len(step.support), first * np.copysign(1, first @ reference))
