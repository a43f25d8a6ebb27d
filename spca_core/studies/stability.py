"""How often each feature is selected when the fit is repeated on random halves of the data.

A bootstrap would repeat observations. That makes the noise larger than the threshold levels
allow for, and features of pure noise would pass.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from spca_core.analysis import Problem, pose
from spca_core.data.dataset import Dataset
from spca_core.method.arrays import Array, Indices
from spca_core.settings import Settings
from spca_core.studies.heldout import last_step, pose_rows, require_observations, with_fixed_m

RESAMPLES = 50
STEADY = 0.8  # a frequency from which a selection is called steady


def resampled_supports(
    problem: Problem, settings: Settings, count: int = RESAMPLES
) -> Iterator[Indices]:
    """The support of the fit on each of `count` random halves. γ must be a number."""
    require_observations(problem, 6, "Resampling")
    settings = replace(with_fixed_m(problem, settings), refine=False)
    if problem.wavelets:
        problem, settings = _as_coefficients(problem, settings)
    rng, n = np.random.default_rng(settings.random_state), problem.data.n
    for _ in range(count):
        rows = np.sort(rng.choice(n, (n + 1) // 2, replace=False))
        yield last_step(pose_rows(problem, settings, rows), settings).support


def _as_coefficients(problem: Problem, settings: Settings) -> tuple[Problem, Settings]:
    """The wavelet coefficients as plain data, so that each is the same one in every half."""
    covariance = problem.covariance
    data = Dataset(
        values=covariance.values * covariance.weights,
        feature_names=problem.data.feature_names,
        sample_names=problem.data.sample_names,
    )
    plain = replace(
        settings,
        wavelet=None,
        scale=False,
        log=False,
        normalize=None,
        min_count=0,
        difference=False,
        noise_variance=settings.noise_variance and 1.0,
        start=settings.start
        if isinstance(settings.start, str)
        else problem.to_working(settings.start),
    )
    return pose(data, plain.for_data), plain


def frequencies(supports: Sequence[Indices], p: int) -> Array:
    return np.bincount(np.concatenate(supports), minlength=p) / len(supports)
