"""Scores of new rows, some of whose cells may be missing."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse

from spca_core.analysis.problem import Problem
from spca_core.data.preparation import Preparation
from spca_core.errors import InputError
from spca_core.method.arrays import Array
from spca_core.method.subspace import nonzero_rows

NOTICEABLE = 0.25  # of a component: filling in more than this draws a score to the centre


@dataclass(frozen=True, eq=False)
class Scorer:
    """All that is needed of a fit, without its data.

    The mean in a missing cell draws the scores to the centre. A row that lacks no more than
    some fitted row did is still scored so, as that row was. In any other, the missing cells
    are predicted from the rest, through the components.
    """

    preparation: Preparation
    basis: Array
    signal_to_noise: Array  # the scores' covariance over the variance that they leave a feature
    most_lacking: float  # among the fitted rows

    @classmethod
    def of(cls, problem: Problem, basis: Array, score_covariance: Array) -> "Scorer":
        covariance = problem.covariance
        left = covariance.diagonal.sum() - np.trace(score_covariance)
        noise = np.clip(left / max(len(covariance.features) - basis.shape[1], 1), 1e-6, 1.0)
        lacking = (
            lacking_shares(problem.data.values, basis)
            if problem.preparation.has_gaps
            else np.zeros(1)
        )
        most = lacking.max(where=lacking < 1 - 1e-9, initial=0.0)
        return cls(problem.preparation, basis, score_covariance / noise, float(most))

    def __call__(self, rows: Any) -> Array:
        scores, shrunk = self.scored(rows)
        if shrunk.any():
            warnings.warn(
                f"{shrunk.sum():,} row(s) lack much of a component. Missing values shrink their "
                "scores towards the centre.",
                stacklevel=3,
            )
        return scores

    def scored(self, rows: Any) -> tuple[Array, Any]:
        """The scores, and a mask of the rows that lack so much that theirs are too small."""
        if self.preparation.rowwise.mean_change is not None and rows.shape[0] == 1:
            raise InputError(
                "The fit is on differences between rows, and one row has none. Give the row "
                "before it too."
            )
        scores, lacking = (
            self.preparation.project(rows, self.basis),
            lacking_shares(rows, self.basis),
        )
        predicted = lacking > self.most_lacking + 1e-9
        support, identity = nonzero_rows(self.basis), np.eye(self.basis.shape[1])
        which = np.flatnonzero(predicted)
        gaps = np.asarray(np.isnan(rows[:, support][which])) if which.size else ()
        for row, missing in zip(which, gaps, strict=True):
            absent = self.basis[support[missing]]
            lost = absent.T @ absent
            precision = (identity - lost) @ self.signal_to_noise + identity
            scores[row] += lost @ self.signal_to_noise @ np.linalg.solve(precision, scores[row])
        return scores, lacking > np.where(predicted, 0.9, NOTICEABLE)


def lacking_shares(rows: Any, basis: Array) -> Array:
    """For each row, the largest share of any one component that lies in its missing cells."""
    if scipy.sparse.issparse(rows) or not basis.size:
        return np.zeros(rows.shape[0])
    support = nonzero_rows(basis)
    return np.asarray((np.isnan(rows[:, support]) @ basis[support] ** 2).max(axis=1))
