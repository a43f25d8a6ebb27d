"""What is settled before the loop: m, the start and the levels. Each departure gets a note."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from spca_core.analysis.problem import Problem
from spca_core.errors import InputError
from spca_core.limits import Limits
from spca_core.method import levels, rank
from spca_core.method.arrays import Array, Indices
from spca_core.method.eigen import Eigenpairs
from spca_core.method.itspca import Levels
from spca_core.method.screening import ScreenedProduct
from spca_core.method.start import big_features, highest_variance_pca, random_start
from spca_core.method.step import Step
from spca_core.method.subspace import independent_columns
from spca_core.settings import Settings


class Plan(NamedTuple):
    start: Step
    levels: Levels
    times_s: Callable[[Array], Array]
    eigenvalues: Array  # the l_j behind the levels and K_s


def choose_m(problem: Problem, settings: Settings, limits: Limits, notes: list[str]) -> int:
    if settings.m != "auto":
        m = settings.m
    elif isinstance(settings.n_nonzero, tuple):
        m = len(settings.n_nonzero)
    elif not isinstance(settings.start, str):
        m = settings.start.shape[1]
    else:
        m = _automatic_m(problem, settings.alpha, limits.m, notes)
    if m > limits.m:
        raise InputError(
            f"m is {m}, and the limit is {limits.m}. Ask for fewer components, or raise the "
            "limit with limits=Limits(m=...) in Python or --max-m on the command line."
        )
    if m > problem.max_m:
        notes.append(f"m was lowered from {m} to {problem.max_m}, the most that these data allow.")
    return min(m, problem.max_m)


def _automatic_m(problem: Problem, alpha: float, most: int, notes: list[str]) -> int:
    if m := problem.paper_rank(alpha, most).m:
        return m
    spikes = problem.parallel_analysis(most)
    if not spikes:
        return 0
    m = rank.gap_rule(problem.pca(spikes + 1).values, spikes)
    notes.append(
        f"The paper's rule for m finds no spike, but parallel analysis finds {spikes} above the "
        f"noise. Going beyond the paper, m = {m} follows that second opinion."
    )
    return m


def note_low_rank(m: int, found: int, notes: list[str]) -> None:
    if found < m:
        notes.append(f"m was lowered from {m} to {found}: the data vary in no more directions.")


def make_plan(problem: Problem, settings: Settings, m: int, notes: list[str]) -> Plan:
    covariance, gamma = problem.covariance, float(settings.gamma)
    count = m + (settings.stop == "theory")  # K_s needs the gap after m
    if settings.n_nonzero is None:
        pairs, dense = _sparse_start(problem, settings.alpha, m, count, notes)
    else:
        pairs, dense = problem.pca(count), True
        notes.append(
            "Going beyond the paper, a feature budget sets the levels in place of γ, and ordinary "
            "PCA stands in for the α cut."
        )
    note_low_rank(m, len(pairs.values), notes)
    m = min(m, len(pairs.values))
    paper_levels = levels.paper_levels(covariance, gamma, pairs.values[:m])

    if not isinstance(settings.start, str):
        columns = _given_start(problem, settings.start, m)
    elif settings.start == "pca":
        columns = problem.pca(m).vectors
    elif settings.start == "random":
        to_clear = paper_levels * (settings.n_nonzero is None) / (2 if dense else 1)
        columns, warm_up = random_start(covariance, to_clear, settings.random_state)
        if warm_up:
            notes.append(
                f"A random start would not survive the threshold, so it was first multiplied by S "
                f"{warm_up} time(s) without thresholding."
            )
    else:
        columns = pairs.vectors[:, :m]

    if settings.n_nonzero is not None:
        allowed = budgets(problem, settings, m)
        if allowed.max() < np.max(settings.n_nonzero):
            notes.append(f"The budget was lowered to {allowed.max():,}, all usable features.")
        levels_for = levels.within_budget(allowed)
    else:
        levels_for = levels.tracking(covariance, gamma) if dense else levels.fixed(paper_levels)
    # Screening needs levels known in advance, and a rule that is sure to kill what is below them.
    times_s: Callable[[Array], Array] = covariance.times
    if not dense and not callable(settings.threshold):
        times_s = ScreenedProduct(covariance, paper_levels, problem.from_kept_rows)
    return Plan(Step.of(columns), levels_for, times_s, pairs.values)


def budgets(problem: Problem, settings: Settings, m: int) -> Indices:
    return np.minimum(np.resize(np.array(settings.n_nonzero), m), len(problem.covariance.features))


def _sparse_start(
    problem: Problem, alpha: float, m: int, count: int, notes: list[str]
) -> tuple[Eigenpairs, bool]:
    """Algorithm 2 or what must stand in for it, and whether that is ordinary PCA."""
    covariance = problem.covariance
    pairs = problem.dtspca(alpha, count)
    if len(pairs.values) >= m:
        return pairs, False

    tracking = (
        "the levels come from ordinary PCA, and follow each component's variance as it thins out"
    )
    if np.ptp(covariance.diagonal[covariance.features]) < 1e-3:
        notes.append(
            "All features have the same variance, so the α cut cannot choose among them. "
            f"Going beyond the paper, the start and {tracking}."
        )
        return problem.pca(count), True
    shortfall = (
        f"The α cut passes {len(big_features(covariance, alpha))} feature(s), too few for m = {m}"
    )
    if problem.parallel_analysis(m) == m:
        notes.append(f"{shortfall}. Going beyond the paper, the start and {tracking}.")
        return problem.pca(count), True
    notes.append(
        f"{shortfall}. Going beyond the paper, the features of highest variance stand in. "
        "Lower α to let more through."
    )
    return highest_variance_pca(covariance, m), False


def _given_start(problem: Problem, matrix: Array, m: int) -> Array:
    if len(matrix) != problem.data.p or matrix.shape[1] < m:
        raise InputError(
            f"start has shape {matrix.shape}. Give a matrix of shape ({problem.data.p}, {m}): "
            "one row for each feature and one column for each component."
        )
    usable = matrix[:, :m] * (problem.preparation.weights != 0)[:, None]
    columns = problem.to_working(usable / (np.abs(usable).max() or 1.0))
    if len(independent_columns(columns)) < m:
        raise InputError(
            "A column of start is zero or a combination of the others, on the features in use. "
            "Give independent columns."
        )
    return columns
