"""How a run ended, in words that a student understands."""

import numpy as np

from spca_core import validation as valid
from spca_core.analysis.result import Result
from spca_core.analysis.scoring import NOTICEABLE, lacking_shares
from spca_core.extensions.parallel_analysis import (
    from_one_observation,
    sparse_noise_edge,
)
from spca_core.extensions.step import Step, StopReason
from spca_core.method.arrays import Array
from spca_core.settings import Settings

STOP_LABELS = {
    StopReason.CONVERGED: "Converged",
    StopReason.SETTLED: "Settled",
    StopReason.PLANNED_STEPS: "Ran Kₛ steps",
    StopReason.MAX_ITER: "Hit the cap",
    StopReason.CYCLE: "Cycling",
    StopReason.WIPED_OUT: "Wiped out",
    StopReason.NO_SPIKES: "No spike",
    StopReason.DIRECT: "One step",
}
STOP_EXPLANATIONS = {
    StopReason.CONVERGED: "The loss between the last two iterates fell to 1/n² or less.",
    StopReason.SETTLED: (
        "Going beyond the paper, the run stopped early: the components that stand out from the "
        "noise had converged, and only the others were still moving."
    ),
    StopReason.PLANNED_STEPS: "It ran the Kₛ steps that the paper's theorem prescribes.",
    StopReason.MAX_ITER: (
        "It reached the cap on iterations before its stopping rule was met. That is common when "
        "spike m and the next are close: try another m, or raise the cap."
    ),
    StopReason.CYCLE: (
        "The iterates repeat in a cycle, as features near the threshold enter and leave; the "
        "last one is reported. A slightly different γ, or a continuous rule, usually ends it."
    ),
    StopReason.WIPED_OUT: "Thresholding removed all of at least one component.",
    StopReason.NO_SPIKES: (
        "No spike stands out from the noise, by the paper's rule or by parallel analysis, so "
        "there is no component. Set m yourself to fit one anyway."
    ),
    StopReason.DIRECT: "This method selects features once and does not iterate.",
}
_WORTH_A_NOTE = (StopReason.SETTLED, StopReason.MAX_ITER, StopReason.CYCLE)


def nothing_found(p: int, notes: list[str]) -> Step:
    """The only step of a fit that has no component."""
    notes.append(STOP_EXPLANATIONS[StopReason.NO_SPIKES])
    return Step.of(np.zeros((p, 0)), stop_reason=StopReason.NO_SPIKES)


def stop_notes(reason: StopReason, last: Step, started: int, settings: Settings) -> list[str]:
    notes = [STOP_EXPLANATIONS[reason]] if reason in _WORTH_A_NOTE else []
    if last.m < started:
        remedy = (
            "Lower γ or m, or set a feature budget."
            if settings.n_nonzero is None
            else "Raise the feature budget or lower m."
        )
        notes.append(
            f"Thresholding wiped out {started - last.m} of {started} component(s): nothing of "
            f"their own stayed above the level. {remedy}"
        )
    return notes


def doubts(result: Result, scores: Array) -> list[str]:
    """Notes on components that noise alone would have produced. `scores` are in noise units."""
    problem, last, alpha = result.problem, result.sparse_step, result.settings.alpha
    sizes = np.count_nonzero(last.rows, axis=0)
    shares_much = result.settings.has_distinct_lists and problem.parallel_analysis(1)
    noise = _left_by_pca(result) if shares_much else 1.0
    edges = [noise * sparse_noise_edge(problem.covariance, int(size)) for size in sizes]
    weak = np.flatnonzero(np.diag(result.score_covariance) <= edges)
    if weak.size:
        vouched_for = max(problem.paper_rank(alpha).spikes, problem.parallel_analysis(last.m))
        weak = weak[weak >= vouched_for]
    notes = []
    if weak.size:
        notes.append(
            f"No spike stands out in component {valid.listing(weak + 1)}: noise alone gives that "
            "much variance on so many features. It is not a finding."
        )
    lone = np.setdiff1d(np.flatnonzero(sizes == 1), weak)
    if lone.size and len(problem.covariance.features) > 1:
        notes.append(
            f"Component {valid.listing(lone + 1)} rests on a single feature, held up by its own "
            "variance. It shows no pattern that features share."
        )
    return notes + _doubtful_observations(result, scores)


def _left_by_pca(result: Result) -> float:
    """A feature's variance beyond m components. With dense ones, the median is not all noise."""
    covariance, m = result.problem.covariance, result.m
    spare = (len(covariance.features) - m) * (covariance.n - 1 - m) / covariance.n
    left = covariance.diagonal.sum() - result.problem.pca(max(m, 1)).values.sum()
    return min(float(left / spare), 1.0) if spare > 0 else 1.0


def _doubtful_observations(result: Result, scores: Array) -> list[str]:
    names = result.data.sample_names
    notes = [
        f"Component {j + 1} owes most of its variance to a single observation, "
        f"{names[np.abs(scores[:, j]).argmax()]}. It describes an outlier, not the data as a whole."
        for j in np.flatnonzero(from_one_observation(scores))
    ]
    if result.problem.preparation.has_gaps:
        lacking = lacking_shares(result.data.values, result.basis)
        order = np.argsort(-lacking, kind="stable")[: np.count_nonzero(lacking > 2 * NOTICEABLE)]
        if order.size:
            notes.append(
                "Observations that lack over half of a component, so that missing values shrink "
                f"their scores towards the centre: {valid.listing(names[row] for row in order)}."
            )
    return notes
