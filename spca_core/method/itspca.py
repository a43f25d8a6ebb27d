"""Algorithm 1: orthogonal iteration with a thresholding step."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice

import numpy as np
from numpy.typing import ArrayLike

from spca_core.errors import InputError
from spca_core.method.arrays import Array
from spca_core.method.covariance import Covariance, SampleCovariance
from spca_core.method.iterate import Iterate
from spca_core.method.start import dtspca
from spca_core.method.subspace import independent_columns
from spca_core.method.thresholding import Rule, hard, threshold_columns

ALPHA, GAMMA = 3.0, 1.5  # the constants of section 5

# Given T = SQ and the iterate that Q came from, the level for each column of T.
Levels = Callable[[Array, Iterate], Array]


def itspca(
    x: ArrayLike,
    m: int,
    alpha: float = ALPHA,
    gamma: float = GAMMA,
    rule: Rule = hard,
    max_iter: int = 300,
) -> Iterator[Iterate]:
    """Yield the iterates for the n × p observations `x`, the start first."""
    covariance = SampleCovariance(x)

    # Algorithm 2 gives the start, and the eigenvalues behind the levels.
    eigenvalues, vectors = dtspca(covariance, alpha, m)
    if len(eigenvalues) < m:
        raise InputError(f"The α cut passes too few features for m = {m}. Lower alpha or m.")
    start = Iterate.of(vectors)
    levels = fixed(paper_levels(covariance, gamma, eigenvalues))
    yield start

    for iterate in islice(algorithm_1(covariance.times, start, rule, levels), max_iter):
        yield iterate
        if iterate.change <= tolerance(covariance.n):
            return


def algorithm_1(
    times_s: Callable[[Array], Array], start: Iterate, rule: Rule, levels_for: Levels
) -> Iterator[Iterate]:
    """Yield the iterates after `start`, for as long as any column is left."""
    iterate = start
    while iterate.m:
        # 1. Multiplication
        product = times_s(iterate.working_basis)

        # 2. Thresholding
        levels = levels_for(product, iterate)
        thresholded = threshold_columns(product, levels, rule)

        # 3. QR factorisation, without columns for which it would have to invent a direction
        alive = independent_columns(thresholded)
        previous, iterate = iterate, Iterate.of(thresholded[:, alive], iterate.components[alive])

        yield replace(iterate, levels=levels, change=iterate.loss_from(previous))


def paper_levels(covariance: Covariance, gamma: float, eigenvalues: Array) -> Array:
    """γ_nj = γ √(l_j log max(n, p) / n), with l_j at least 1."""
    return np.asarray(gamma * np.sqrt(np.maximum(eigenvalues, 1.0)) * covariance.noise_level)


def fixed(levels: Array) -> Levels:
    """The paper keeps the same levels at every step."""
    return lambda product, iterate: levels[iterate.components]


def tolerance(n: int) -> float:
    """The run has converged once the loss between successive iterates is this small."""
    return float(n**-2.0)
