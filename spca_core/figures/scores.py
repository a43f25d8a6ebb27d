"""The observations on their scores, and on the outlier map."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np
import plotly.graph_objects as go

from spca_core.analysis import Result
from spca_core.analysis.observations import Distances
from spca_core.analysis.projection import Projection
from spca_core.analysis.shares import percent, reconstructed_shares
from spca_core.figures import cloud
from spca_core.figures.biplot import biplot_arrows
from spca_core.figures.cloud import NOBODY, Guests, Trace
from spca_core.figures.style import FAINT, GRID, NEUTRAL, new_figure, plain, translucent
from spca_core.method.arrays import Array, Indices

OUTLIER_KEY = "Far right is an extreme score; high up, something the components miss."
ELLIPSE_KEY = "An ellipse holds 95% of a normal group with the same mean and covariance."
MOST_PAIRED = 10  # components
_NAMED_OUTLIERS = 3
_GAP = 0.015  # between the panels of all pairs
_PANEL = translucent(NEUTRAL, 0.07)

Projected = Mapping[str, Projection]  # by cloud.LEFT_OUT or cloud.NEW


def scores_figure(
    result: Result,
    components: Sequence[int],
    label: str | None,
    *,
    ellipses: bool = False,
    arrows: bool = False,
    selected: Indices = NOBODY,
    projected: Projected | None = None,
) -> go.Figure:
    """One component against the order of the observations, or two or three against each other.

    Ellipses and arrows need two.
    """
    data, shares = result.data, reconstructed_shares(result)
    of = " of variance" * (len(components) < 3)  # in space there is no room
    titles = [f"component {j + 1} ({percent(shares[j], 1)}{of})" for j in components]
    points = score_points(result.scores, components)
    traces = _hosts(result, points, label, selected, projected)
    before = data.n
    for kind, new in (projected or {}).items():
        guests = Guests(kind, new.data, score_points(new.scores, components, before))
        traces += cloud.guest_cloud(data, guests, label, size=6 if len(components) == 3 else 13)
        before += new.data.n
    if len(components) == 3:
        return _in_space(_figure(traces, label), titles)
    if len(components) == 1:
        titles.insert(0, "observation number")
    else:
        traces = (cloud.ellipses(data, points, label) if ellipses else []) + traces
        traces += biplot_arrows(result, components) if arrows else []
    figure = _figure(traces + cloud.rings(data, points, selected), label)
    return figure.update_layout(xaxis_title_text=titles[0], yaxis_title_text=titles[1])


def score_points(scores: Array, components: Sequence[int], before: int = 0) -> Array:
    """Where `scores_figure` puts each observation, when `before` others are numbered already."""
    points = scores[:, list(components)]
    if len(components) > 1:
        return points
    return np.column_stack([before + np.arange(1, len(points) + 1), points])


def pairs_figure(
    result: Result,
    label: str | None,
    *,
    ellipses: bool = False,
    selected: Indices = NOBODY,
    projected: Projected | None = None,
) -> go.Figure:
    """A triangle of panels. Axis x1 is component 1 and y1 is component 2, and so on."""
    side, data, traces = min(result.m, MOST_PAIRED) - 1, result.data, list[Trace]()
    size = float(np.interp(side, [1, 9], [8, 4]) * np.interp(data.n, [60, 1000], [1, 0.7]))
    for pair in combinations(range(side + 1), 2):
        points = result.scores[:, pair]
        panel = cloud.ellipses(data, points, label) if ellipses else []
        panel += cloud.cloud(data, points, label, selected, points_a_pair(result.m), size)
        for kind, new in (projected or {}).items():
            guests = Guests(kind, new.data, new.scores[:, pair])
            panel += cloud.guest_cloud(data, guests, label, size + 2)
        for trace in panel if traces else ():
            trace["showlegend"] = trace.setdefault("marker", {})["showscale"] = False
        axes = {"xaxis": _axis("x", pair[0]), "yaxis": _axis("y", pair[1] - 1)}
        traces += [trace | axes for trace in panel]

    layout: dict[str, Any] = {"height": max(400, 70 * side), "plot_bgcolor": _PANEL}
    for k in range(side):
        low, high = k / side + _GAP / 2, (k + 1) / side - _GAP / 2
        for name, j, domain, anchor in (
            ("xaxis", k, [low, high], _axis("y", side - 1)),
            ("yaxis", k + 1, [1 - high, 1 - low], "x"),
        ):
            layout[_axis(name, k)] = {
                "domain": domain,
                "anchor": anchor,
                "title": {"text": f"component {j + 1}" if side < 5 else f"comp. {j + 1}"},
                "showticklabels": side < 5,
                "showgrid": side < 5,
                "nticks": 4,
                "exponentformat": "power",
            }
    return _figure(traces, label).update_layout(layout, legend_itemsizing="constant")


def points_a_pair(m: int) -> int:
    """How many observations each panel of `pairs_figure` draws."""
    return max(2 * cloud.MOST_POINTS // (m * (m - 1)), 150)


def pair_of(x_axis: str, y_axis: str) -> list[int]:
    """The components in the panel of `pairs_figure` that has these axes, such as "x2" and "y3"."""
    return [int(x_axis[1:] or 1) - 1, int(y_axis[1:] or 1)]


def outlier_figure(
    result: Result,
    distances: Distances,
    label: str | None,
    *,
    selected: Indices = NOBODY,
    projected: Projected | None = None,
) -> go.Figure:
    data, points = result.data, outlier_points(distances)
    traces, spanned = _hosts(result, points, label, selected, projected), [points]
    for kind, new in (projected or {}).items():
        spanned.append(outlier_points(new.distances))
        traces += cloud.guest_cloud(data, Guests(kind, new.data, spanned[-1]), label)
    ringed = selected if len(selected) else distances.outliers[:_NAMED_OUTLIERS]
    figure = _figure(traces + cloud.rings(data, points, ringed), label)

    cuts = np.array([distances.within_cut, distances.away_cut])
    everything = np.vstack([*spanned, cuts])
    # Distances to the subspace crowd together in high dimensions, so that axis need not reach 0.
    lowest, highest = everything[:, 1].min(), everything.max(axis=0)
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
    figure.update_xaxes(title_text="distance within the subspace", range=x_range)
    return figure.update_yaxes(title_text="distance to the subspace", range=y_range)


def outlier_points(distances: Distances) -> Array:
    return np.column_stack([distances.within, distances.away])


def _hosts(
    result: Result, points: Array, label: str | None, selected: Indices, projected: Projected | None
) -> list[Trace]:
    """The fitted observations, which step back when there are new ones to look at."""
    fainter = {"opacity": 0.4} if cloud.NEW in (projected or {}) else {}
    return [trace | fainter for trace in cloud.cloud(result.data, points, label, selected)]


def _axis(name: str, k: int) -> str:
    return f"{name}{k + 1}" if k else name


def _figure(traces: list[Trace], label: str | None) -> go.Figure:
    figure = new_figure(height=400, yaxis_exponentformat="power", xaxis_exponentformat="power")
    on_a_scale = any("colorscale" in trace.get("marker", ()) for trace in traces)
    title = "" if label is None or on_a_scale else plain(label, 30)
    legend = {"title": {"text": title, "font": {"size": 13}}, "tracegroupgap": 0}
    return figure.add_traces(traces).update_layout(legend=legend)


def _in_space(figure: go.Figure, titles: list[str]) -> go.Figure:
    walls = {"showbackground": False, "gridcolor": FAINT, "zerolinecolor": GRID, "nticks": 6}
    axes = {f"{a}axis": walls | {"title": {"text": t}} for a, t in zip("xyz", titles, strict=True)}
    camera = {"eye": {"x": 1.45, "y": 1.3, "z": 0.65}, "center": {"z": -0.18}}
    return figure.update_layout(scene=axes | {"aspectmode": "cube", "camera": camera})
