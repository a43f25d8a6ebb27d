"""The closing step of refine=True."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from spca_core.analysis.problem import Problem
from spca_core.data.wavelets import WaveletBasis, stationary_bank
from spca_core.extensions.alignment import signs_towards
from spca_core.extensions.covariance import PreparedCovariance
from spca_core.extensions.refinement import Denoiser, observe, refine, unmix
from spca_core.extensions.shrinkage import learn_pooled
from spca_core.extensions.spinning import denoise_curve
from spca_core.extensions.step import Stage, Step
from spca_core.method.arrays import Array, Indices
from spca_core.method.itspca import GAMMA
from spca_core.method.subspace import loss

_FAMILIES = ("haar", "sym8")  # one for jumps and one for smooth stretches, beside the user's own
_GRID = np.linspace(-12, 12, 481)


class ShrinkageCurve(NamedTuple):
    """What refinement does to one component, in units of the noise.

    With wavelets `shrunk` scatters around `curve`, since it draws on many priors and shifts.
    """

    observed: Array  # the noisy coefficients, in the working basis
    shrunk: Array  # what refinement makes of each
    grid: Array
    curve: Array  # the posterior mean on `grid`, under one prior learnt from all coefficients


def refined_step(problem: Problem, last: Step, notes: list[str]) -> Step | None:
    """The step that follows `last`, or None when there is nothing to refine."""
    start = last.working_basis
    basis = refine(problem.covariance, start, _denoiser(problem, last)) if last.m else None
    if basis is None:
        notes.append(
            "Refinement, which goes beyond the paper, was skipped: no component stands out from "
            "the noise."
        )
        return None
    notes.append(
        "Going beyond the paper, a closing step refined the basis by shrinkage learnt from the "
        "data. The scores use that basis; the loadings and selected features are the sparse fit's."
    )
    return closing_step(last, basis)


def closing_step(last: Step, basis: Array) -> Step:
    """The step from the sparse `last` to an orthonormal basis that is not exactly sparse."""
    step = Step.of(basis, last.components, index=last.index + 1, stage=Stage.REFINED)
    # The sign rule could flip a column whose two largest entries have traded places.
    signs = signs_towards(step.loadings, last.loadings)
    step = replace(step, rows=step.rows * signs, basis_rows=step.basis_rows * signs)
    return replace(step, change=loss(last.working_basis, basis), stop_reason=last.stop_reason)


def shrinkage_curve(problem: Problem, step: Step, component: int = 0) -> ShrinkageCurve:
    """How the first pass of refinement treats one component of the sparse `step`."""
    covariance = problem.covariance
    observed = observe(covariance, unmix(covariance, step.working_basis))[:, component]
    curve = learn_pooled(observed[covariance.features])(_GRID)
    return ShrinkageCurve(observed, _denoiser(problem, step)(observed), _GRID.copy(), curve)


def _denoiser(problem: Problem, sparse: Step) -> Denoiser:
    if problem.wavelets:
        return partial(denoise_wavelets, problem.covariance, problem.wavelets)
    return partial(_denoise_features, problem.covariance, sparse.support)


def _denoise_features(covariance: PreparedCovariance, support: Indices, observed: Array) -> Array:
    shrunk = learn_pooled(observed[covariance.features])(observed)
    # A prior cannot be learnt from one or two entries near the threshold, and may wipe them out.
    # So an entry that was selected, and clears the paper's level, moves only half the way.
    level = GAMMA * np.sqrt(covariance.log_size)
    selected = support[np.abs(observed[support]) > level]
    shrunk[selected] = (shrunk[selected] + observed[selected]) / 2
    return shrunk


def denoise_wavelets(
    covariance: PreparedCovariance, wavelets: WaveletBasis, observed: Array
) -> Array:
    kept = wavelets.kept
    banks = [stationary_bank(name, len(kept)) for name in sorted({wavelets.name, *_FAMILIES})]
    curve = wavelets.synthesise(observed[:, None])
    curve[kept, 0] = denoise_curve(curve[kept, 0], banks)
    return np.where(covariance.weights != 0, wavelets.analyse(curve)[:, 0], 0.0)
