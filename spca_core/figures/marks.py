"""Points for sticks and curves, thinned so that a wide table draws as fast as a narrow one."""

import numpy as np

from spca_core.analysis import Result
from spca_core.analysis.selection import is_curve, ranked
from spca_core.data.dataset import Dataset
from spca_core.figures.style import plain
from spca_core.method.arrays import Array, Indices


def extremes(x: Array, y: Array, bins: int = 400) -> Indices:
    """Where y is lowest and highest within each of `bins` equal stretches of a monotonic x.

    With about a bin to a pixel, whatever is left out lies under what is drawn, so thinning
    hides no peak and no selected feature.
    """
    if len(y) <= 2 * bins:
        return np.arange(len(y))
    stretch = (np.abs(x - x[0]) * (bins / (abs(x[-1] - x[0]) or 1.0))).astype(np.intp)
    opens = np.diff(stretch, prepend=-1) != 0
    starts, member = np.flatnonzero(opens), np.cumsum(opens) - 1
    chosen = np.zeros(len(y), dtype=bool)
    for extreme in (np.minimum, np.maximum):
        hits = np.flatnonzero(y == extreme.reduceat(y, starts)[member])
        chosen[hits[np.diff(member[hits], prepend=-1) != 0]] = True
    chosen[[0, -1]] = True
    return np.flatnonzero(chosen)


def thinned(x: Array, y: Array, bins: int = 400) -> tuple[Array, Array]:
    kept = extremes(x, y, bins)
    return x[kept], y[kept]


def thinned_curves(x: Array, curves: Array, bins: int) -> list[tuple[Array, Array]]:
    """Like `thinned`, for many rows at once, with stretches of equally many points."""
    if len(x) <= 2 * bins:
        return [(x, curve) for curve in curves]
    width = -(-len(x) // bins)
    padded = np.pad(curves, ((0, 0), (0, -len(x) % width)), mode="edge")
    stretches = padded.reshape(len(curves), -1, width)
    ends = np.sort([stretches.argmin(axis=2), stretches.argmax(axis=2)], axis=0)
    kept = (ends + np.arange(0, len(x), width)).transpose(1, 2, 0).reshape(len(curves), -1)
    return [(x[row], curve[row]) for row, curve in zip(kept, curves, strict=True)]


def separate_peaks(y: Array, most: int = 8) -> Indices:
    """The largest values of |y|, no two of them close together, and none that is small."""
    sizes, found = np.nan_to_num(np.abs(y)), list[int]()
    least, reach = sizes.max() / 5, len(y) // 25
    while len(found) < most and sizes.max() > least:
        found.append(int(sizes.argmax()))
        sizes[max(found[-1] - reach, 0) : found[-1] + reach + 1] = 0
    whole = np.nan_to_num(np.abs(y))
    is_peak = [whole[v] >= whole[max(v - 1, 0) : v + 2].max() for v in found]
    return np.array(found, dtype=np.intp)[is_peak]


def landmarks(result: Result, component: int) -> tuple[Indices, Array]:
    """The features that a component is known by, the weightiest first, and their loadings.

    Those of a curve are its peaks: neighbours would repeat each other, and wavelets say little.
    """
    loadings = result.problem.to_features(result.loadings[:, [component]])[:, 0]
    features = separate_peaks(loadings) if is_curve(result) else ranked(result, component)
    return features, loadings[features]


def sticks(x: Array, base: Array | float, tip: Array) -> tuple[Array, Array]:
    """One line that draws every stick, with gaps between: ten times as fast as bars."""
    xs, ys = np.repeat(x, 3).astype(np.float64), np.full(3 * len(x), np.nan)
    ys[0::3], ys[1::3] = base, tip
    return xs, ys


def feature_axis(data: Dataset) -> tuple[Array, str]:
    """Where to draw each feature, and the title of that axis."""
    if data.axis is not None:
        rises = np.diff(data.axis) > 0
        if rises.all() or not rises.any():
            return data.axis, plain(data.axis_name, 40) or "position"
    return np.arange(1.0, data.p + 1), "feature number"
