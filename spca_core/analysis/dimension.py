"""How many components a fit sets out with. Each departure from the paper gets a note."""

from spca_core.analysis.problem import Problem
from spca_core.errors import InputError
from spca_core.limits import Limits
from spca_core.method import rank
from spca_core.method.arrays import Array
from spca_core.settings import Settings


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
    paper = problem.paper_rank(alpha, most)
    if paper.spikes:
        return _before_a_gap(paper.eigenvalues, paper.spikes, notes)
    spikes = problem.parallel_analysis(most)
    if not spikes:
        return 0
    m = _before_a_gap(problem.pca(spikes + 1).values, spikes, notes)
    notes.append(
        f"The paper's rule for m finds no spike, but parallel analysis finds {spikes} above the "
        f"noise. Going beyond the paper, m = {m} follows parallel analysis."
    )
    return m


def _before_a_gap(eigenvalues: Array, spikes: int, notes: list[str]) -> int:
    m = rank.gap_rule(eigenvalues, spikes)
    if not rank.is_gap_clear(eigenvalues)[m - 1]:
        notes.append(
            f"No clear gap follows any of the {spikes} spike(s), so the paper's rule gives no m. "
            f"Going beyond the paper, the widest gap sets m = {m}."
        )
    return m


def note_low_rank(m: int, found: int, notes: list[str]) -> None:
    if found < m:
        notes.append(f"m was lowered from {m} to {found}: the data vary in no more directions.")
