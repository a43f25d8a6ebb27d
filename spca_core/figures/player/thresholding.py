"""The panel that shows the thresholding step: the entries of T against the band."""

import numpy as np

from spca_core.analysis import Problem
from spca_core.figures import marks
from spca_core.figures.player.columns import Columns
from spca_core.figures.player.panel import Layer, Panel, Points, Spec, axis, line
from spca_core.figures.style import GRID, NEUTRAL, component_colour, swatch, translucent
from spca_core.method.arrays import Array

_BINS = 130


def thresholding_panel(problem: Problem, columns: Columns, *, swept: bool) -> Panel:
    """Each column is drawn in units of its own level, so that one band serves them all.

    A run that is `swept` ends with adaptive sweeps, during which the last T stays on show.
    """
    has_band = bool(columns.levels[-1].any())
    units = np.where(columns.levels > 0, columns.levels, problem.covariance.noise_level)
    ratios = np.nan_to_num(columns.products / units[:, None, :])
    # A budget's level is itself an entry, which rounding must not bring back.
    kept = np.abs(np.nan_to_num(columns.products)) > columns.levels[:, None, :] * (1 + 1e-6)
    heights = np.arcsinh(ratios)  # linear inside the band, logarithmic far outside

    # On a log axis every resolution level is equally wide.
    numbers = np.arange(1.0, problem.data.p + 1)
    x = np.log10(numbers) if problem.wavelets else numbers
    killed = [_envelope(x, step) for step in np.where(kept, 0.0, heights)]
    fill = {"fill": "toself", "fillcolor": translucent(NEUTRAL, 0.55)}
    layers = [Layer(line(NEUTRAL, 0, **fill), killed)]
    for j in range(columns.shown):
        points = [_kept(x[on], y[on]) for y, on in zip(heights[..., j], kept[..., j], strict=True)]
        layers.append(Layer(line(translucent(component_colour(j), 0.85), 1.5), points))

    reach = float(np.ceil(2 * np.abs(heights[-1]).max(initial=1.4)) / 2 + 0.15)
    band = np.arcsinh(1.0)
    rectangle = {"type": "rect", "x0": x[0] - 1, "x1": x[-1] + 1, "y0": -band, "y1": band}
    edge = {"color": NEUTRAL, "width": 1, "dash": "dot"}
    colours = "".join(swatch("▮", component_colour(j)) for j in range(columns.shown))
    key = f"{colours} kept  {swatch('▮', NEUTRAL, 'killed, inside ±γₙⱼ')}"
    return Panel(
        "Thresholding, before the sweeps" if swept else "Thresholding T = SQ",
        key if not np.isnan(columns.products[-1]).all() else "only ITSPCA has this step",
        _feature_axis(x, in_wavelets=problem.wavelets is not None),
        _height_axis(reach, has_band=has_band),
        layers,
        [rectangle | {"fillcolor": GRID, "line": edge, "layer": "below"}] if has_band else [],
        elastic="y",
    )


def _kept(x: Array, heights: Array) -> Points:
    x, heights = marks.thinned(x, heights, _BINS)
    return marks.sticks(x, 0.0, heights)


def _envelope(x: Array, heights: Array) -> Points:
    """One outline around the killed entries, which are too many to draw singly."""
    stretch = ((x - x[0]) * _BINS / (x[-1] - x[0] or 1.0)).astype(np.intp)
    starts = np.flatnonzero(np.diff(stretch, prepend=-1))
    top = np.maximum.reduceat(heights, starts).max(axis=1, initial=0.0)
    bottom = np.minimum.reduceat(heights, starts).min(axis=1, initial=0.0)
    return np.append(x[starts], x[starts][::-1]), np.append(top, bottom[::-1])


def _feature_axis(x: Array, *, in_wavelets: bool) -> Spec:
    pad = 0.02 * (x[-1] - x[0]) or 0.5
    if not in_wavelets:
        return axis("feature number", x[0] - pad, x[-1] + pad, showgrid=False)
    powers = range(int(x[-1]) + 1)
    ticks = {"tickvals": list(powers), "ticktext": [f"{10**power:,}" for power in powers]}
    return axis("coefficient, coarse to fine", -pad, x[-1] + pad, showgrid=False, **ticks)


def _height_axis(reach: float, *, has_band: bool) -> Spec:
    factor = 4 if reach < 4.5 else 10 ** int(np.ceil(reach / 7))
    multiples = [sign * factor**power for power in range(4) for sign in (1, -1)]
    multiples = [m for m in multiples if reach < 6 or abs(m) > 1 or m == 1]
    return axis(
        "entry of T ÷ γₙⱼ" if has_band else "entry of T ÷ noise",
        -reach,
        reach,
        showgrid=False,
        tickvals=np.arcsinh(np.array(multiples, dtype=float)).tolist(),
        ticktext=[f"{multiple:.4g}".replace("-", "−") for multiple in multiples],
    )
