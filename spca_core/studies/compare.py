"""Every method on one data set, under the same settings."""

import sys
import time
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal

import numpy as np
import pandas as pd

from spca_core.analysis import Problem, Result, solve
from spca_core.extensions.step import Step
from spca_core.method.arrays import Array, Indices
from spca_core.method.subspace import nonzero_rows
from spca_core.settings import Settings
from spca_core.studies.averages import averaged
from spca_core.studies.contenders import REFINED, contenders_for, settings_for
from spca_core.studies.heldout import FOLDS, Folds
from spca_core.studies.tuning import resolve_auto

Yardstick = Literal["loss", "held_out", "variance"]
Memory = Callable[[str, Hashable, Callable[[], Any]], Any]

TRUTH = "truth"
_OF_THE_LOOP = ("gamma", "threshold", "start", "stop", "max_iter")
_IGNORED = dict.fromkeys(("augspca", "dtspca"), _OF_THE_LOOP) | dict.fromkeys(
    ("corspca", "dtspca_trimmed", "pca"), (*_OF_THE_LOOP, "alpha")
)
_REPEATS, _REPEAT_SECONDS = 3, 0.2  # a quick fit is timed again, since one timing is noisy
# The thread's own time leaves out waiting for other sessions. Windows counts it too coarsely.
_clock = time.perf_counter if sys.platform == "win32" else time.thread_time


@dataclass(frozen=True, eq=False, kw_only=True)
class Entry:
    """What a comparison keeps of one method's fit."""

    method: str
    step: Step  # the last
    support: Indices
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


def comparison(
    problem: Problem, settings: Settings, memory: Memory = lambda name, key, work: work()
) -> Iterator[Entry]:
    """An entry for each contender; then each again with its held-out variance, if that is the
    yardstick. m must be a number by now.

    Each piece of work goes through `memory(name, key, work)`, which may answer from an earlier
    comparison on the same data. The key holds only the settings that the work reads.
    """
    settings = settings_for("itspca", settings)
    settings, _ = memory("resolved", settings, partial(resolve_auto, problem, settings))
    own = {method: _read_by(method, settings) for method in contenders_for(problem)}
    entries = []
    for method in own:
        entries.append(memory(method, own[method], partial(_entry, problem, method, own[method])))
        yield entries[-1]
    if yardstick(problem, int(settings.m)) == "held_out":
        folds = Folds(problem, settings)
        for entry in entries:
            fit = own[entry.method]
            shares = memory(f"{entry.method} held out", fit, partial(folds.held_out, fit))
            yield replace(entry, held_out=tuple(shares))


def _read_by(contender: str, settings: Settings) -> Settings:
    """The contender's settings, with those that it ignores put back to their defaults."""
    own, usual = settings_for(contender, settings), Settings()
    ignored = [*_IGNORED.get(own.method, ()), *["fdr"] * (own.method != "adaptive")]
    return replace(own, **{name: getattr(usual, name) for name in ignored})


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
    result, seconds = timed_fit(problem, settings)
    timings = [seconds]
    while len(timings) < _REPEATS and sum(timings) < _REPEAT_SECONDS:
        timings.append(timed_fit(problem, settings)[1])
    return Entry(
        method=method,
        step=result.history[-1],
        # Refinement is compared as the dense fit that it is; the adaptive method reports a list.
        support=result.support if method == "adaptive" else result.history[-1].support,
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
            "size": [len(entry.support) for entry in entries],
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
    supports = {e.method: e.support for e in entries if e.method not in (REFINED, "pca")}
    if problem.truth is not None:
        true_support = nonzero_rows(problem.truth[:, :m])
        if len(true_support) <= problem.data.p // 2 and not problem.wavelets:
            supports[TRUTH] = true_support
    counts = [[len(np.intersect1d(a, b)) for a in supports.values()] for b in supports.values()]
    return pd.DataFrame(counts, index=list(supports), columns=list(supports))
