"""What happened along a run, step by step: the numbers behind the player and its table."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from spca_core.analysis.result import Result
from spca_core.caching import cached_property
from spca_core.extensions.step import Stage, Step
from spca_core.extensions.variance import beyond_earlier_scores
from spca_core.method.arrays import Array, Indices
from spca_core.method.subspace import loss
from spca_core.method.theory import high_signal_set


def degrees(these: list[Array], those: list[Array], count: int) -> Array:
    """For each pair of bases, `count` canonical angles, largest first.

    A direction that one basis lacks is at 90°. Sines come from the part of the smaller basis that
    lies outside the larger, since cosines alone lose small angles.
    """
    inside, outside = np.zeros((2, len(these), count, count))
    outside[:] = np.eye(count)
    for k, pair in enumerate(zip(these, those, strict=True)):
        small, large = sorted(pair, key=lambda basis: basis.shape[1])
        overlap, m = large.T @ small, small.shape[1]
        rest = small - large @ overlap
        inside[k, :m, :m], outside[k, :m, :m] = overlap.T @ overlap, rest.T @ rest
    squares = np.linalg.eigvalsh(outside)[:, ::-1], np.linalg.eigvalsh(inside)
    return np.asarray(np.degrees(np.arctan2(*np.sqrt(np.maximum(squares, 0.0)))))


@dataclass(frozen=True, eq=False)
class Trace:
    """Arrays have one row for each of `steps`, which are some or all of the result's history."""

    result: Result
    steps: tuple[Step, ...]

    @classmethod
    def of(cls, result: Result, most: int | None = None) -> "Trace":
        """With `most`, a long run is sampled: densely at first, where most of it happens."""
        history = result.history
        if most is None or len(history) <= most:
            return cls(result, history)
        later = np.geomspace(most // 3, len(history) - 2, most - most // 3 - 1).round()
        chosen = sorted({*range(most // 3), *map(int, later), len(history) - 1})
        return cls(result, tuple(history[k] for k in chosen))

    def ending(self) -> "Trace":
        """Only the steps that a picture of the last one draws on."""
        thresholded = [step for step in self.steps if step.stage == Stage.THRESHOLD]
        alive = [step for step in self.steps if step.m]
        needed = {*thresholded[-1:], *alive[-1:], self.steps[-1]}
        return Trace(self.result, tuple(step for step in self.steps if step in needed))

    @property
    def m(self) -> int:
        """The dimension that the run set out with."""
        return self.result.history[0].m

    @cached_property
    def bases(self) -> list[Array]:
        return [step.working_basis for step in self.steps]

    @cached_property
    def previous(self) -> list[Step | None]:
        """The iterate just before each step, where the history holds it."""
        by_index = {step.index: step for step in self.result.history}
        return [by_index.get(step.index - 1) for step in self.steps]

    @cached_property
    def truth(self) -> Array | None:
        """The true basis of dimension m, or as much of it as there are spikes."""
        truth = self.result.problem.truth
        return None if truth is None else truth[:, : self.m]

    @cached_property
    def angles_to_truth(self) -> Array | None:
        if self.truth is None:
            return None
        return degrees(self.bases, [self.truth] * len(self.steps), self.m)

    @cached_property
    def losses(self) -> Array | None:
        angles = self.angles_to_truth
        return None if angles is None else np.sin(np.radians(angles[:, 0])) ** 2

    @cached_property
    def pca_loss(self) -> float | None:
        if self.truth is None:
            return None
        if self.truth.shape[1] < self.m:  # known without PCA, which is slow among noise
            return 1.0
        return loss(self.result.problem.pca(self.m).vectors, self.truth)

    @cached_property
    def angles_to_final(self) -> Array:
        return degrees(self.bases, self.bases[-1:] * len(self.steps), self.m)

    @cached_property
    def angles_to_previous(self) -> Array:
        earlier = [
            before.working_basis if before else basis
            for basis, before in zip(self.bases, self.previous, strict=True)
        ]
        angles = degrees(self.bases, earlier, self.m)
        angles[[before is None for before in self.previous]] = np.nan
        return angles

    @cached_property
    def supports(self) -> list[Indices]:
        """A refined step is dense, and reports the sparse support that it came from."""
        sparse = self.result.support
        return [sparse if step.stage == Stage.REFINED else step.support for step in self.steps]

    @cached_property
    def _selected(self) -> NDArray[np.bool_]:
        selected = np.zeros((len(self.steps), self.result.data.p), dtype=bool)
        for row, support in zip(selected, self.supports, strict=True):
            row[support] = True
        return selected

    @cached_property
    def sizes(self) -> Indices:
        return np.array([len(support) for support in self.supports])

    @cached_property
    def entered(self) -> Indices:
        """Features gained since the step before in `steps`."""
        return np.append(0, np.count_nonzero(self._selected[1:] > self._selected[:-1], axis=1))

    @cached_property
    def left(self) -> Indices:
        return self.entered - np.diff(self.sizes, prepend=self.sizes[0])

    @cached_property
    def high_signal(self) -> Indices | None:
        """The paper's set H at β = 1."""
        problem, model = self.result.problem, self.result.data.simulation
        if problem.truth is None or model is None:
            return None
        return high_signal_set(problem.truth, model.relative_spikes, model.n)

    @cached_property
    def in_high_signal(self) -> Indices | None:
        if self.high_signal is None:
            return None
        return np.asarray(self._selected[:, self.high_signal].sum(axis=1))

    def products(self) -> list[Array | None]:
        """T = SQ for each step that thresholded one, with a column for each column of that Q.

        The history is kept small by leaving these out; one wide product brings them all back.
        """
        sources = {
            k: before.working_basis
            for k, (step, before) in enumerate(zip(self.steps, self.previous, strict=True))
            if before and step.stage == Stage.THRESHOLD
        }
        if not sources:
            return [None] * len(self.steps)
        wide = self.result.problem.covariance.times(np.hstack(list(sources.values())))
        ends = np.cumsum([basis.shape[1] for basis in sources.values()])
        found = dict(zip(sources, np.hsplit(wide, ends[:-1]), strict=True))
        if self.result.settings.has_distinct_lists:
            found = {k: beyond_earlier_scores(sources[k], found[k]) for k in found}
        return [found.get(k) for k in range(len(self.steps))]
