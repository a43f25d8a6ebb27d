"""A Problem as the adaptive method reads it: the features in use, in units of the noise."""

from dataclasses import replace

import numpy as np
import scipy.sparse

from spca_core.analysis.problem import Problem
from spca_core.data.wavelets import WaveletBasis
from spca_core.errors import InputError
from spca_core.extensions.adaptive.cells import Cells, DenseCells, SparseCells
from spca_core.extensions.adaptive.search import Search
from spca_core.extensions.covariance import DataCovariance, chunks
from spca_core.method.arrays import Array, Indices
from spca_core.method.subspace import pad_rows

_FILLED_IN = 2**22  # a sparse matrix of up to this many cells is treated as a dense one


def search_of(problem: Problem, seed: int = 0) -> Search:
    """A search that has no component yet."""
    cells, present = _cells(problem), _present(problem)
    features, wavelets = problem.covariance.features, problem.wavelets
    if present is not None and not wavelets:
        cells = replace(cells, present=present[features].astype(np.float64))

    def observed(scores: Array, loadings: Array) -> Cells:
        if present is None or not wavelets or not loadings.size:
            return cells
        curves = wavelets.synthesise(pad_rows(loadings, features, problem.data.p))
        return replace(
            cells, values=cells.values + _gaps(wavelets, present, scores, curves)[features]
        )

    return Search(observed, cells.n, _bands(problem), seed)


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


def _gaps(wavelets: WaveletBasis, present: Array, scores: Array, curves: Array) -> Array:
    """What to add to the coefficients so that it no longer matters which cells are missing.

    A coefficient mixes many cells, so it cannot be missing itself. With gaps filled by the mean,
    the fit is the signal times the share of cells that are present; this spreads that loss evenly.
    """
    share = present[wavelets.kept].mean()
    return wavelets.analyse((1 - present / share) * (curves @ scores.T))


def _bands(problem: Problem) -> list[Indices]:
    """The features that share a prior: those of one wavelet level, or all."""
    features = problem.covariance.features
    if not problem.wavelets:
        return [np.arange(len(features))]
    bands = (np.flatnonzero(np.isin(features, band.indices)) for band in problem.wavelets.bands)
    return [band for band in bands if band.size]
