"""One sweep: scores from the loadings, then each feature's loadings and noise from the scores."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spca_core.caching import cached_property
from spca_core.extensions.adaptive.cells import Cells, Leftover
from spca_core.extensions.adaptive.noise import from_neighbours, moderate
from spca_core.extensions.shrinkage import learn_by_group, learn_pooled
from spca_core.method.arrays import Array, Indices
from spca_core.method.subspace import nonzero_rows

_LEAST_NOISE = 1e-10  # as a share of a feature's variance; below it lies rounding error
_LEAST_OWN_VARIANCE = 0.4  # of any unit combination of scores, whose prior variance is 1
_RIDGE = 1e-12
_TINY = 1e-150
# Sure features would pay for hopeless ones, so a listed feature's own chance of being false is
# at most this many times the rate.
_LONGEST_SHOT = 10


class Posterior(NamedTuple):
    """Of loadings that were seen in standard errors. Arrays are p × m."""

    means: Array
    nulls: Array  # the chance of being zero
    log_density: float  # of what was seen, under the learnt priors


@dataclass(frozen=True, eq=False, kw_only=True)
class Model:
    scores: Array  # n × m posterior means of Z, whose prior is standard normal
    loadings: Array  # p × m posterior means of B
    estimates: Array  # B before shrinkage
    errors: Array  # the standard errors of those
    nulls: Array
    noise: Array  # p variances
    evidence: float  # a bound on the log-probability of the cells, up to a constant

    @property
    def m(self) -> int:
        return int(self.loadings.shape[1])

    def listed(self, fdr: float) -> NDArray[np.bool_]:
        """p × m: for each component, the longest list whose mean chance of being zero is ≤ fdr."""
        listed = np.zeros(self.nulls.shape, dtype=bool)
        for j, nulls in enumerate(self.nulls.T):
            hopeful = np.flatnonzero((nulls <= _LONGEST_SHOT * fdr) & (self.loadings[:, j] != 0))
            ranked = hopeful[np.argsort(nulls[hopeful], kind="stable")]
            listed[ranked, j] = np.cumsum(nulls[ranked]) <= fdr * np.arange(1, len(ranked) + 1)
        return listed

    @cached_property
    def dense(self) -> NDArray[np.bool_]:
        return is_dense(self.nulls)


def is_dense(nulls: Array) -> NDArray[np.bool_]:
    """For each column of chances of being zero, whether over a fifth of the features are not.

    That is a short list in a narrow table, so up to 50 features it takes half of them.
    """
    p = len(nulls)
    return np.asarray(np.sum(1 - nulls, axis=0) > max(p / 5, min(p / 2, 50)))


def blank(cells: Cells, bands: Sequence[Indices]) -> Model:
    """The model with no component."""
    return sweep(cells, bands, np.zeros((cells.p, 0)), np.ones(cells.p))


def sweep(cells: Cells, bands: Sequence[Indices], loadings: Array, noise: Array) -> Model:
    """The model that follows from these loadings and noise variances."""
    sums = cells.times(loadings / noise[:, None])
    scores, doubts, _ = _scores(cells, loadings, noise, sums)
    change = _to_fit_the_prior(scores.T @ scores / cells.freedom, doubts.mean(axis=0))
    loadings = loadings @ change
    scores, doubts, score_cost = _scores(cells, loadings, noise, sums @ change)
    doubts = cells.means_by_feature(doubts)
    grams, leftover = cells.grams(scores), cells.leftover(scores, loadings)
    squares, products, _ = leftover
    inverses, floor = inverted(grams), _LEAST_NOISE * cells.squares + _TINY
    lengths = np.diagonal(grams, axis1=1, axis2=2) + _TINY

    # A feature's own noise is in the scores, and would vouch for it. So each feature is regressed
    # on the scores that the other features give: these are Z − r·own′, with r its residual.
    spread = each_times(doubts, loadings)
    unsure = np.vecdot(spread, loadings)
    inflation = 1 / np.maximum(1 - unsure / noise, _LEAST_NOISE)[:, None]
    own = spread * inflation / noise[:, None]
    slopes = inflation * (products - own * squares[:, None])
    if cells.tie:  # then its neighbours' noise would vouch for it too
        spreads = np.sqrt(noise)[:, None]
        slopes -= cells.counts[:, None] * spreads * from_neighbours(spread / spreads, cells.tie)
    kept = np.maximum(1 - own * (2 * products - own * squares[:, None]) / lengths, _LEAST_NOISE)
    estimates = loadings + each_times(inverses, slopes) / kept

    freedom = np.maximum(cells.counts - cells.centred - loadings.shape[1], 1.0)
    unfitted = squares - np.vecdot(each_times(inverses, products), products)
    learnt = moderate(np.maximum(unfitted, floor) / freedom + unsure, freedom, bands)
    variances = inflation * learnt.variances[:, None] * _unevenness(cells, leftover, scores)
    errors = np.sqrt(variances * np.diagonal(inverses, axis1=1, axis2=2) / kept)
    seen = _as_normal(estimates / np.maximum(errors, _TINY), learnt.freedom[:, None])
    belief = posterior(seen, bands)
    shrunk = estimates * np.divide(belief.means, seen, out=np.zeros_like(seen), where=seen != 0)
    # Where the others say little of the scores, an estimate can be of any size.
    reach = 2 * np.sqrt(cells.squares / cells.counts)[:, None]
    shrunk = shrunk.clip(-reach, reach)

    moved = shrunk - loadings
    left = squares + np.vecdot(moved, each_times(grams, moved) - 2 * products)
    left += cells.counts * np.vecdot(each_times(doubts, shrunk), shrunk)
    fit = -0.5 * (cells.counts - cells.centred) @ np.log(np.maximum(left, floor))
    loading_cost = -belief.log_density - 0.5 * np.sum((seen - belief.means) ** 2)
    return Model(
        scores=scores,
        loadings=shrunk,
        estimates=estimates,
        errors=errors,
        nulls=belief.nulls,
        noise=learnt.variances,
        evidence=float(fit - score_cost - loading_cost),
    )


def posterior(seen: Array, bands: Sequence[Indices]) -> Posterior:
    """Under a prior that is learnt for each column, and for each band if there are several."""
    groups = np.zeros(len(seen), dtype=np.intp)
    for number, band in enumerate(bands):
        groups[band] = number
    means, nulls, log_density = np.empty_like(seen), np.empty_like(seen), 0.0
    for j, column in enumerate(np.ascontiguousarray(seen.T)):
        prior = (
            learn_pooled(column)
            if len(bands) == 1
            else learn_by_group(column, groups, np.ones(len(bands)))
        )
        means[:, j] = prior(column, groups)
        nulls[:, j] = prior.chance_of_zero(column, groups)
        log_density += prior.log_density(column, groups)
    return Posterior(means, nulls, log_density)


def inverted(grams: Array) -> Array:
    """A slight ridge leaves a loading that the cells do not determine with a huge error."""
    return np.asarray(
        np.linalg.inv(grams + _RIDGE * (1 + grams.max(initial=0.0)) * np.eye(grams.shape[1]))
    )


def each_times(matrices: Array, rows: Array) -> Array:
    """Each row times its own symmetric matrix, or all times the only one."""
    if len(matrices) == 1:
        return np.asarray(rows @ matrices[0])
    return np.asarray(np.vecdot(matrices, rows[:, None]))


def _unevenness(cells: Cells, leftover: Leftover, scores: Array) -> Array:
    """How much noisier a feature is where a score is large than elsewhere, beyond chance.

    A rare feature that is seen a few times within a small group would otherwise seem to belong.
    """
    squares, n = np.sum(scores**2, axis=0) + _TINY, cells.freedom + cells.centred
    expected = leftover.squares[:, None] * squares / n + _TINY
    by_chance = 2 * np.sqrt(2 * np.sum(scores**4, axis=0) * n / cells.counts[:, None]) / squares
    return np.asarray(np.maximum(leftover.squared_products / expected / (1 + by_chance), 1.0))


def _scores(cells: Cells, loadings: Array, noise: Array, sums: Array) -> tuple[Array, Array, float]:
    """Posterior means of Z, their covariances, and their divergence from the prior.

    `sums` is X times the loadings over the noise variances.
    """
    m, weighted = loadings.shape[1], loadings / noise[:, None]
    if cells.present is None:
        precisions = (loadings.T @ weighted)[None]
    else:
        rows = nonzero_rows(loadings)
        present, precisions = cells.present[rows].T, np.empty((cells.n, m, m))
        for j in range(m):
            precisions[:, j] = present @ (weighted[rows] * loadings[rows, j, None])
    values, axes = np.linalg.eigh(precisions)
    values = 1 + np.maximum(values, 0.0)
    covariances = (axes / values[:, None]) @ axes.mT
    scores = each_times(covariances, sums)
    each = np.mean(np.sum(1 / values - 1 + np.log(values), axis=1))
    cost = 0.5 * (np.sum(scores**2) + cells.freedom * each)
    return scores, covariances, float(cost)


def _to_fit_the_prior(score_covariance: Array, doubt: Array) -> Array:
    """An m × m change of the loadings, after which the scores are about as their prior says.

    Each component gets its likeliest size, which sweeps alone would overshoot or creep towards.
    Scores may stay correlated, as sparse components are, but near-copies cannot be regressed on.
    """
    unknown = np.diag(doubt)
    known = np.maximum(1 - unknown, _LEAST_NOISE)
    sizes = np.sqrt(np.clip((np.diag(score_covariance) / known - unknown) / known, 0.01, 100))
    covariance = score_covariance + doubt
    spreads = np.sqrt(np.diag(covariance))
    values, axes = np.linalg.eigh(covariance / spreads / spreads[:, None])
    apart = (axes * np.sqrt(np.clip(values / _LEAST_OWN_VARIANCE, 0, 1))) @ axes.T
    return np.asarray(sizes[:, None] * apart)


def _as_normal(t: Array, freedom: Array) -> Array:
    """Student's t as a standard normal value with about the same tail (Wallace 1959)."""
    size = np.sqrt(freedom * np.log1p(t**2 / freedom))
    return np.asarray(np.sign(t) * size * (8 * freedom + 1) / (8 * freedom + 3))
