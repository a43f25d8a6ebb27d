"""The outcome of a fit."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from spca_core.analysis.problem import Problem
from spca_core.analysis.scoring import Scorer
from spca_core.caching import cached_property
from spca_core.data.dataset import Dataset
from spca_core.data.matching import in_fitted_order
from spca_core.extensions.step import Stage, Step, StopReason
from spca_core.extensions.variance import adjusted_variances, reconstructed_variances
from spca_core.method.arrays import Array, Indices
from spca_core.method.subspace import loss
from spca_core.settings import Settings

if TYPE_CHECKING:
    from spca_core.analysis.projection import Projection


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """A fitted subspace.

    Attributes
    ----------
    basis : ndarray of shape (p, m)
        Orthonormal, in the input's own features; zero where a feature was set aside.
    loadings : ndarray of shape (p, m)
        Unit columns, each sparse, in the working basis (features or wavelet coefficients).
        The largest entry of each is positive.
    support : ndarray of int
        The non-zero rows of `loadings`.
    scores : ndarray of shape (n, m)
        The prepared observations times `basis`. A covariance matrix gives no rows.
    explained_variance_ratio : ndarray of shape (m,)
        The share of the prepared data's variance in each score, less what earlier scores
        already explain (Zou, Hastie and Tibshirani 2006).
    m, n_iter : int
        Components found, and iterations taken.
    stop_reason : str
        "converged", "settled", "planned_steps", "max_iter", "cycle", "wiped_out", "no_spikes"
        or "direct".
    history : tuple of Step
        The iterates, the start first.
    notes : list of str
        Every departure from the paper, and every reason for doubt.
    """

    basis: Array
    scores: Array
    stop_reason: StopReason
    history: tuple[Step, ...]
    notes: list[str]
    settings: Settings  # with the γ or the budget that "auto" came to
    problem: Problem
    score_covariance: Array  # in units of the noise variance

    @property
    def data(self) -> Dataset:
        return self.problem.data

    @property
    def sparse_step(self) -> Step:
        """The last step before any refinement, which is not exactly sparse."""
        return next(step for step in reversed(self.history) if step.stage != Stage.REFINED)

    @property
    def m(self) -> int:
        return int(self.basis.shape[1])

    @property
    def n_iter(self) -> int:
        return self.sparse_step.index

    @cached_property
    def loadings(self) -> Array:
        return self.sparse_step.loadings

    @property
    def support(self) -> Indices:
        return self.sparse_step.support

    @property
    def noise_variance(self) -> float:
        """σ² of the prepared data, estimated or as given."""
        return self.problem.sigma * self.problem.sigma

    @property
    def preparation(self) -> str:
        """What was done to the data before the fit, in words."""
        return self.problem.preparation.description

    @cached_property
    def explained_variance_ratio(self) -> Array:
        return self._share(adjusted_variances(self.score_covariance))

    @property
    def subspace_variance_ratio(self) -> float:
        """The share of the variance that projecting on the subspace keeps."""
        return min(float(self._share(np.diag(self.score_covariance)).sum()), 1.0)

    @cached_property
    def pca_variance_ratio(self) -> Array:
        """What ordinary PCA's first m components explain. Computed when first asked for."""
        return self._share(self.problem.pca(self.m).values)

    @cached_property
    def reconstructed_ratio(self) -> float:
        """The variance that regression on the scores recovers, as a share of ordinary PCA's.

        A short list holds little variance itself, but stands in for all that varies with it.
        """
        if not self.m:
            return 0.0
        recovered = reconstructed_variances(self.history[-1].working_basis, self.cross_covariance)
        return min(float(recovered.sum() / self.problem.pca(self.m).values.sum()), 1.0)

    @cached_property
    def correlations(self) -> Array:
        """p × m: each prepared feature's correlation with each score; NaN where set aside."""
        problem = self.problem
        spreads = np.outer(problem.feature_spreads, np.sqrt(np.diag(self.score_covariance)))
        cross = problem.to_features(self.cross_covariance)
        return np.clip(cross / np.where(spreads > 0, spreads, np.nan), -1, 1)

    @cached_property
    def cross_covariance(self) -> Array:
        """SQ: of the working basis's features with the scores, in units of the noise variance."""
        basis = self.history[-1].working_basis
        return self.problem.covariance.times(basis) if self.m else basis

    @property
    def probabilities(self) -> Array | None:
        """p × m: that a row of `loadings` belongs to a component. For the adaptive method."""
        learnt = self.sparse_step.learnt
        return learnt.probabilities if learnt else None

    @property
    def fdr(self) -> float | None:
        """The false discovery rate of the adaptive method's `support`, unless it is dense."""
        learnt = self.sparse_step.learnt
        return learnt.fdr if learnt else None

    @property
    def observation_weights(self) -> Array | None:
        """The weight, at most 1, that the adaptive method gave each observation."""
        learnt = self.sparse_step.learnt
        return learnt.observation_weights if learnt else None

    @property
    def noise_variances(self) -> Array | None:
        """The noise variance that the adaptive method learnt for each row of `loadings`."""
        learnt = self.sparse_step.learnt
        return learnt.noise_variances * self.noise_variance if learnt else None

    @cached_property
    def loss(self) -> float | None:
        """The loss against the first m true eigenvectors of simulated data, or None."""
        truth = self.problem.truth
        if truth is None:
            return None
        return loss(self.history[-1].working_basis, truth[:, : max(self.history[0].m, 1)])

    def transform(self, new_rows: Any) -> Array:
        """Scores of new observations, after the same preparation as the fitted ones.

        Parameters
        ----------
        new_rows : array, sparse matrix, table or Dataset of shape (k, p), or one row
            Columns are matched by name if both they and the fitted ones have names.

        Returns
        -------
        ndarray of shape (k, m)
        """
        return self.scorer(in_fitted_order(new_rows, self.data.feature_names))

    @cached_property
    def scorer(self) -> Scorer:
        return Scorer.of(self.problem, self.basis, self.score_covariance)

    # These three build on a Result, so their modules are imported when they are called.

    def project(self, new_data: Any) -> "Projection":
        """New observations matched by name: their scores and distances, and what did not match."""
        from spca_core.analysis.projection import project

        return project(self, new_data)

    def associations(self) -> pd.DataFrame:
        """How strongly each component goes with each label, the total and the share missing."""
        from spca_core.analysis.associations import associations

        return associations(self).table()

    def contrast(self, observations: Any) -> pd.DataFrame:
        """The features that set some observations (names, row numbers or a mask) apart."""
        from spca_core.analysis.contrast import contrast

        return contrast(self, observations).table(self)

    def _share(self, variances: Array) -> Array:
        shares = variances / self.problem.covariance.diagonal.sum()
        # When the components explain everything, rounding must not make it more than that.
        return np.asarray(shares / max(1.0, shares.sum() * (1 + 1e-15)))

    def __repr__(self) -> str:
        return (
            f"<Result: m = {self.m}, {len(self.support)} of {self.data.p} features, "
            f"{self.n_iter} iterations, {self.stop_reason}>"
        )
