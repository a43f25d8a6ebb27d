"""A first look at the data: the observations, and their variances against the α cut."""

import numpy as np
import plotly.graph_objects as go
import scipy.sparse

from spca_core.analysis import Problem
from spca_core.data.dataset import Dataset
from spca_core.figures import marks
from spca_core.figures.style import (
    ACCENT,
    FAINT,
    NEUTRAL,
    SEQUENTIAL,
    new_figure,
    plain_names,
    translucent,
)
from spca_core.method.arrays import Array, Indices
from spca_core.method.start import variance_cut

_HEIGHT = 300
_CURVES, _HEAT_ROWS, _HEAT_COLUMNS = 25, 60, 150


def observations_figure(data: Dataset) -> go.Figure:
    """Curves where the features lie along an axis, and a heatmap where they do not."""
    if data.axis is None or data.is_covariance:
        return _heatmap(data)
    return _curves(data) if data.truth is None else _signal_in_noise(data, data.truth)


def variances_figure(problem: Problem, alpha: float) -> go.Figure:
    covariance = problem.covariance
    cut = variance_cut(covariance, alpha)
    order = np.argsort(-covariance.diagonal)[: len(covariance.features)]
    variances, ranks = covariance.diagonal[order], np.arange(1.0, len(order) + 1)
    unit = "coefficient" if problem.wavelets else "feature"
    figure = new_figure(f"{unit}s, by rank of variance", "variance ÷ σ²", _HEIGHT)
    drawn = marks.extremes(np.log(ranks), variances, 150)
    passed = int(np.sum(variances >= cut))
    groups = (
        (f"{passed:,} pass the α cut", ACCENT, drawn[drawn < passed]),
        (f"{len(order) - passed:,} do not", NEUTRAL, drawn[drawn >= passed]),
    )
    for name, colour, members in groups:
        figure.add_scatter(
            x=ranks[members],
            y=variances[members],
            text=plain_names((problem.working_names[v] for v in order[members]), 60),
            hovertemplate="%{text}: %{y:.3g}<extra></extra>",
            mode="markers",
            marker={"color": colour, "size": 5},
            name=name,
        )
    figure.add_scatter(
        x=[1, len(order)],
        y=[cut, cut],
        mode="lines",
        line={"color": ACCENT, "dash": "dash", "width": 1.5},
        hovertemplate="α cut: %{y:.3g}<extra></extra>",
        showlegend=False,
    )
    wide_range = variances[0] > 20 * variances[-1]
    figure.update_xaxes(type="log", dtick=1 if len(order) >= 10 else None)
    return figure.update_yaxes(type="log" if wide_range else "linear", exponentformat="power")


def _spread_over(count: int, most: int) -> Indices:
    return np.unique(np.linspace(0, count - 1, min(count, most)).astype(np.intp))


def _cells(data: Dataset, rows: Indices, columns: Indices) -> Array:
    part = data.values[rows][:, columns]
    return np.asarray(part.toarray() if scipy.sparse.issparse(part) else part, dtype=np.float64)


def _signal_in_noise(data: Dataset, truth: Array) -> go.Figure:
    """Simulated curves are mostly noise, and more than one would be a solid band."""
    x, x_title = marks.feature_axis(data)
    scores = data.values @ truth
    row = int(np.linalg.norm(scores, axis=1).argmax())
    figure = new_figure(x_title, f"observation {row + 1}, the strongest", _HEIGHT)
    for name, values, colour in (
        ("as observed", data.values[row], FAINT),
        ("its signal", truth @ scores[row], ACCENT),
    ):
        shown_x, shown_y = marks.thinned(x, values, 300)
        stroke = {"color": colour, "width": 1.5 if colour == ACCENT else 1}
        figure.add_scatter(x=shown_x, y=shown_y, name=name, mode="lines", line=stroke)
    return figure


def _curves(data: Dataset) -> go.Figure:
    x, x_title = marks.feature_axis(data)
    rows = _spread_over(data.n, _CURVES)
    figure = new_figure(
        x_title, f"{len(rows)} of {data.n:,} observations", _HEIGHT, showlegend=False
    )
    names = plain_names((data.sample_names[row] for row in rows), 60)
    for name, values in zip(names, _cells(data, rows, np.arange(data.p)), strict=True):
        present = ~np.isnan(values)
        shown_x, shown_y = marks.thinned(x[present], values[present], 200)
        figure.add_scatter(
            x=shown_x,
            y=shown_y.astype(np.float32),
            mode="lines",
            line={"color": translucent(ACCENT, 0.4), "width": 1},
            hovertemplate=f"{name}: %{{y:.4g}}<extra></extra>",
        )
    return figure


def _heatmap(data: Dataset) -> go.Figure:
    height, noun = data.values.shape[0], "feature" if data.is_covariance else "observation"
    rows, columns = _spread_over(height, _HEAT_ROWS), _spread_over(data.p, _HEAT_COLUMNS)
    cells = _cells(data, rows, columns)
    present = cells[np.isfinite(cells)]
    low, high = np.percentile(present, [2, 98]) if present.size else (None, None)

    def title(unit: str, shown: Indices, count: int) -> str:
        return unit if len(shown) == count else f"{unit} ({len(shown)} of {count:,} shown)"

    figure = new_figure(title("feature", columns, data.p), title(noun, rows, height), _HEIGHT)
    figure.add_heatmap(
        x=columns + 1,
        y=rows + 1,
        z=cells,
        zmin=low,
        zmax=high,
        colorscale=SEQUENTIAL,
        colorbar={"thickness": 10, "xpad": 2},
        hovertemplate=noun + " %{y}, feature %{x}: %{z:.4g}<extra></extra>",
    )
    return figure.update_yaxes(autorange="reversed", showgrid=False)
