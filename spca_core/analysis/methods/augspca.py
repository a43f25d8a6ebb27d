"""Paul and Johnstone's method."""

from spca_core.analysis.methods.direct import in_one_step
from spca_core.analysis.problem import Problem
from spca_core.extensions import rivals
from spca_core.method.covariance import Eigenpairs
from spca_core.settings import Settings


def _selected_pca(problem: Problem, settings: Settings, m: int) -> Eigenpairs:
    spikes = max(m, problem.paper_rank(settings.alpha).spikes)
    return problem.covariance.eigenpairs(m, rivals.augspca_features(problem.covariance, spikes))


steps = in_one_step(_selected_pca)
