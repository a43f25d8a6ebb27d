"""What a reader of an adaptive fit should know, in words."""

import numpy as np
from numpy.typing import NDArray

from spca_core import validation as valid
from spca_core.analysis.problem import Problem
from spca_core.extensions.adaptive.cells import Cells, SparseCells
from spca_core.extensions.adaptive.search import MOST_DENSE
from spca_core.extensions.step import Step, StopReason
from spca_core.settings import METHODS, Settings

WEIGHED_DOWN = 0.5  # an observation of less weight is named
SHRUNK_BASIS = (
    "The basis and the scores use the posterior mean of every loading, listed or not; the "
    "loadings and selected features are the list."
)
_UNSETTLED = {
    StopReason.MAX_ITER: "The sweeps reached their cap unsettled, as dense components may.",
    StopReason.CYCLE: "The sweeps repeat in a cycle, as features at the end of a list come and go.",
}


def on_input(problem: Problem, settings: Settings, cells: Cells) -> list[str]:
    notes = [METHODS["adaptive"].provenance]
    if settings.n_nonzero is not None:
        notes.append("The adaptive method ignores the feature budget: fdr sets its lists.")
    if settings.noise_variance is not None:
        notes.append("The noise variance that you gave serves only the start from ITSPCA.")
    if cells.present is not None:
        notes.append("Missing cells had no weight in the fit; only the scores use the means.")
    if isinstance(cells, SparseCells):
        notes.append("So that this large matrix could stay sparse, no wild cell was clipped.")
    return notes


def on_outcome(
    problem: Problem, last: Step, dense: NDArray[np.bool_], wanted: int | None
) -> list[str]:
    assert last.learnt is not None
    notes = [_UNSETTLED[last.stop_reason]] if last.stop_reason in _UNSETTLED else []
    if not last.m:
        notes.append(
            "No group of features varies together more than noise would, so there is no "
            'component. The method needs several features a component; method="itspca" fits one '
            "regardless."
        )
    elif last.m < (wanted or 0):
        notes.append(
            f"Only {last.m} of the {wanted} components stand out from the noise and list a "
            "feature, so the others are left out."
        )
    if dense.any():
        which = valid.listing(np.flatnonzero(dense) + 1, most=MOST_DENSE)
        subject = f"Components {which} are" if dense.sum() > 1 else f"Component {which} is"
        notes.append(
            f"{subject} dense: a large share of the features take part, so no error rate is "
            'offered. For a short list, use method="itspca" with n_nonzero="auto".'
        )
        if wanted is None and last.m == MOST_DENSE:
            notes.append(f"The search stops at {MOST_DENSE} once one is dense. Set m for more.")
    weights = last.learnt.observation_weights
    light = np.argsort(weights, kind="stable")[: np.sum(weights < WEIGHED_DOWN)]
    if light.size:
        names = [f"{problem.data.sample_names[i]} ({weights[i]:.2g})" for i in light]
        notes.append(
            "Observations far noisier than the rest were weighed down. Their weights: "
            f"{valid.listing(names, most=12)}."
        )
    return notes
