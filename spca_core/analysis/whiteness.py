"""Does what the components leave over look like the paper's white Gaussian noise?

Every measure reads the middle of a distribution, so a few spikes that were not fitted do not
move it. Those that need the observations look at a fixed sample of the features.
"""

from collections.abc import Callable
from functools import lru_cache, wraps
from typing import NamedTuple, TypeVar
from weakref import WeakKeyDictionary

import numpy as np
import scipy.sparse
from scipy.special import gammaincinv

from spca_core.analysis.problem import Problem
from spca_core.analysis.result import Result
from spca_core.chunked import lowest
from spca_core.data.rowwise import stored
from spca_core.data.spiked_model import MAX_SPIKES
from spca_core.extensions.covariance import DataCovariance
from spca_core.extensions.variance import reconstructed_variances
from spca_core.method.arrays import Array, Indices

HEAVY_KURTOSIS, CLOSE_NEIGHBOURS = 1.5, 0.25
_SAMPLE = 96  # features
_FEWEST = 12  # quartiles of fewer numbers than this mean nothing
_MARGIN = 1.3
_TINY = 1e-30

_T = TypeVar("_T")


def _once_a_problem(measure: Callable[[Problem], _T]) -> Callable[[Problem], _T]:
    """Keeps the answer while γ moves, without keeping the data alive."""
    answers: WeakKeyDictionary[Problem, _T] = WeakKeyDictionary()

    @wraps(measure)
    def remembered(problem: Problem) -> _T:
        if problem not in answers:
            answers[problem] = measure(problem)
        return answers[problem]

    return remembered


class Spread(NamedTuple):
    """The upper quartile over the lower one, in the data and in white noise of the same shape."""

    found: float = 1.0
    white: float = 1.0

    @property
    def is_wide(self) -> bool:
        # Where chance alone spreads the numbers widely, it also moves the quartiles more.
        return bool(self.found > _MARGIN * self.white**1.5)


def leftover_variances(result: Result) -> Array:
    """The variance of each feature once it has been regressed on the scores."""
    covariance = result.problem.covariance
    if not result.m:
        return covariance.diagonal
    explained = reconstructed_variances(result.history[-1].working_basis, result.cross_covariance)
    left = np.maximum(covariance.diagonal - explained, 1e-12 * covariance.diagonal)
    # A feature that is a component by itself leaves nothing, and that says nothing of its noise.
    return np.where(np.abs(result.loadings).max(axis=1) > 0.7, covariance.diagonal, left)


def variance_spread(result: Result, leftovers: Array) -> Spread:
    covariance = result.problem.covariance
    freedom = covariance.n - 1 - result.m
    if freedom < 2 or len(covariance.features) < _FEWEST + 2 * result.m:
        return Spread()
    low, high = gammaincinv(freedom / 2, [0.25, 0.75])
    return Spread(_quartile_ratio(leftovers[covariance.features]), float(high / low))


def eigenvalue_spread(problem: Problem, leftovers: Array) -> Spread:
    """Of all but the leading eigenvalues, with the noise levels evened out."""
    n, (features, block) = problem.covariance.n, _sampled_block(problem)
    rank = min(len(features), n - 1)
    if rank < 2 * _FEWEST:
        return Spread()
    levels = np.sqrt(leftovers[features])
    found = _bulk_spread(block / levels / levels[:, None], rank)
    return Spread(found, _white_bulk_spread(min(n, 4096), len(features), rank))


def neighbour_correlation(result: Result) -> float:
    """The typical correlation of adjacent features, once they are regressed on the scores."""
    covariance = result.problem.covariance
    run = covariance.features[max(len(covariance.features) - _SAMPLE, 0) // 2 :][:_SAMPLE]
    cross = result.cross_covariance[run]
    left = covariance.block(run) - cross @ np.linalg.pinv(result.score_covariance) @ cross.T
    spreads = np.sqrt(np.maximum(np.diag(left), _TINY))
    return float(np.median(np.diag(left, 1) / spreads[1:] / spreads[:-1]))


@_once_a_problem
def _sampled_block(problem: Problem) -> tuple[Indices, Array]:
    covariance = problem.covariance
    # The spread of white noise is narrowest, and so the test keenest, far from a square matrix.
    features = _sample(covariance.features, _SAMPLE // 2 if covariance.n > 96 else 3 * _SAMPLE)
    return features, covariance.block(features)


@_once_a_problem
def kurtosis(problem: Problem) -> float:
    """The typical feature's excess kurtosis: 0 for Gaussian noise, more for heavy tails."""
    covariance = problem.covariance
    if not isinstance(covariance, DataCovariance) or covariance.n < _FEWEST:
        return 0.0
    columns = covariance.columns(_sample(covariance.features, _SAMPLE // 2))
    squares = (columns - columns.mean(axis=0)) ** 2
    squares /= np.maximum(squares.mean(axis=0), _TINY * squares.max() + _TINY)
    return float(np.median((squares**2).mean(axis=0)) - 3)


@_once_a_problem
def looks_unlogged(problem: Problem) -> bool:
    """Whether the values are intensities or counts: never negative, with a long upper tail."""
    data = problem.data
    if data.covariance_n is not None:
        return False
    if scipy.sparse.issparse(data.values):
        values = data.values.data[:: 1 + data.values.nnz // 2**16]
    else:
        values = data.values[:: 1 + data.n // 256, _sample(problem.preparation.kept, 4 * _SAMPLE)]
    values = np.asarray(values)
    values = values[~np.isnan(values)]
    if values.size < _FEWEST or values.min() < 0 or not values.any():
        return False
    middle, top = np.quantile(values[values > 0], [0.5, 0.99])
    return bool(top / 10 > middle and lowest(stored(data.values)) >= 0)


def _sample(features: Indices, count: int) -> Indices:
    if len(features) <= count:
        return features
    return np.sort(np.random.default_rng(0).choice(features, count, replace=False))


def _quartile_ratio(values: Array) -> float:
    low, high = np.quantile(values / (values.max() or 1.0), [0.25, 0.75])
    return float(high / max(low, _TINY))


def _bulk_spread(block: Array, rank: int) -> float:
    return _quartile_ratio(np.linalg.eigvalsh(block)[-rank:-MAX_SPIKES].astype(np.float64))


@lru_cache(maxsize=32)
def _white_bulk_spread(n: int, p: int, rank: int) -> float:
    noise = np.random.default_rng(0).standard_normal((n - 1, p))
    return _bulk_spread(noise.T @ noise, rank)
