"""What is settled before ITSPCA's loop: the start and the levels. Each departure gets a note."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from spca_core.analysis.dimension import note_low_rank
from spca_core.analysis.problem import Problem
from spca_core.chunked import is_chunked
from spca_core.errors import InputError
from spca_core.extensions import levels
from spca_core.extensions.screening import screened
from spca_core.extensions.starts import highest_variance_pca, random_start
from spca_core.extensions.step import Step
from spca_core.extensions.variance import beyond_earlier_scores
from spca_core.method.arrays import Array, Indices
from spca_core.method.covariance import Eigenpairs
from spca_core.method.iterate import Iterate
from spca_core.method.itspca import algorithm_1, fixed, paper_levels
from spca_core.method.start import big_features
from spca_core.method.subspace import independent_columns
from spca_core.method.thresholding import RULES, Rule
from spca_core.settings import Settings

_OTHER_STARTS = {"pca": "ordinary PCA", "random": "random", "given": "the matrix that was given"}


class Plan(NamedTuple):
    start: Step
    iterates: Callable[[Iterate, Rule], Iterator[Iterate]]  # Algorithm 1, from a start by a rule
    eigenvalues: Array  # the l_j behind the levels and K_s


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
            + " Each list is chosen for what the earlier scores leave."
            * settings.distinct
        )
    note_low_rank(m, len(pairs.values), notes)
    m = min(m, len(pairs.values))
    usual = paper_levels(covariance, gamma, pairs.values[:m])

    start = settings.start if isinstance(settings.start, str) else "given"
    if start in _OTHER_STARTS:
        notes.append(f"The start is {_OTHER_STARTS[start]}, in place of the paper's Algorithm 2.")
    if not isinstance(settings.start, str):
        columns = _given_start(problem, settings.start, m)
    elif settings.start == "pca":
        columns = problem.pca(m).vectors
    elif settings.start == "random":
        to_clear = usual * (settings.n_nonzero is None) / (2 if dense else 1)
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
        levels_for = levels.tracking(covariance, gamma) if dense else fixed(usual)
    times_s = _own_product(problem, settings, usual, dense)
    # Screening needs levels that are known in advance.
    if times_s or dense:
        iterates = partial(algorithm_1, times_s or covariance.times, levels_for=levels_for)
    else:
        iterates = partial(screened, covariance, usual)
    return Plan(Step.of(columns), iterates, pairs.values)


def _own_product(
    problem: Problem, settings: Settings, usual: Array, dense: bool
) -> Callable[[Array], Array] | None:
    """The multiplication step, where the settings or a cluster decide how it is done."""
    covariance = problem.covariance
    if settings.has_distinct_lists:
        return distinct_product(problem)
    if callable(settings.threshold):  # which may keep any entry
        return covariance.times
    if is_chunked(covariance.values) and len(covariance.values.chunks[0]) == 1:
        from spca_core.chunked import thresholding
        from spca_core.chunked.covariance import ChunkedCovariance

        assert isinstance(covariance, ChunkedCovariance)
        if settings.n_nonzero is not None:
            most = int(budgets(problem, settings, len(usual)).max())
            return partial(thresholding.within_budget, covariance, most)
        gamma = float(settings.gamma) if dense else None
        return thresholding.AboveLevels(covariance, RULES[settings.threshold], usual, gamma)
    return None


def distinct_product(problem: Problem) -> Callable[[Array], Array]:
    return lambda basis: beyond_earlier_scores(basis, problem.covariance.times(basis))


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
