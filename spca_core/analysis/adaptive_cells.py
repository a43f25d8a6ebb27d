"""A Problem as the adaptive method reads it: the features in use, in units of the noise."""

from dataclasses import replace

import numpy as np
import scipy.sparse

from spca_core.analysis.problem import Problem
from spca_core.data.wavelets import WaveletBasis
from spca_core.errors import InputError
from spca_core.extensions.adaptive.cells import Cells, DenseCells, SparseCells
from spca_core.extensions.adaptive.noise import noise_levels
from spca_core.extensions.adaptive.search import Search
from spca_core.extensions.covariance import DataCovariance, chunks
from spca_core.method.arrays import Array, Indices
from spca_core.method.subspace import pad_rows

_FILLED_IN = 2**22  # a sparse matrix of up to this many cells is treated as a dense one


def search_of(problem: Problem, seed: int = 0) -> Search:
    """A search that has no component yet."""
    cells, present = _cells(problem), _present(problem)
    if problem.wavelets:
        curves = _Curves(problem, problem.wavelets, cells, present)
        return Search(curves.observed, cells.n, _bands(problem), seed, curves.noise_along)
    if present is not None:
        cells = replace(cells, present=present[problem.covariance.features].astype(np.float64))
    return Search(lambda scores, loadings: cells, cells.n, _bands(problem), seed)


def _cells(problem: Problem) -> Cells:
    covariance = problem.covariance
    if not isinstance(covariance, DataCovariance):
        raise InputError(
            'method="adaptive" weighs each observation, and the data are a covariance matrix. '
            'Give the observations, or use method="itspca".'
        )
    features, n, centred = covariance.features, covariance.n, problem.preparation.center
    if scipy.sparse.issparse(covariance.values) and n * len(features) > _FILLED_IN:
        units = covariance.weights[features, None]
        return SparseCells(
            values=scipy.sparse.csr_array(covariance.values[:, features].T * units),
            centred=centred,
            weights=np.ones(n),
            scores=np.ones((n, 1)),
            loadings=covariance.mean[features, None] * units,
        )
    values = np.empty((len(features), n))
    for part in chunks(len(features), n, cells=2**18):
        values[part] = covariance.columns(features[part]).T
    return DenseCells(values=values, centred=centred, weights=np.ones(n))


def _present(problem: Problem) -> Array | None:
    """p × n: which cells have a value, or None if all do in the features that are kept."""
    values = problem.data.values
    if scipy.sparse.issparse(values):
        return None
    gaps = np.isnan(values.T) & (problem.preparation.weights != 0)[:, None]
    return np.ascontiguousarray(~gaps) if gaps.any() else None


class _Curves:
    """A coefficient mixes many cells, so those that are missing or too noisy are dealt with before
    the transform: they count for less, and the fit makes up the difference."""

    def __init__(
        self, problem: Problem, wavelets: WaveletBasis, cells: Cells, present: Array | None
    ) -> None:
        self._problem, self._wavelets, self._cells = problem, wavelets, cells
        curves, kept = self._as_curves(cells.values), wavelets.kept
        levels, trust = np.zeros(len(curves)), np.ones(len(curves))
        levels[kept], trust[kept] = noise_levels(curves[kept])
        self._curves = None if present is None and trust.min() == 1 else curves
        self._trust = trust[:, None] * (1 if present is None else present)
        usual = self._trust[kept].mean()
        self._trust /= usual
        self._levels = levels * trust / usual

    def observed(self, scores: Array, loadings: Array) -> Cells:
        if self._curves is None:
            return self._cells
        fit = self._as_curves(loadings) @ scores.T
        coefficients = self._wavelets.analyse(fit + self._trust * (self._curves - fit))
        return replace(self._cells, values=coefficients[self._problem.covariance.features])

    def noise_along(self, weights: Array) -> float:
        """The variance that the features' own noise gives a weighted sum of coefficients."""
        return float(np.sum((self._as_curves(weights)[:, 0] * self._levels) ** 2))

    def _as_curves(self, rows: Array) -> Array:
        problem = self._problem
        return self._wavelets.synthesise(
            pad_rows(rows, problem.covariance.features, problem.data.p)
        )


def _bands(problem: Problem) -> list[Indices]:
    """The features that share a prior: those of one wavelet level, or all."""
    features = problem.covariance.features
    if not problem.wavelets:
        return [np.arange(len(features))]
    bands = (np.flatnonzero(np.isin(features, band.indices)) for band in problem.wavelets.bands)
    return [band for band in bands if band.size]
