"""Algorithm 1 on a small block of S, with the proof afterwards that nothing else would be kept.

Once the iterates move little, only features near their level can enter the support. So the loop
runs ahead on those alone, and at most one product SD checks all its steps. Write each Q = DC + R,
so that SQ = (SD)C + SR, where by Cauchy–Schwarz |(Sr)_v| ≤ √(S_vv r'Sr). An entry that this keeps
inside the band is killed whatever its exact value. A step that fails the check is taken again on
all features, so the iterates do not change.
"""

from collections.abc import Generator, Iterator
from dataclasses import replace

import numpy as np

from spca_core.extensions.covariance import PreparedCovariance, chunks
from spca_core.extensions.eigen import leading
from spca_core.method.arrays import Array, Indices
from spca_core.method.iterate import Iterate
from spca_core.method.itspca import algorithm_1, fixed, tolerance
from spca_core.method.subspace import pad_rows
from spca_core.method.thresholding import Rule

# These decide the speed alone.
_CALM = 0.1  # the change below which an iterate shows where the next ones will be
_DRIFT = 4.0  # standard errors that an entry may still move, for each radian of the last step
_SLACK = 0.05  # the share of a level that the check leaves to the bound
_COLUMNS_AHEAD = 48
_STEPS_THAT_PAY = 4  # for a block and its check


def screened(
    covariance: PreparedCovariance, levels: Array, start: Iterate, rule: Rule
) -> Iterator[Iterate]:
    """The iterates of `algorithm_1` at fixed levels, under a rule that kills all within them."""
    # A larger block would cost more time than a few whole products, or too much memory.
    most_watched = np.sqrt(covariance.p * min(80, covariance.n / 12))
    basis = product = start.working_basis

    def times_s(thin: Array) -> Array:
        nonlocal basis, product
        basis, product = thin, covariance.times(thin)
        return product

    last, pause, paused = start, 0, 0
    while last.m:
        size_before = len(last.support)
        yield (last := next(algorithm_1(times_s, last, rule, fixed(levels))))
        paused += 1
        # The block must hold the last Q too, which is wasteful while a dense start thins out.
        if last.change > _CALM or size_before > 2 * len(last.support) or paused <= pause:
            continue
        if len(watched := _near(covariance, basis, product, last)) > most_watched:
            continue
        last, taken = yield from _Block(covariance, watched, basis, product).run(last, rule, levels)
        # Columns of noise can leap about for good, so each failure doubles the wait.
        pause, paused = 0 if taken >= _STEPS_THAT_PAY else 2 * pause + 1, 0


def _near(covariance: PreparedCovariance, basis: Array, product: Array, step: Iterate) -> Indices:
    """The features of Q, and those whose entry of SQ might yet come close to its level."""
    errors = np.sqrt(np.abs((basis * product).sum(axis=0)) / covariance.n)
    margins = _DRIFT * np.sqrt(step.change) * errors + 2 * _SLACK * step.levels
    reach = np.abs(product.T) + margins[:, None] * np.sqrt(covariance.diagonal)
    return np.flatnonzero(((reach > step.levels[:, None]) | (basis.T != 0)).any(axis=0))


class _Block:
    """S on the watched features, and the whole of SD for directions D in them, with D'SD = I."""

    def __init__(
        self, covariance: PreparedCovariance, watched: Indices, basis: Array, product: Array
    ) -> None:
        self._covariance, self._watched = covariance, watched
        self._block = covariance.block(watched)
        turn = self._to_directions(basis[watched], 1e-6)
        self._directions, self._images = basis[watched] @ turn, turn.T @ product.T

    def run(
        self, start: Iterate, rule: Rule, levels: Array
    ) -> Generator[Iterate, None, tuple[Iterate, int]]:
        """Yield steps until one cannot be proven. Returns the last good one, and their number."""
        watched, settled = self._watched, tolerance(self._covariance.n)
        last, taken = start, 0
        ahead = [replace(start, p=len(watched), support=watched.searchsorted(start.support))]
        for step in algorithm_1(self._block.dot, ahead[0], rule, fixed(levels)):
            ahead.append(step)
            if step.m and step.change > settled and len(ahead) * step.m <= _COLUMNS_AHEAD:
                continue
            proven = self._proven(ahead)
            for good in ahead[1 : proven + 1]:
                yield (last := replace(good, p=start.p, support=watched[good.support]))
            taken += proven
            if proven < len(ahead) - 1:
                break
            ahead = [step]
        return last, taken

    def _proven(self, run: list[Iterate]) -> int:
        """How many steps after the first would have killed all that is not watched."""
        columns = np.hstack([step.working_basis for step in run[:-1]])
        levels = np.concatenate([step.levels for step in run[1:]])
        doubtful, rest = self._first_doubtful(columns, levels)
        if doubtful < len(levels):
            rest = rest[:, doubtful:]
            self._learn(rest @ self._to_directions(rest, 2 * _SLACK * levels.min()))
            doubtful += self._first_doubtful(columns[:, doubtful:], levels[doubtful:])[0]
        return int(np.cumsum([step.m for step in run[:-1]]).searchsorted(doubtful, "right"))

    def _first_doubtful(self, columns: Array, levels: Array) -> tuple[int, Array]:
        """The number of columns for which the bound holds before it first fails, and R."""
        mixtures = self._images[:, self._watched] @ columns
        rest = columns - self._directions @ mixtures
        reach = np.sqrt(np.abs((rest * (self._block @ rest)).sum(axis=0)))
        spread = np.sqrt(self._covariance.diagonal)
        for part in chunks(len(levels), len(spread)):
            bounds = np.abs(mixtures[:, part].T @ self._images) + reach[part, None] * spread
            bounds[:, self._watched] = 0
            if not (holds := bounds.max(axis=1) <= levels[part]).all():
                return part.start + int(holds.argmin()), rest
        return len(levels), rest

    def _learn(self, directions: Array) -> None:
        if directions.size:
            images = self._covariance.times(pad_rows(directions, self._watched, self._covariance.p))
            self._directions = np.hstack([self._directions, directions])
            self._images = np.vstack([self._images, images.T])

    def _to_directions(self, columns: Array, least: float) -> Array:
        """From columns to their principal directions under S whose spread is above `least`."""
        variances, turn = leading(columns.T @ self._block @ columns, columns.shape[1])
        wide = variances > least**2
        return np.asarray(turn[:, wide] / np.sqrt(variances[wide]))
