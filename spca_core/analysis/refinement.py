"""The closing step of refine=True."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from spca_core.analysis.problem import Problem
from spca_core.method.arrays import Array
from spca_core.method.refine import observe, posterior_mean, refine
from spca_core.method.step import Stage, Step
from spca_core.method.subspace import loss, signs_towards


class ShrinkageCurve(NamedTuple):
    """What refinement does to one component, in units of the noise."""

    observed: Array  # the noisy coefficients, in the working basis
    shrunk: Array  # what refinement makes of each
    grid: Array
    curve: Array  # the posterior mean on `grid`, under one prior learnt from all coefficients


def refined_step(problem: Problem, last: Step, notes: list[str]) -> Step | None:
    """The step that follows `last`, or None when there is nothing to refine."""
    start = last.working_basis
    basis = refine(problem.covariance, start, partial(_denoise, problem)) if last.m else None
    if basis is None:
        notes.append("Refinement, which goes beyond the paper, found nothing to refine.")
        return None
    notes.append("Going beyond the paper, the last step shrinks coefficients by learnt amounts.")
    step = Step.of(basis, last.index + 1, Stage.REFINED, components=last.components)
    rows = step.rows * signs_towards(step.loadings, last.loadings)
    return replace(step, rows=rows, change=loss(start, basis), stop_reason=last.stop_reason)


def shrinkage_curve(problem: Problem, step: Step, component: int = 0) -> ShrinkageCurve:
    """How refinement treats one component of the sparse `step`."""
    observed = observe(problem.covariance, step.working_basis)[:, component]
    grid = np.linspace(-1, 1, 401) * min(12.0, max(6.0, np.abs(observed).max()))
    order = np.argsort(observed)
    curve = np.interp(grid, observed[order], posterior_mean(observed)[order])
    return ShrinkageCurve(observed, _denoise(problem, observed[:, None])[:, 0], grid, curve)


def _denoise(problem: Problem, observed: Array) -> Array:
    kept, wavelets = problem.preparation.kept, problem.wavelets
    shrunk = np.zeros_like(observed)
    if wavelets is None:
        shrunk[kept] = np.apply_along_axis(posterior_mean, 0, observed[kept])
        return shrunk
    signals = wavelets.synthesise(observed)
    for shift in range(4):
        moved = signals.copy()
        moved[kept] = np.roll(signals[kept], shift, axis=0)
        moved = wavelets.analyse(moved)
        for band in wavelets.bands:
            moved[band.indices] = np.apply_along_axis(posterior_mean, 0, moved[band.indices])
        shrunk[kept] += np.roll(wavelets.synthesise(moved)[kept], -shift, axis=0) / 4
    return wavelets.analyse(shrunk)
