"""How well the subspace describes each observation."""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtri, stdtrit

from spca_core.analysis.adaptive_notes import WEIGHED_DOWN
from spca_core.analysis.result import Result
from spca_core.analysis.selection import is_curve
from spca_core.errors import InputError
from spca_core.extensions.covariance import DataCovariance
from spca_core.method.arrays import Array, Indices

_FALSE_ALARMS = 0.025  # nominal chance that each cut flags anything at all in Gaussian data
_MAD_TO_SD = 1.4826


class Reconstruction(NamedTuple):
    """Before centring and scaling, after any log or normalisation; NaN where set aside."""

    observed: Array
    fitted: Array
    mean: Array
    share: float  # of its squared distance from the mean, in the selected features or a whole curve


class Distances(NamedTuple):
    """The two distances of an outlier map, and the cut on each."""

    within: Array  # Mahalanobis distance of the scores
    away: Array  # distance to the subspace, in the prepared data's units
    within_cut: float
    away_cut: float

    @property
    def excess(self) -> Array:
        """The larger of the two distances, each as a multiple of its cut."""
        return np.maximum(self.within / self.within_cut, self.away / (self.away_cut or 1.0))

    @property
    def outliers(self) -> Indices:
        """The observations past either cut, the furthest first."""
        order = np.argsort(-self.excess, kind="stable")
        return order[self.excess[order] > 1]


def reconstruct(result: Result, row: int) -> Reconstruction:
    preparation = result.problem.preparation
    prepared = preparation.apply(result.data.values, np.array([row]))[0]
    fitted = result.basis @ result.scores[row]
    weights = np.where(preparation.weights != 0, preparation.weights, np.nan)
    shown = slice(None) if is_curve(result) else result.support
    size, share = np.abs(prepared[shown]).max(initial=0.0), 1.0
    if size:
        share = np.sum((fitted[shown] / size) ** 2) / np.sum((prepared[shown] / size) ** 2)
    return Reconstruction(
        observed=prepared / weights + preparation.mean,
        fitted=fitted / weights + preparation.mean,
        mean=np.where(np.isnan(weights), np.nan, preparation.fill),
        share=min(float(share), 1.0),
    )


def distances(result: Result) -> Distances:
    """The cuts allow for the number of observations, so clean data seldom has an outlier."""
    sigma = result.problem.sigma
    scores = result.scores / sigma
    tail, standard = _FALSE_ALARMS / len(scores), whitened(result, result.scores)

    covariance = result.problem.covariance
    assert isinstance(covariance, DataCovariance)
    squares = covariance.squared_lengths()
    left = squares - np.sum(scores**2, axis=1)
    # What is left of an observation that lies in the subspace is rounding error.
    left[left <= 1e3 * np.finfo(covariance.values.dtype).eps * squares.max()] = 0.0
    # The cube root of a sum of squares is close to normal (Wilson and Hilferty).
    roots = np.cbrt(left)
    middle = np.median(roots)
    spread = max(_MAD_TO_SD * np.median(np.abs(roots - middle)), roots.std() / 2, 1e-6 * middle)
    reach = -stdtrit(max(len(roots) - 1, 1), tail)  # Student's, as a few rows fix the spread poorly
    return Distances(
        within=np.linalg.norm(standard, axis=1),
        away=sigma * np.sqrt(left),
        within_cut=float(np.sqrt(chdtri(max(standard.shape[1], 1), tail))),
        away_cut=float(sigma * (middle + reach * spread) ** 1.5),
    )


def weighed_down(result: Result) -> Indices:
    """The observations to which the adaptive method gave little weight, the lightest first."""
    weights = np.ones(0) if result.observation_weights is None else result.observation_weights
    return np.argsort(weights, kind="stable")[: np.sum(weights < WEIGHED_DOWN)]


def whitened(result: Result, scores: Array) -> Array:
    """`scores` in the coordinates that give the fitted ones mean 0 and unit covariance."""
    sigma, centre = result.problem.sigma, result.scores.mean(axis=0)
    _, sizes, axes = np.linalg.svd((result.scores - centre) / sigma, full_matrices=False)
    real = sizes > 1e-9 * sizes.max(initial=0.0)
    return np.asarray(
        (scores - centre) / sigma @ axes[real].T * (np.sqrt(len(result.scores)) / sizes[real])
    )


def ellipse(points: Array) -> Array | None:
    """The outline that holds 95% of a normal cloud with these points' mean and covariance."""
    centred = points - points.mean(axis=0)
    if len(points) < 3 or not centred.any():
        return None
    _, sizes, axes = np.linalg.svd(centred, full_matrices=False)
    turn = np.linspace(0, 2 * np.pi, 73)
    circle = np.sqrt(chdtri(2, 0.05)) * np.column_stack([np.cos(turn), np.sin(turn)])
    return np.asarray(points.mean(axis=0) + circle * sizes / np.sqrt(len(points) - 1) @ axes)


def require_observations(result: Result) -> None:
    if result.data.covariance_n is not None:
        raise InputError("A covariance matrix has no observations. Fit the observations instead.")
