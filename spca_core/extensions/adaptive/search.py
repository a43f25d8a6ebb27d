"""Add one component at a time, for as long as the evidence rises by more than chance allows."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from spca_core.extensions.adaptive.cells import Cells
from spca_core.extensions.adaptive.starts import ranked_starts, unit_length
from spca_core.extensions.adaptive.sweep import Model, blank, each_times, inverted, posterior, sweep
from spca_core.extensions.parallel_analysis import from_one_observation
from spca_core.extensions.refinement import quartimax
from spca_core.method.arrays import Array, Indices
from spca_core.method.subspace import pad_rows

MOST_DENSE = 10  # real tables have no end of dense components
_SPARE = 3  # components beyond a given m, which would otherwise pass for noise
_TRIAL_SWEEPS, _SLIGHT = 6, 0.05
_USUAL_FDR = 0.05  # so that the rate asked for changes the lists and nothing else
_FEWEST_LISTED = 3
_MOST_STARTS = 6  # kept for the next round
_SHUFFLES = 10
_CLEAR_LEAD = 40.0  # in evidence, over one shuffled table
_NEIGHBOURS = 256  # pairs that are sampled
_FEWEST_TIED, _SLIGHT_TIE = 50, 0.1  # among fewer features, tied noise is as good as a component


class Search:
    """A model, and the cleaned cells that it was fitted to. Both change as the search goes on.

    Parameters
    ----------
    observed : callable
        The cells before cleaning, given Z and B: what stands in for a cell may depend on them.
    bands : sequence of index arrays
        The features that share a prior.
    noise_along : callable, optional
        The noise variance of a weighted sum of features, if they are known to share noise.
    """

    def __init__(
        self,
        observed: Callable[[Array, Array], Cells],
        n: int,
        bands: Sequence[Indices],
        seed: int,
        noise_along: Callable[[Array], float] | None = None,
    ) -> None:
        nothing = np.zeros((n, 0)), np.zeros((sum(map(len, bands)), 0))
        self.bands = bands
        self._observed, self._rng = observed, np.random.default_rng(seed)
        self._noise_along = noise_along
        self.cells = self._cleaned(*nothing)
        self.model = blank(self.cells, bands)
        self._starts = self.model.loadings
        self._by_chance: list[tuple[float, float]] = []  # a gain and a breadth for each shuffle

    def grow(self, wanted: int | None, most: int, starts: Array) -> None:
        """Find the `wanted` components, or all up to `most`. `starts` are directions to try."""
        self._starts = starts
        while True:
            m, dense = self.model.m, self.model.dense.any()
            if wanted is None:
                enough = min(most, MOST_DENSE) if dense else most
            else:
                enough = wanted if dense else wanted + _SPARE
            if m >= enough or not self.add(asked_for=m < (wanted or 0)):
                return

    def add(self, asked_for: bool = False) -> bool:
        """Whether one more component was found. One that was asked for needs less evidence."""
        cells, before = self.cells, self.model
        if before.m + 2 > min(cells.n - cells.centred, cells.p):
            return False
        residual = _residual(cells, before)
        # The last round's runners-up are often the next components, unless those are dense.
        hopeful = before.m > 0 and self._starts.size > 0 and not before.dense.any()
        ranked = ranked_starts(residual, blank(residual, self.bands).noise, self._starts, hopeful)
        self._starts = ranked[:, 1 : 1 + _MOST_STARTS]
        after = _with_one_more(cells, self.bands, before, ranked[:, 0])
        if after.listed(_USUAL_FDR).sum(axis=0).min() < _FEWEST_LISTED - asked_for:
            return False
        if _rests_on_one_or_two(after.scores):
            return False
        gain = after.evidence - before.evidence
        if before.m:  # the trial also improved the other components, which is not this one's merit
            others = sweep(cells, self.bands, after.loadings[:, :-1], after.noise)
            gain = min(gain, after.evidence - others.evidence)
        gain = self._beyond_shared_noise(gain, residual, after)
        if not (asked_for or gain > 0) or not self._beats_chance(gain, _breadth(after)):
            return False
        self.model = after
        self.clean()
        self.sweep()
        return True

    def clean(self) -> None:
        """Weigh and clip afresh, by what the model leaves over."""
        scores = self.model.scores / np.sqrt(self.cells.weights)[:, None]
        self.cells = self._cleaned(scores, self.model.loadings)

    def sweep(self) -> None:
        self.model = sweep(self.cells, self.bands, self.model.loadings, self.model.noise)

    def _cleaned(self, scores: Array, loadings: Array) -> Cells:
        cells = self._observed(scores, loadings).cleaned(scores, loadings)
        if self._noise_along:
            return cells
        return replace(cells, tie=_tie(cells, scores * np.sqrt(cells.weights)[:, None], loadings))

    def _beyond_shared_noise(self, gain: float, residual: Cells, model: Model) -> float:
        """The last component's gain in evidence, less what it owes to noise that features share.

        Noise that ties all neighbours has a small component at every place, and none is a finding.
        """
        members = np.flatnonzero(model.listed(_USUAL_FDR)[:, -1])
        if model.dense[-1] or len(members) > _NEIGHBOURS:
            return gain
        columns, spreads = residual.columns(members), np.sqrt(model.noise[members])
        direction = unit_length(model.loadings[members, -1] / spreads)
        if self._noise_along:
            expected = self._noise_along(
                pad_rows((direction / spreads)[:, None], members, residual.p)
            )
        else:
            distances = np.abs(members - members[:, None])
            expected = direction @ residual.tie**distances @ direction
        found = np.sum((unit_length(columns) @ direction) ** 2)
        if expected < 1 + _SLIGHT_TIE:
            return gain
        # The log-likelihood ratios of the variance found, against independent noise and this noise.
        ratios = np.maximum([found, found / expected], 1.0)
        whole, beyond = residual.freedom / 2 * (ratios - 1 - np.log(ratios))
        # Picking the best place among p is worth about log p.
        return float(gain - (whole - beyond)) if beyond > np.log(residual.p) else -np.inf

    def _beats_chance(self, gain: float, breadth: float) -> bool:
        """Whether no shuffled table gains as much. The closer the call, the more are tried.

        The evidence assumes normal noise. Skewed or rare features line up by chance far more often,
        but in few observations. So such a gain counts for less against a broader component.
        """
        for tried in range(1, _SHUFFLES + 1):
            if len(self._by_chance) < tried:
                cells = self.cells.shuffled(self._rng)
                before = blank(cells, self.bands)
                first = ranked_starts(cells, before.noise, before.loadings)[:, 0]
                after = _with_one_more(cells, self.bands, before, first)
                self._by_chance.append((after.evidence - before.evidence, _breadth(after)))
            best = max(its * min(own / breadth, 1) for its, own in self._by_chance[:tried])
            if gain <= best:
                return False
            if gain > best + (2 * max(best, 0.0) + _CLEAR_LEAD) / tried:
                return True
        return False


def _with_one_more(cells: Cells, bands: Sequence[Indices], before: Model, first: Array) -> Model:
    after = sweep(cells, bands, np.column_stack([before.loadings, first]), before.noise)
    for number in range(_TRIAL_SWEEPS):
        loadings = after.loadings if number else _unmixed(after, bands)
        last, after = after, sweep(cells, bands, loadings, after.noise)
        # A rise that is slight beside the gain, or the shortfall, will not change the verdict.
        if abs(after.evidence - last.evidence) < _SLIGHT * abs(after.evidence - before.evidence):
            break
    return after


def _breadth(model: Model) -> float:
    """About how many observations the last component rests on: n/3 if its scores are normal."""
    squares = model.scores[:, -1] ** 2
    return float(squares.sum() ** 2 / (squares @ squares)) if squares @ squares else 1.0


def _rests_on_one_or_two(scores: Array) -> bool:
    """Among many rare features, some are seen in the very same two observations."""
    squares = np.sort(scores**2, axis=0)
    in_two = (squares[-2:].sum(axis=0) > 0.85 * squares.sum(axis=0)) & (len(scores) >= 12)
    return bool(np.any(in_two | from_one_observation(scores)))


def _residual(cells: Cells, model: Model) -> Cells:
    """What least squares on the scores leaves. Shrinkage would leave a trace of them."""
    if not model.m:
        return cells
    products = cells.leftover(model.scores, model.loadings).products
    rest = each_times(inverted(cells.grams(model.scores)), products)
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


def _tie(cells: Cells, scores: Array, loadings: Array) -> float:
    """The usual correlation between what ZB′ leaves of neighbouring features, unless slight."""
    if cells.p < _FEWEST_TIED:
        return 0.0
    pairs = np.linspace(0, cells.p - 2, min(cells.p - 1, _NEIGHBOURS)).astype(np.intp)
    left, right = (
        unit_length(cells.columns(features) - scores @ loadings[features].T)
        for features in (pairs, pairs + 1)
    )
    tie = float(np.median(np.sum(left * right, axis=0)))
    return tie if abs(tie) > _SLIGHT_TIE else 0.0
