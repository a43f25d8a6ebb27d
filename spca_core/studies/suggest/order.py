"""Data whose order means something: features along an axis, or rows in time."""

import numpy as np
import scipy.sparse

from spca_core.data.dataset import Dataset
from spca_core.data.wavelets import WaveletBasis
from spca_core.method.arrays import Array
from spca_core.readers.sequences import is_regular, numbered_run
from spca_core.studies.suggest.advice import Suggestion
from spca_core.studies.suggest.evidence import at_unit_size, means, quantile, spreads, standardised

WAVELET, SHORTEST_CURVE = "sym8", 32
_CURVE_CELLS = 2**18
_SHORTEST_SERIES, _LONGEST_SERIES, _MOST_SERIES = 20, 5000, 50
# Fewer than 5% of random walks have changes with over this ÷ n of their levels' variance
# (Sargan and Bhargava 1983).
_RANDOM_WALK = 26


@np.errstate(all="ignore")  # an empty feature gives NaN, which decides nothing
def for_curves(data: Dataset) -> list[Suggestion]:
    """An axis is trusted unless the values speak against it. Without one they must be smooth."""
    if data.p < SHORTEST_CURVE or scipy.sparse.issparse(data.values):
        return []
    rows = at_unit_size(data.values[:: 1 + data.n // max(_CURVE_CELLS // data.p, 24)])
    axis = _axis_in_names(data) if data.axis is None else data.axis
    if axis is None or (axis[0] in (0, 1) and np.all(np.diff(axis) == 1)):
        evidence = _are_smooth(rows, are_numbered=axis is not None)
    else:
        near, far = _correlations(rows)
        are_related = quantile(np.abs(far)) > max(0.1, 2 / np.sqrt(len(rows)))
        if are_related and 1 - quantile(near) > 0.95 * (1 - quantile(far)):
            return []
        evidence = f"The {data.p:,} features lie along an axis from {axis[0]:g} to {axis[-1]:g}"
    if not evidence or not _wavelets_concentrate(rows):
        return []
    return [Suggestion("wavelet", WAVELET, f"{evidence}, and curves are sparse in wavelets.")]


def _axis_in_names(data: Dataset) -> Array | None:
    """A DataFrame has no axis but its column names. Uneven ones may be sorted identifiers."""
    for names in (data.feature_names[:SHORTEST_CURVE], data.feature_names):  # the few are quick
        run = numbered_run(names)
        if not run or not run.is_axis or run.only_counts or len(run.positions) < len(names):
            return None
    return run.positions if run and is_regular(run.positions) else None


def _correlations(rows: Array) -> tuple[Array, Array]:
    """Of each feature with its neighbour, and with some other feature."""
    z = standardised(rows)
    others = np.random.default_rng(0).permutation(z.shape[1])
    return means(z[:, 1:] * z[:, :-1]), means(z * z[:, others])


def _are_smooth(rows: Array, *, are_numbered: bool) -> str:
    """The evidence, or nothing. Columns that are merely numbered may or may not be in order."""
    # Between peaks there may be nothing but noise, so the peaks are also judged alone.
    for judged in (rows, rows[:, spreads(rows) >= quantile(spreads(rows), 0.8)]):
        near, far = map(quantile, _correlations(judged))
        roughest = (1 - far) * 0.7 if are_numbered and judged is rows else min(0.1, (1 - far) / 4)
        if len(rows) >= 6 and judged.shape[1] >= SHORTEST_CURVE and 1 - near < roughest:
            return (
                f"Neighbouring features correlate at {near:.3f} and distant ones at {far:.2f}, so "
                "the rows are curves"
            )
    return ""


def _wavelets_concentrate(rows: Array) -> bool:
    """Not so for a list of peaks, whose neighbours on the axis have nothing in common."""
    centred = np.nan_to_num(rows - means(rows))[:, spreads(rows) > 0]
    if centred.shape[1] < SHORTEST_CURVE:
        return False
    coefficients = WaveletBasis.on_all(WAVELET, centred.shape[1]).analyse_rows(centred)
    before, after = means(centred**2), means(coefficients**2)
    # The total stays the same, so gathering it raises the largest or lowers the typical one.
    raises_largest = after @ after >= 0.8 * before @ before
    return bool(raises_largest or np.log(after).mean() <= np.log(before).mean() + 0.05)


def for_series(data: Dataset) -> list[Suggestion]:
    """Rows that wander like prices. Those sorted by group jump, and a trend goes straight."""
    if data.n < _SHORTEST_SERIES or scipy.sparse.issparse(data.values):
        return []
    levels = at_unit_size(data.values[:_LONGEST_SERIES, :: 1 + data.p // _MOST_SERIES])
    is_positive = not np.any(data.values <= 0)
    levels = np.log(levels) if is_positive else levels
    roughness = quantile((spreads(np.diff(levels, axis=0)) / spreads(levels)) ** 2)
    if not roughness < min(_RANDOM_WALK / len(levels), 0.8):
        return []
    # Over four rows a random walk gets twice as far as over one.
    growth = quantile([_reach(series, 4) / _reach(series, 1) for series in levels.T])
    if not 1.5 < growth < 3.2:
        return []
    reason = (
        f"The rows wander like a series in time (each correlates at {1 - roughness / 2:.3f} with "
        "the one before), so their levels would share trends by chance."
    )
    choices = [Suggestion("difference", True, reason)]
    if is_positive:
        reason = f"No value is below {np.nanmin(data.values):.3g}, so changes are log returns."
        choices.insert(0, Suggestion("log", True, reason))
    return choices


def _reach(series: Array, lag: int) -> np.float64:
    changes = series[lag:] - series[:-lag]
    return np.float64(quantile(np.abs(changes - quantile(changes)), 0.75))
