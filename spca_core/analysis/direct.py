"""The methods that need no iteration: ordinary PCA and the paper's rivals."""

from dataclasses import replace

from spca_core.analysis.plan import note_low_rank
from spca_core.analysis.problem import Problem
from spca_core.method import rivals
from spca_core.method.eigen import Eigenpairs, leading_eigenpairs
from spca_core.method.start import big_features, highest_variance_pca
from spca_core.method.step import Step, StopReason
from spca_core.method.subspace import independent_columns, nonzero_rows
from spca_core.settings import METHODS, Settings

_FITTED = "fitted to the peak and poly rows of the paper's Table 1"
PROVENANCE = {
    "augspca": (
        "AUGSPCA is a reconstruction of Paul and Johnstone's method. Its three constants "
        f"(γ₁ = 2, γ₂ = 1.5, κ = √2) were {_FITTED}."
    ),
    "corspca": "CORSPCA is a reconstruction of Nadler's method; no constant was fitted.",
    "dtspca_trimmed": (
        "Trimmed DTSPCA is a reconstruction of Johnstone and Lu's method: Algorithm 2, then a "
        f"closing threshold. Its α = 1 was {_FITTED}."
    ),
}


def direct_step(problem: Problem, settings: Settings, m: int, notes: list[str]) -> Step:
    method, covariance = settings.method, problem.covariance
    if method in PROVENANCE:
        notes.append(PROVENANCE[method])
    if settings.n_nonzero is not None:
        notes.append(f"The feature budget applies to ITSPCA only; {METHODS[method]} ignores it.")
    pairs = _selected_pca(problem, settings, m)
    if len(pairs.values) < m and method != "pca":
        notes.append(
            f"{METHODS[method]} selects too few features for m = {m}, so the features of "
            "highest variance stand in."
        )
        pairs = highest_variance_pca(covariance, m)
    note_low_rank(m, len(pairs.values), notes)
    pairs = pairs.first(m)

    columns = pairs.vectors
    if method == "dtspca_trimmed":
        size = max(len(big_features(covariance, rivals.TRIMMED_ALPHA)), len(nonzero_rows(columns)))
        columns = rivals.trim(pairs, covariance.n, size)
    alive = independent_columns(columns)
    reason = StopReason.DIRECT
    if len(alive) < columns.shape[1]:
        reason = StopReason.WIPED_OUT
        notes.append(f"The closing threshold left {len(alive)} of {m} components. Lower m.")
    return replace(Step.of(columns[:, alive], components=alive), stop_reason=reason)


def _selected_pca(problem: Problem, settings: Settings, m: int) -> Eigenpairs:
    covariance = problem.covariance
    match settings.method:
        case "dtspca":
            return problem.dtspca(settings.alpha, m + 1)
        case "dtspca_trimmed":
            return problem.dtspca(rivals.TRIMMED_ALPHA, m + 1)
        case "augspca":
            spikes = max(m, problem.paper_rank(settings.alpha).spikes)
            return leading_eigenpairs(covariance, m, rivals.augspca_features(covariance, spikes))
        case "corspca":
            return leading_eigenpairs(covariance, m, rivals.corspca_features(covariance))
    # One more eigenpair would lie among the noise's, and cost more than all the others.
    return problem.pca(m)
