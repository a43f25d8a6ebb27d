"""Settings for a first answer, from the values, the axis and the order of the rows."""

from collections.abc import Callable

import numpy as np

from spca_core.analysis import Problem, pose
from spca_core.data.dataset import Dataset
from spca_core.settings import Settings
from spca_core.studies.suggest.advice import Advice, Suggestion
from spca_core.studies.suggest.amounts import for_counts, for_intensities
from spca_core.studies.suggest.components import for_components
from spca_core.studies.suggest.order import for_curves, for_series
from spca_core.studies.suggest.units import for_mixed_units

__all__ = ["Advice", "advise"]


def advise(
    data: Dataset, on_progress: Callable[[float, str], None] = lambda share, doing: None
) -> Advice:
    on_progress(0.0, "Telling what kind of values these are…")
    choices = _for_kind(data)
    problem = _posed(data, choices)
    if scaling := [] if problem.wavelets else for_mixed_units(problem):
        choices += scaling
        problem = _posed(data, choices)
    on_progress(0.5, "Counting the components…")
    return Advice(choices + for_components(problem, Settings(**Advice(choices))))


def _for_kind(data: Dataset) -> list[Suggestion]:
    """The first kind that fits decides."""
    if data.covariance_n is not None:
        return []
    # Evidence that cannot be worked out, as for an empty feature, is NaN and decides nothing.
    with np.errstate(all="ignore"):
        return for_curves(data) or for_series(data) or for_counts(data) or for_intensities(data)


def _posed(data: Dataset, choices: list[Suggestion]) -> Problem:
    return pose(data, Settings(**Advice(choices)).for_data)
