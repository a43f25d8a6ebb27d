"""The observations as points: on their scores, and on the outlier map."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from spca_core.analysis import Result
from spca_core.analysis.observations import Distances
from spca_core.data.dataset import Dataset
from spca_core.figures.colouring import groups, hover_names
from spca_core.figures.style import FAINT, GRID, NEUTRAL, new_figure, plain
from spca_core.method.arrays import Array, Indices

OUTLIER_KEY = "Right of the dashed cut is an extreme score; above it, a poor reconstruction."
MOST_POINTS = 5000  # a browser draws more than this slowly
_ALWAYS_DRAWN = 50  # of each group, and at each end of each axis
_NAMED_OUTLIERS = 3


def scores_figure(result: Result, components: Sequence[int], label: str | None) -> go.Figure:
    """One component against the order of the observations, or two or three against each other."""
    shares = result.explained_variance_ratio
    titles = [f"component {j + 1} ({shares[j]:.1%})" for j in components]
    points = result.scores[:, list(components)]
    if len(components) == 1:
        titles.insert(0, "observation number")
        points = np.column_stack([np.arange(1, len(points) + 1), points])
    figure = _cloud(result.data, points, label)
    if len(components) < 3:
        return figure.update_layout(xaxis_title_text=titles[0], yaxis_title_text=titles[1])
    walls = {"showbackground": False, "gridcolor": FAINT, "zerolinecolor": GRID, "nticks": 6}
    axes = {f"{a}axis": walls | {"title": {"text": t}} for a, t in zip("xyz", titles, strict=True)}
    camera = {"eye": {"x": 1.45, "y": 1.3, "z": 0.65}, "center": {"z": -0.18}}
    return figure.update_layout(scene=axes | {"aspectmode": "cube", "camera": camera})


def outlier_figure(result: Result, distances: Distances, label: str | None) -> go.Figure:
    points = np.column_stack([distances.within, distances.away])
    figure = _cloud(result.data, points, label)
    cuts = np.array([distances.within_cut, distances.away_cut])
    # Distances to the subspace crowd together in high dimensions, so that axis need not reach 0.
    lowest, highest = min(distances.away.min(), cuts[1]), np.maximum(points.max(axis=0), cuts)
    margin = 0.12 * (highest[1] - lowest) or highest[1] or 1.0
    x_range, y_range = [0, 1.12 * highest[0]], [lowest - margin / 2, highest[1] + margin]
    figure.add_scatter(
        x=[cuts[0], cuts[0], None, *x_range],
        y=[*y_range, None, cuts[1], cuts[1]],
        mode="lines",
        line={"color": NEUTRAL, "width": 1.2, "dash": "dash"},
        showlegend=False,
        hoverinfo="skip",
    )
    named = distances.outliers[:_NAMED_OUTLIERS]
    figure.add_scatter(
        x=points[named, 0],
        y=points[named, 1],
        text=[plain(result.data.sample_names[row], 18) for row in named],
        mode="markers+text",
        marker={"symbol": "circle-open", "size": 15, "color": NEUTRAL},
        textposition="top center",
        cliponaxis=False,
        showlegend=False,
        hoverinfo="skip",
    )
    figure.update_xaxes(title_text="distance within the subspace", range=x_range)
    return figure.update_yaxes(title_text="distance to the subspace", range=y_range)


def _cloud(data: Dataset, points: Array, label: str | None) -> go.Figure:
    figure = new_figure(height=400, yaxis_exponentformat="power", xaxis_exponentformat="power")
    in_space = points.shape[1] == 3
    size = np.interp(len(points), [60, 1000], [10, 5]) * (0.6 if in_space else 1)
    drawn = _drawn(points)
    for group in groups(data, label):
        drawn[group.rows[:_ALWAYS_DRAWN]] = True
        rows = group.rows[drawn[group.rows]]
        trace = {
            "type": "scatter3d" if in_space else "scatter",
            "text": hover_names(data, label, rows),
            "hovertemplate": "%{text}<extra></extra>",
            "opacity": 0.85,
            **dict(zip("xyz", points[rows].T, strict=False)),
            **group.style(size, rows),
        }
        figure.add_trace(trace)
        if group.name and not figure.layout.legend.title.text:
            figure.update_layout(legend_title_text=plain(label, 30))
    return figure


def _drawn(points: Array) -> Indices:
    """A mask of all the points, or of a sample of them with the extremes."""
    drawn = np.random.default_rng(0).random(len(points)) < MOST_POINTS / len(points)
    order = np.argsort(points, axis=0)
    drawn[order[:_ALWAYS_DRAWN]] = drawn[order[-_ALWAYS_DRAWN:]] = True
    return np.asarray(drawn)
