"""Many settings on one Problem: each fitted to all the data, then to each fold."""

from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from spca_core.analysis import Problem, steps
from spca_core.extensions.step import Step
from spca_core.limits import DEFAULT_LIMITS, Limits
from spca_core.method.arrays import Array
from spca_core.method.subspace import loss
from spca_core.settings import Settings
from spca_core.studies.heldout import FOLDS, Folds


class Fitted(NamedTuple):
    """One setting on all the data."""

    features: int
    complete: bool  # no component was wiped out
    loss: float  # NaN without a truth


# A Fitted for each setting, then fold after fold a held-out share for each.
Trial = Fitted | float


@dataclass(frozen=True)
class Sweep:
    """Settings that share their preparation and m, and whether to cross-validate them."""

    variants: tuple[Settings, ...]
    cross_validated: bool = True

    @property
    def fits(self) -> int:
        return len(self.variants) * (1 + FOLDS * self.cross_validated)

    def run(self, problem: Problem, limits: Limits = DEFAULT_LIMITS) -> Iterator[Trial]:
        return (trial for trial in self.run_pausing(problem, limits) if trial is not None)

    def run_pausing(
        self, problem: Problem, limits: Limits = DEFAULT_LIMITS
    ) -> Iterator[Trial | None]:
        """The trials, with a None after each iteration so that a slow fit can be interrupted.

        Going fold by fold poses each one once, and needs only one in memory.
        """
        variants = [_shortcut(variant, problem) for variant in self.variants]
        for variant in variants:
            last = yield from _fit(problem, variant, limits)
            yield _measure(problem, last, int(variant.m))
        for fold in Folds(problem, variants[0], limits=limits) if self.cross_validated else ():
            for variant in variants:
                last = yield from _fit(fold.problem, variant, limits)
                yield fold.unseen.share(last.basis)

    def scores(self, trials: Sequence[Trial]) -> "Scores":
        """What the trials so far say. A fold counts once every setting has been tried on it."""
        count = len(self.variants)
        fitted = np.full((count, len(Fitted._fields)), np.nan)
        for row, trial in zip(fitted, islice(trials, count), strict=False):
            row[:] = trial
        features, complete, losses = fitted.T
        shares = np.array(trials[count : len(trials) // count * count], dtype=np.float64)
        finished = len(trials) == self.fits
        return Scores(features, complete == 1, losses, shares.reshape(-1, count), finished)


class Scores(NamedTuple):
    """One entry for each setting, NaN until it is known."""

    features: Array
    complete: Array
    loss: Array
    shares: Array  # of held-out variance, with a row for each fold
    finished: bool

    @property
    def held_out(self) -> Array:
        if not len(self.shares):
            return np.full_like(self.features, np.nan)
        return np.asarray(self.shares.mean(axis=0))

    @property
    def by_loss(self) -> bool:
        return bool(np.isfinite(self.loss).any())

    @property
    def quality(self) -> Array:
        """The loss when the truth is known, and otherwise the held-out variance."""
        return self.loss if self.by_loss else self.held_out

    def part(self, which: slice) -> "Scores":
        fitted = self.features[which], self.complete[which], self.loss[which]
        return Scores(*fitted, self.shares[:, which], self.finished)


def true_basis(problem: Problem, m: int) -> Array | None:
    """None also when m exceeds the number of spikes, where every fit has a loss of 1."""
    truth = problem.truth
    return None if truth is None or m > truth.shape[1] else truth[:, :m]


def _fit(problem: Problem, settings: Settings, limits: Limits) -> Generator[None, None, Step]:
    run = steps(problem, settings, limits, notes=[])
    while (step := next(run)).stop_reason is None:
        yield None
    return step


def _measure(problem: Problem, step: Step, m: int) -> Fitted:
    truth = true_basis(problem, m)
    distance = np.nan if truth is None else loss(step.working_basis, truth)
    return Fitted(len(step.support), step.m == m, distance)


def _shortcut(settings: Settings, problem: Problem) -> Settings:
    """Without thresholding the iteration ends at ordinary PCA, so go straight there."""
    budget = settings.n_nonzero
    dense = settings.gamma == 0 if budget is None else budget == len(problem.covariance.features)
    return replace(settings, method="pca", n_nonzero=None) if dense else settings
