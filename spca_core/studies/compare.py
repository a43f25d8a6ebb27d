"""Every method on one data set, under the same settings."""

import sys
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd

from spca_core.analysis import Problem, Result, solve
from spca_core.extensions.step import Step
from spca_core.method.arrays import Array
from spca_core.method.subspace import nonzero_rows
from spca_core.settings import Settings
from spca_core.studies.averages import averaged
from spca_core.studies.contenders import CONTENDERS, REFINED, settings_for
from spca_core.studies.heldout import FOLDS, Folds
from spca_core.studies.tuning import resolve_gamma

Yardstick = Literal["loss", "held_out", "variance"]

TRUTH = "truth"
_REPEATS, _REPEAT_SECONDS = 3, 0.2  # a quick fit is timed again, since one timing is noisy
# The thread's own time leaves out waiting for other sessions. Windows counts it too coarsely.
_clock = time.perf_counter if sys.platform == "win32" else time.thread_time


@dataclass(frozen=True, eq=False, kw_only=True)
class Entry:
    """What a comparison keeps of one method's fit."""

    method: str
    step: Step  # the last
    loss: float | None
    variance: float  # the share of the fitted data's that the subspace keeps
    seconds: float
    notes: tuple[str, ...]
    held_out: tuple[float, ...] = ()  # the same share in each fold's unseen rows

    def component(self, j: int) -> Array | None:
        """Loading j in the input's own features, or None if it was wiped out."""
        column = self.step.loadings[:, self.step.components == j]
        if not column.size:
            return None
        return (self.step.to_features(column) if self.step.to_features else column)[:, 0]


def yardstick(problem: Problem, m: int) -> Yardstick:
    """The best measure of accuracy that these data allow at dimension m."""
    if problem.truth is not None and m <= problem.truth.shape[1]:
        return "loss"
    return "held_out" if problem.data.n >= FOLDS else "variance"


def comparison(problem: Problem, settings: Settings) -> Iterator[Entry]:
    """An entry for each contender; then each again with its held-out variance, if that is the
    yardstick. m must be a number by now."""
    settings, _ = resolve_gamma(problem, settings_for("itspca", settings))
    entries = []
    for method in CONTENDERS:
        entries.append(_entry(problem, method, settings))
        yield entries[-1]
    if yardstick(problem, int(settings.m)) == "held_out":
        folds = Folds(problem, settings)
        for entry in entries:
            shares = folds.held_out(settings_for(entry.method, settings))
            yield replace(entry, held_out=tuple(shares))


def latest(entries: Sequence[Entry]) -> list[Entry]:
    """The fullest entry that `comparison` has given so far for each method."""
    return list({entry.method: entry for entry in entries}.values())


def timed_fit(problem: Problem, settings: Settings) -> tuple[Result, float]:
    """A fit, and the seconds up to its last step, which leaves out the checks that follow."""
    forgetful = replace(problem)  # remembers nothing from another fit
    ticks = [_clock()]
    result = solve(forgetful, settings, on_step=lambda _: ticks.append(_clock()))
    return result, ticks[-1] - ticks[0]


def _entry(problem: Problem, method: str, settings: Settings) -> Entry:
    own = settings_for(method, settings)
    result, seconds = timed_fit(problem, own)
    timings = [seconds]
    while len(timings) < _REPEATS and sum(timings) < _REPEAT_SECONDS:
        timings.append(timed_fit(problem, own)[1])
    return Entry(
        method=method,
        step=result.history[-1],
        loss=result.loss if yardstick(problem, int(settings.m)) == "loss" else None,
        variance=result.subspace_variance_ratio,
        seconds=min(timings),
        notes=tuple(result.notes),
    )


def scoreboard(entries: Sequence[Entry]) -> pd.DataFrame:
    """A row for each method. A measure that was not taken is NaN."""
    board = pd.DataFrame(
        {
            "method": [entry.method for entry in entries],
            "components": [entry.step.m for entry in entries],
            "loss": np.array([entry.loss for entry in entries], dtype=float),
            "variance": [entry.variance for entry in entries],
            "size": [len(entry.step.support) for entry in entries],
            "seconds": [entry.seconds for entry in entries],
        }
    )
    shares = [(entry.method, share) for entry in entries for share in entry.held_out or [np.nan]]
    held_out = averaged(
        pd.DataFrame(shares, columns=["method", "held_out"]), ["method"], ["held_out"]
    )
    return board.merge(held_out.drop(columns="runs"), on="method")


def shared_features(problem: Problem, entries: Sequence[Entry], m: int) -> pd.DataFrame:
    """How many features each pair of sparse methods selects in common.

    The true support joins them where it is exactly sparse.
    """
    supports = {e.method: e.step.support for e in entries if e.method not in (REFINED, "pca")}
    if problem.truth is not None:
        true_support = nonzero_rows(problem.truth[:, :m])
        if len(true_support) <= problem.data.p // 2 and not problem.wavelets:
            supports[TRUTH] = true_support
    counts = [[len(np.intersect1d(a, b)) for a in supports.values()] for b in supports.values()]
    return pd.DataFrame(counts, index=list(supports), columns=list(supports))
