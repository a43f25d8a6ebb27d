"""Beyond the paper: ITSPCA, then sweeps that learn the noise, the weights and the priors."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count

import numpy as np

from spca_core.analysis import adaptive_notes
from spca_core.analysis.adaptive_cells import search_of
from spca_core.analysis.dimension import choose_m
from spca_core.analysis.methods import itspca
from spca_core.analysis.problem import Problem
from spca_core.analysis.refinement import closing_step, denoise_wavelets
from spca_core.extensions.adaptive.search import MOST_DENSE, Search
from spca_core.extensions.adaptive.sweep import is_dense
from spca_core.extensions.alignment import closest_columns
from spca_core.extensions.step import Learnt, Stage, Step, StopReason
from spca_core.extensions.stopping import Stopping
from spca_core.limits import Limits
from spca_core.method.arrays import Array, Indices
from spca_core.method.itspca import tolerance
from spca_core.method.subspace import independent_columns, loss, orthonormalise, pad_rows
from spca_core.settings import Settings

_MOST_OPENING_STEPS = 30  # a start need not have converged
_MOST_DENSE_SWEEPS = 30  # nothing holds dense components from turning slowly among themselves
_CLEANINGS = 2  # later sweeps keep the cells, so that they can settle
_RELATED = 0.7  # the cosine between two estimates of one component
_ALIKE = 1.15  # standard errors within this factor of each other count as equal


def steps(problem: Problem, settings: Settings, limits: Limits, notes: list[str]) -> Iterator[Step]:
    search = search_of(problem, settings.random_state)
    notes += adaptive_notes.on_input(problem, settings, search.cells)
    settings, wanted = replace(settings, n_nonzero=None), None
    if settings.m != "auto" or not isinstance(settings.start, str):
        wanted = choose_m(problem, settings, limits, notes)
    guess = wanted or min(problem.paper_rank(settings.alpha).m or 1, MOST_DENSE, limits.m)
    opening = _opening(problem, replace(settings, m=guess), limits)
    search.grow(wanted, limits.m, opening[-1].loadings[problem.covariance.features])

    if wanted is None and not search.model.m:
        last = Step.of(np.zeros((problem.data.p, 0)), stop_reason=StopReason.NO_SPIKES)
        shown = last.components
    else:
        m = wanted or search.model.m
        if m != guess:  # a run sets out with the dimension that it ends with
            opening = _opening(problem, replace(settings, m=m), limits)
        if opening[0].m < min(m, search.model.m):  # ITSPCA lost them to a wild value's rounding
            opening = [Step.of(_padded(problem, search.model.loadings[:, :m]))]
        yield from opening
        for last, shown in _sweeps(problem, settings, search, opening):  # noqa: B007
            if not last.stop_reason:
                yield last
    last = replace(last, learnt=_learnt(problem, search, shown, settings.fdr))
    notes += adaptive_notes.on_outcome(problem, last, search.model.dense[shown], wanted)

    basis = _shrunk_basis(problem, search, shown) if problem.wavelets or settings.refine else None
    if basis is None:
        yield last
        return
    notes.append(adaptive_notes.SHRUNK_BASIS)
    yield replace(last, stop_reason=None)
    yield closing_step(last, basis)


def sparse_components(problem: Problem, most: int = MOST_DENSE) -> int:
    """How many components the method finds if they are sparse even together, and otherwise 0.

    The search ends as soon as they are not, which makes this quick on most real tables.
    """
    search = search_of(problem)
    while search.model.m < most and search.add():
        if is_dense(search.model.nulls.prod(axis=1)):
            return 0
    return search.model.m


def _opening(problem: Problem, settings: Settings, limits: Limits) -> list[Step]:
    """The steps of ITSPCA. Its notes are dropped, since its result is only a start."""
    brief = replace(settings, max_iter=min(settings.max_iter, _MOST_OPENING_STEPS))
    return [replace(step, stop_reason=None) for step in itspca.steps(problem, brief, limits, [])]


def _sweeps(
    problem: Problem, settings: Settings, search: Search, opening: list[Step]
) -> Iterator[tuple[Step, Indices]]:
    """Each step, and which of the model's components it shows: those beyond m stay hidden."""
    last, m = opening[-1], opening[0].m
    loadings = _padded(problem, search.model.loadings)
    leading = np.argsort(-np.sum(loadings**2, axis=0), kind="stable")[:m]
    ancestors = _ancestors(loadings[:, leading], last, m)
    most = _MOST_DENSE_SWEEPS if search.model.dense.any() else settings.max_iter
    cap = last.index + min(most, settings.max_iter)
    stopping = Stopping(tolerance(problem.covariance.n), cap, None, cap, lambda step: step.m)
    for number in count():
        listed = search.model.loadings * search.model.listed(settings.fdr)
        columns = _padded(problem, listed[:, leading])
        alive = independent_columns(columns)
        step = Step.of(columns[:, alive], ancestors[alive], stage=Stage.ADAPTIVE)
        change = loss(last.working_basis, step.working_basis)
        last = replace(step, index=last.index + 1, change=change)
        reason = stopping.reason(last)
        if reason and last.m < m:
            reason = StopReason.WIPED_OUT
        yield replace(last, stop_reason=reason), leading[alive]
        if reason:
            return
        if number < _CLEANINGS:
            search.clean()
        search.sweep()


def _ancestors(columns: Array, last: Step, m: int) -> Indices:
    """The columns of ITSPCA that these carry on; if it found something else, their own order."""
    if last.m == m and columns.size:
        closest = closest_columns(columns, last.loadings)
        overlaps = np.abs(np.vecdot(columns.T, last.loadings.T[closest]))
        if np.any(overlaps > _RELATED * np.linalg.norm(columns, axis=0)):
            return closest
    return np.arange(columns.shape[1])


def _learnt(problem: Problem, search: Search, shown: Indices, fdr: float) -> Learnt:
    model = search.model
    return Learnt(
        _padded(problem, 1 - model.nulls[:, shown]),
        search.cells.weights,
        _padded(problem, model.noise[:, None])[:, 0],
        None if model.dense[shown].any() else fdr,
    )


def _shrunk_basis(problem: Problem, search: Search, shown: Indices) -> Array | None:
    """From the posterior means of all loadings, listed or not."""
    columns = _padded(problem, search.model.loadings[:, shown])
    if problem.wavelets:
        for column, j in zip(columns.T, shown, strict=True):
            seen, units = _padded(problem, _in_white_noise(search, j)).T
            column[:] = units * denoise_wavelets(problem.covariance, problem.wavelets, seen)
    if not shown.size or len(independent_columns(columns)) < len(shown):
        return None
    return orthonormalise(columns)


def _in_white_noise(search: Search, j: int) -> Array:
    """Two columns: component j with standard normal noise, and the unit of each entry.

    Dividing each coefficient by its own error would roughen the curve. So a level has one unit,
    and a noisier coefficient moves towards its posterior mean until its noise fits that unit.
    """
    model = search.model
    errors, means = model.errors[:, j], model.loadings[:, j]
    usual = np.median(errors)
    units = np.full(len(errors), usual)
    for band in search.bands:
        if not usual / _ALIKE < (own := np.median(errors[band])) < usual * _ALIKE:
            units[band] = own
    calmed = means + (model.estimates[:, j] - means) * np.minimum(_ALIKE * units / errors, 1)
    return np.column_stack([calmed / units, units])


def _padded(problem: Problem, rows: Array) -> Array:
    """`rows`, with zeros for the features that are set aside."""
    return pad_rows(rows, problem.covariance.features, problem.data.p)
