"""Add one component at a time, for as long as the evidence rises by more than chance allows."""

from collections.abc import Callable, Sequence

import numpy as np

from spca_core.extensions.adaptive.cells import Cells
from spca_core.extensions.adaptive.starts import best_start, unit_length
from spca_core.extensions.adaptive.sweep import Model, blank, posterior, sweep
from spca_core.extensions.parallel_analysis import from_one_observation
from spca_core.extensions.refinement import quartimax
from spca_core.method.arrays import Array, Indices

MOST_DENSE = 10  # real tables have no end of dense components
_SPARE = 3  # components beyond a given m, which would otherwise pass for noise
_TRIAL_SWEEPS = 4
_USUAL_FDR = 0.05  # so that the rate asked for changes the lists and nothing else
_FEWEST_LISTED = 3
_SHUFFLES = 10
_CLEAR_LEAD = 40.0  # in evidence, over one shuffled table
_NEIGHBOURS = 256  # pairs that are sampled

# The cells before cleaning, given Z and B: what stands in for a missing cell may depend on them.
Observed = Callable[[Array, Array], Cells]


class Search:
    """A model, and the cleaned cells that it was fitted to. Both change as the search goes on."""

    def __init__(self, observed: Observed, n: int, bands: Sequence[Indices], seed: int) -> None:
        nothing = np.zeros((n, 0)), np.zeros((sum(map(len, bands)), 0))
        self.bands = bands
        self.cells = observed(*nothing).cleaned(*nothing)
        self.model = blank(self.cells, bands)
        self._observed, self._rng = observed, np.random.default_rng(seed)
        self._chance_gains: list[float] = []

    def grow(self, wanted: int | None, most: int, starts: Array) -> None:
        """Find the `wanted` components, or all up to `most`. `starts` are directions to try."""
        while True:
            m, dense = self.model.m, self.model.dense.any()
            if wanted is None:
                enough = min(most, MOST_DENSE) if dense else most
            else:
                enough = wanted if dense else wanted + _SPARE
            if m >= enough or not self.add(starts, asked_for=m < (wanted or 0)):
                return

    def add(self, starts: Array, asked_for: bool = False) -> bool:
        """Whether one more component was found. One that was asked for needs less evidence."""
        cells, before = self.cells, self.model
        if before.m + 2 > min(cells.n - cells.centred, cells.p):
            return False
        residual = _residual(cells, before)
        after = _with_one_more(cells, residual, self.bands, before, starts)
        if after.listed(_USUAL_FDR).sum(axis=0).min() < _FEWEST_LISTED - asked_for:
            return False
        if from_one_observation(after.scores).any():
            return False
        gain = after.evidence - before.evidence
        if not asked_for and gain <= max(_gain_from_neighbours(residual, after), 0.0):
            return False
        if not self._beats_chance(gain):
            return False
        self.model = after
        self.clean()
        self.sweep()
        return True

    def clean(self) -> None:
        """Weigh and clip afresh, by what the model leaves over."""
        fitted = self.model.scores / np.sqrt(self.cells.weights)[:, None], self.model.loadings
        self.cells = self._observed(*fitted).cleaned(*fitted)

    def sweep(self) -> None:
        self.model = sweep(self.cells, self.bands, self.model.loadings, self.model.noise)

    def _beats_chance(self, gain: float) -> bool:
        """Whether no shuffled table gains as much. The closer the call, the more are tried.

        The evidence assumes normal noise. Skewed or rare features line up by chance far more often.
        """
        for tried in range(1, _SHUFFLES + 1):
            if len(self._chance_gains) < tried:
                cells = self.cells.shuffled(self._rng)
                before = blank(cells, self.bands)
                after = _with_one_more(cells, cells, self.bands, before, before.loadings)
                self._chance_gains.append(after.evidence - before.evidence)
            best = max(self._chance_gains[:tried])
            if gain <= best:
                return False
            if gain > best + (2 * max(best, 0.0) + _CLEAR_LEAD) / tried:
                return True
        return False


def _with_one_more(
    cells: Cells, residual: Cells, bands: Sequence[Indices], before: Model, starts: Array
) -> Model:
    first = best_start(residual, (blank(residual, bands) if before.m else before).noise, starts)
    after = sweep(cells, bands, np.column_stack([before.loadings, first]), before.noise)
    for number in range(_TRIAL_SWEEPS):
        loadings = _unmixed(after, bands) if number == 1 else after.loadings
        after = sweep(cells, bands, loadings, after.noise)
    return after


def _residual(cells: Cells, model: Model) -> Cells:
    """What least squares on the scores leaves. Shrinkage would leave a trace of them."""
    if not model.m:
        return cells
    products, _ = cells.leftover(model.scores, model.loadings)
    inverse = np.linalg.pinv(model.scores.T @ model.scores, hermitian=True)
    rest = products @ inverse * (cells.n / cells.counts[:, None])
    return cells.without(model.scores, model.loadings + rest)


def _unmixed(model: Model, bands: Sequence[Indices]) -> Array:
    """The loadings, rotated if that makes them sparser. Rotation leaves the likelihood alone."""
    if model.m < 2:
        return model.loadings
    units = 1 / np.sqrt(model.noise)[:, None]
    rotation = quartimax(model.loadings * units, rounds=15)
    seen = model.estimates * units * np.sqrt(len(model.scores))
    sparser = posterior(seen @ rotation, bands).log_density > posterior(seen, bands).log_density
    return model.loadings @ rotation if sparser else model.loadings


def _gain_from_neighbours(residual: Cells, model: Model) -> float:
    """What the last component's evidence owes to a correlation that all neighbours share.

    Such noise has a small component at every place along the table, and none is a finding.
    """
    members = np.flatnonzero(model.listed(_USUAL_FDR)[:, -1])
    if len(members) > min(residual.p / 10, _NEIGHBOURS):
        return 0.0
    pairs = np.linspace(0, residual.p - 2, min(residual.p - 1, _NEIGHBOURS)).astype(np.intp)
    left, right = (unit_length(residual.columns(features)) for features in (pairs, pairs + 1))
    correlation = np.median(np.sum(left * right, axis=0)).clip(-0.999, 0.999)
    direction = unit_length(model.loadings[members, -1] / np.sqrt(model.noise[members]))
    expected = direction @ correlation ** np.abs(members - members[:, None]) @ direction
    found = np.sum((unit_length(residual.columns(members)) @ direction) ** 2)
    # The log-likelihood of the variance that was found, under that noise and under white noise.
    return float(residual.n / 2 * (found - found / expected - np.log(expected)))
