"""Empirical Bayes: learn a prior from values seen through standard normal noise, and shrink by it.

A prior mixes a point mass at zero with pairs of normal humps at ±μ. Unlike a mixture of zero-mean
normals, it can learn that nothing lies between zero and the large values, and then leaves those
alone. Sizes are counted on a grid, so learning costs the same for any number of values.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import expit

from spca_core.method.arrays import Array, Indices

_STEP = 0.25
_SIZES = np.arange(0, 16 + _STEP, _STEP)  # anything larger is beyond doubt, and is left as it is
_CENTRES = np.array([0, *(2 * 1.5 ** np.arange(6))])
_WIDTH = 0.25  # of a hump, as a share of its centre
_FAINT = (_CENTRES > 0) & (_CENTRES < 5)  # humps that overlap the noise
_EVIDENCE = 6.0  # the gain in log-likelihood that earns them half their weight
_SURELY_NOISE = 0.01  # a value that would keep less than this share becomes exactly zero

# EM starts from the belief that nearly everything is noise, and keeps it as one more observation.
_SCEPTICAL = np.array([1, *(0.003 * 0.7 ** np.arange(len(_CENTRES) - 1))])
_GROUP_ROUNDS = 5  # small groups would overfit if EM ran to its end
_POOLED_ROUNDS = 15


def _hump_densities() -> tuple[Array, Array]:
    """Each hump's density with the noise added, and its slope. Both are humps × sizes."""
    variances = (1 + (_WIDTH * _CENTRES) ** 2)[:, None]
    offsets = _SIZES - np.stack([_CENTRES, -_CENTRES])[..., None]
    densities = np.exp(-0.5 * offsets**2 / variances) / np.sqrt(variances)
    return densities.sum(axis=0), -(densities * offsets / variances).sum(axis=0)


_DENSITIES, _SLOPES = _hump_densities()


class Shrinkage(NamedTuple):
    """A posterior-mean curve for each group of values."""

    pulls: Array  # groups × sizes: how far a value of that size moves towards zero
    freedom: float  # degrees of freedom: the curves' slopes, summed over the values learnt from
    priors: Array  # groups × humps: their weights, the point mass first

    def noise_in(self, values: Array, groups: Indices | int = 0) -> Array:
        """Each value less its posterior mean."""
        return np.asarray(np.sign(values) * _look_up(self.pulls, values, groups))

    def chance_of_zero(self, values: Array, groups: Indices | int = 0) -> Array:
        """The posterior probability that a value is nothing but noise."""
        chances = self.priors[:, :1] * _DENSITIES[0] / (self.priors @ _DENSITIES)
        return np.exp(_look_up(np.log(chances), values, groups))

    def log_density(self, values: Array, groups: Indices | int = 0) -> float:
        """Of all the values together, on a scale where noise alone gives −y²/2 for each."""
        # Near zero the curve is the noise's parabola, which straight pieces would follow badly.
        curves = np.log(self.priors @ _DENSITIES / _DENSITIES[0, 0]) + _SIZES**2 / 2
        sizes = np.minimum(np.abs(values), _SIZES[-1])
        beyond = np.log(np.maximum(np.abs(values) / _SIZES[-1], 1.0))  # a tail that falls as 1/y
        return float(np.sum(_look_up(curves, values, groups) - sizes**2 / 2 - beyond))

    def __call__(self, values: Array, groups: Indices | int = 0) -> Array:
        """The posterior means."""
        means = values - self.noise_in(values, groups)
        return np.where(np.abs(means) < _SURELY_NOISE * np.abs(values), 0.0, means)


def learn_by_group(values: Array, groups: Indices, shares: Array) -> Shrinkage:
    """One prior for each group. A value of group g counts as shares[g] of an observation."""
    counts = _count(values, groups, len(shares)) * shares[:, None]
    return _shrinkage(_fit(counts, _SCEPTICAL, _GROUP_ROUNDS), counts)


def learn_pooled(values: Array) -> Shrinkage:
    """One prior for all values.

    Thresholding is nearly ideal when every value is either zero or large, and faint humps fitted
    to chance would only let noise back in. So they have to show evidence.
    """
    counts = _count(values, 0, 1)
    priors = _fit(counts, np.stack([_SCEPTICAL * ~_FAINT, _SCEPTICAL]), _POOLED_ROUNDS)
    without, with_faint = np.log(priors @ _DENSITIES) @ counts[0]
    trust = expit(with_faint - without - _EVIDENCE)
    return _shrinkage(np.array([[1 - trust, trust]]) @ priors, counts)


def _position(values: Array) -> Array:
    return np.asarray(np.minimum(np.abs(values), _SIZES[-1]) / _STEP)


def _look_up(curves: Array, values: Array, groups: Indices | int) -> Array:
    """Each value's place on its group's curve, which is known at `_SIZES`."""
    position = _position(values)
    below = position.astype(np.intp)
    cells = groups * len(_SIZES) + below
    rises = np.diff(curves, append=0.0)
    return np.asarray(curves.take(cells) + (position - below) * rises.take(cells))


def _count(values: Array, groups: Indices | int, group_count: int) -> Array:
    cells = groups * len(_SIZES) + (_position(values) + 0.5).astype(np.intp)
    counts = np.bincount(cells.ravel(), minlength=group_count * len(_SIZES))
    return counts.reshape(group_count, -1).astype(np.float64)


def _fit(counts: Array, belief: Array, rounds: int) -> Array:
    """The humps' weights by EM, one row for each row of counts."""
    weights = belief
    for _ in range(rounds):
        weights = weights * ((counts / (weights @ _DENSITIES)) @ _DENSITIES.T) + belief
        weights /= weights.sum(axis=1, keepdims=True)
    return weights


def _shrinkage(weights: Array, counts: Array) -> Shrinkage:
    # Tweedie's formula: the posterior mean is y plus the slope of the log density at y.
    pulls = -(weights @ _SLOPES) / (weights @ _DENSITIES)
    pulls[:, -1] = 0.0
    slopes = 1 - np.gradient(pulls, _STEP, axis=1)
    return Shrinkage(pulls, float(np.sum(counts * slopes)), weights)
