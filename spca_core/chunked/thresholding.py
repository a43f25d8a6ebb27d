"""Section 4 of the paper: workers multiply and threshold, and only non-zero rows of T travel.

A chunk of whole columns X_c and the scores U = XQ give its own rows of T, as X_c'U/n. Each class
here stands in for S @ Q in Algorithm 1, and is exact in the rows that thresholding could keep.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from spca_core.chunked import blocks
from spca_core.chunked.covariance import ChunkedCovariance, as_dense
from spca_core.extensions.levels import level_keeping
from spca_core.method.arrays import Array, Indices
from spca_core.method.itspca import paper_levels
from spca_core.method.subspace import independent_columns, nonzero_rows
from spca_core.method.thresholding import Rule, threshold_columns

_SLACK = 1 - 1e-9  # the loop may find a level that differs from ours in the last digits
_WELL_CONDITIONED = 1e3


class _Survivors(NamedTuple):
    places: Indices
    rows: Array  # of T, before thresholding
    scores: Array | None = None  # X_c times the thresholded rows


class AboveLevels:
    """For the paper's fixed levels, or with `gamma` for levels that follow the variances.

    While a worker has its chunk at hand it also finds its part of XT̂. The next Q is T̂R⁻¹, so the
    next scores follow without reading the data again: an iteration is a single pass.
    """

    def __init__(
        self, covariance: ChunkedCovariance, rule: Rule, levels: Array, gamma: float | None
    ) -> None:
        self._covariance, self._rule, self._levels, self._gamma = covariance, rule, levels, gamma
        self._last: _Survivors | None = None  # with T̂'s independent columns as its rows

    def __call__(self, basis: Array) -> Array:
        covariance, wanted = self._covariance, np.zeros(0, dtype=np.intp)
        scores = self._scores(basis)
        if self._gamma is not None:
            self._levels = paper_levels(covariance, self._gamma, np.mean(scores**2, axis=0))
            wanted = nonzero_rows(basis)  # from which the loop finds the same variances
        sift = partial(_above_levels, rule=self._rule, levels=self._levels)
        product, places, parts = _sifted(covariance, sift, scores, wanted)

        thresholded = threshold_columns(product[places], self._levels, self._rule)
        alive = independent_columns(thresholded)
        self._levels = self._levels[alive]
        total = sum((part.scores for part in parts if part.scores is not None), 0 * scores)
        self._last = _Survivors(places, thresholded[:, alive], total[:, alive])
        return product

    def _scores(self, basis: Array) -> Array:
        if self._last is not None:
            places, thresholded, scores = self._last
            lengths = np.linalg.norm(thresholded, axis=0)
            mixture, _, _, sizes = np.linalg.lstsq(thresholded / lengths, basis[places])
            spanned = np.linalg.norm(thresholded / lengths @ mixture - basis[places]) < 1e-12
            covered = np.isin(nonzero_rows(basis), places).all()
            if spanned and covered and sizes[0] < _WELL_CONDITIONED * sizes[-1]:
                return np.asarray(scores / lengths @ mixture)
        return self._covariance.scores(basis)


def within_budget(covariance: ChunkedCovariance, budget: int, basis: Array) -> Array:
    """No chunk can supply more than the budget and the first entry that is left out."""
    sift = partial(_among_largest, count=budget + 1)
    return _sifted(covariance, sift, covariance.scores(basis), np.zeros(0, dtype=np.intp))[0]


def _sifted(
    covariance: ChunkedCovariance, sift: Callable[..., _Survivors], scores: Array, wanted: Indices
) -> tuple[Array, Indices, tuple[_Survivors, ...]]:
    """T with zeros for the rows that stayed behind, the other rows' places, and the replies."""
    values = covariance.values
    held = blocks.by_columns(wanted, values)
    beside = [covariance.statistics, blocks.by_rows(scores / covariance.n, values)]
    if wanted.size:
        beside.append(blocks.by_chunk([own - first for own, first in held]))
    tasks = blocks.on_each(sift, values, *beside)[0]
    parts = blocks.compute("multiplication and thresholding", *tasks)
    places = np.concatenate([first + a.places for (_, first), a in zip(held, parts, strict=True)])
    product = np.zeros((covariance.p, scores.shape[1]), order="F")
    product[places] = np.concatenate([part.rows for part in parts])
    return product, places, parts


def _above_levels(
    block: Any, statistics: Array, scores: Array, wanted: Any = None, *, rule: Rule, levels: Array
) -> _Survivors:
    own = as_dense(block, statistics)
    product = own.back_project(scores)
    places = np.flatnonzero((np.abs(product) > _SLACK * levels).any(axis=1))
    reply = own.scores(threshold_columns(product, levels, rule)) if places.size else None
    if wanted is not None:
        places = np.union1d(places, wanted.item())
    return _Survivors(places, product[places], reply)


def _among_largest(block: Any, statistics: Array, scores: Array, *, count: int) -> _Survivors:
    product = as_dense(block, statistics).back_project(scores)
    levels = np.array([level_keeping(column, count) for column in product.T])
    places = np.flatnonzero((np.abs(product) > levels).any(axis=1))
    return _Survivors(places, product[places])
