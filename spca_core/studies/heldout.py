"""Cross-validation: how much of the variance of unseen observations a fit keeps."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse

from spca_core.analysis import Problem, pose, steps
from spca_core.analysis.dimension import choose_m
from spca_core.caching import cached_property
from spca_core.data.dataset import Dataset
from spca_core.data.moments import column_moments
from spca_core.data.preparation import Preparation
from spca_core.errors import InputError
from spca_core.extensions.covariance import chunks
from spca_core.extensions.step import Step
from spca_core.limits import DEFAULT_LIMITS, Limits
from spca_core.method.arrays import Array, Indices
from spca_core.settings import Settings
from spca_core.studies.contenders import with_m

FOLDS = 5
_REMEMBERED_CELLS = 2**24  # beyond this, only one fold is in memory at a time


def last_step(problem: Problem, settings: Settings, limits: Limits = DEFAULT_LIMITS) -> Step:
    """Where a fit ends, without the history, scores and notes of a Result."""
    return deque(steps(problem, settings, limits, notes=[]), maxlen=1).pop()


def with_fixed_m(problem: Problem, settings: Settings, limits: Limits = DEFAULT_LIMITS) -> Settings:
    """`settings` with the m that all the data give. It stays "auto" if they give none."""
    if settings.method == "adaptive" and settings.m == "auto":  # which has a rule of its own
        m = last_step(problem, settings, limits).m
    else:
        m = choose_m(problem, settings, limits, notes=[])
    return with_m(settings, m) if m else settings


@dataclass(frozen=True, eq=False)
class Unseen:
    """Rows that a fit did not see, and the preparation that it learnt without them."""

    preparation: Preparation
    rows: Any

    @cached_property
    def length(self) -> float:
        """The root of the prepared rows' sum of squares."""
        preparation, (n, p) = self.preparation, self.rows.shape
        if not scipy.sparse.issparse(self.rows):
            return _length(
                [_length(preparation.apply(self.rows, np.arange(n)[part])) for part in chunks(n, p)]
            )
        mean, spread = column_moments(preparation.rowwise.apply(self.rows))
        return _length(np.sqrt(n) * np.hypot(spread, mean - preparation.mean) * preparation.weights)

    def share(self, basis: Array) -> float:
        """The share of their variance that lies in the span of an orthonormal basis."""
        if not self.length or not basis.size:
            return 0.0
        return min((_length(self.preparation.project(self.rows, basis)) / self.length) ** 2, 1.0)


def _length(entries: Any) -> float:
    """Safe where the squares would overflow or vanish."""
    largest = np.abs(entries).max()
    return float(largest and largest * np.linalg.norm(entries / largest))


@dataclass(frozen=True, eq=False)
class Fold:
    """A Problem posed on the training rows, and the rows that it never saw."""

    problem: Problem
    unseen: Unseen


class Folds:
    """A split of the observations. Centring, scaling and filling are learnt inside each fold.

    Parameters
    ----------
    problem : Problem
        All the data, posed with `settings.for_data`.
    settings : Settings
        Gives the preparation, and the seed of the split.
    count : int
        The number of folds.
    """

    def __init__(
        self,
        problem: Problem,
        settings: Settings,
        count: int = FOLDS,
        limits: Limits = DEFAULT_LIMITS,
    ) -> None:
        require_observations(problem, max(count, 4), "Cross-validation")
        self._problem, self._settings, self._limits = problem, settings, limits
        self._fold_of = np.random.default_rng(settings.random_state).permutation(problem.data.n)
        self._fold_of %= count
        self._count = count

    def __iter__(self) -> Iterator[Fold]:
        """Poses the folds one at a time, and keeps none."""
        return map(self._pose, range(self._count))

    def held_out(self, settings: Settings) -> Array:
        """Each fold's share of held-out variance that a fit keeps. γ must be a number."""
        settings = with_fixed_m(self._problem, settings, self._limits)
        if settings.m == "auto":
            return np.zeros(self._count)
        small = self._problem.data.values.size * self._count <= _REMEMBERED_CELLS
        return np.array(
            [
                fold.unseen.share(last_step(fold.problem, settings, self._limits).basis)
                for fold in (self._all if small else self)
            ]
        )

    @cached_property
    def _all(self) -> list[Fold]:
        return list(self)

    def _pose(self, number: int) -> Fold:
        unseen = self._fold_of == number
        trained = pose_rows(self._problem, self._settings, np.flatnonzero(~unseen))
        rows = _cleaned_rows(self._problem, np.flatnonzero(unseen))
        return Fold(trained, Unseen(trained.preparation, rows))


def require_observations(problem: Problem, fewest: int, purpose: str) -> None:
    if problem.data.covariance_n is not None:
        raise InputError(
            f"{purpose} needs the observations, and the data are a covariance matrix. Give the "
            "observations instead."
        )
    if problem.data.n < fewest:
        raise InputError(
            f"{purpose} needs at least {fewest} observations, and there are {problem.data.n}. "
            "Give more observations."
        )


def pose_rows(problem: Problem, settings: Settings, rows: Indices) -> Problem:
    """The Problem of some of the observations, which learns nothing about features from others."""
    data = problem.data
    part = Dataset(
        values=_cleaned_rows(problem, rows),
        feature_names=data.feature_names,
        sample_names=[data.sample_names[row] for row in rows],
    )
    try:
        return pose(
            part,
            settings.for_data._replace(log=False, normalize=None, min_count=0, difference=False),
        )
    except InputError as error:
        raise InputError(
            "Too little varies once some observations are left out. Give more observations that "
            "differ from each other."
        ) from error


def _cleaned_rows(problem: Problem, rows: Indices) -> Any:
    """Rows after the steps that must not depend on the split: which logarithm is taken,
    which row a difference is from, and which features are set aside."""
    preparation = problem.preparation
    values, in_use = preparation.rowwise.apply(problem.data.values, rows), preparation.weights != 0
    if in_use.all():
        return values
    return (
        (values * in_use).tocsr() if scipy.sparse.issparse(values) else np.where(in_use, values, 0)
    )
