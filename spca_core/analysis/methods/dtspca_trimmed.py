"""Johnstone and Lu's method: Algorithm 2, then a closing threshold."""

from spca_core.analysis.methods.direct import in_one_step
from spca_core.analysis.problem import Problem
from spca_core.extensions import rivals
from spca_core.method.arrays import Array
from spca_core.method.covariance import Eigenpairs
from spca_core.method.start import big_features
from spca_core.method.subspace import nonzero_rows
from spca_core.settings import Settings


def _selected_pca(problem: Problem, settings: Settings, m: int) -> Eigenpairs:
    return problem.dtspca(rivals.TRIMMED_ALPHA, m + 1)


def _trimmed(problem: Problem, pairs: Eigenpairs) -> Array:
    big = big_features(problem.covariance, rivals.TRIMMED_ALPHA)
    return rivals.trim(pairs, problem.covariance.n, max(len(big), len(nonzero_rows(pairs.vectors))))


steps = in_one_step(_selected_pca, _trimmed)
