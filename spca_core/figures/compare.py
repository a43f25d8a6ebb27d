"""The methods on one data set: their scores, their loadings and what they select in common."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from spca_core.analysis import Problem
from spca_core.figures.marks import feature_axis, thinned
from spca_core.figures.style import (
    ACCENT,
    METHOD_COLOURS,
    NEUTRAL,
    new_figure,
    plain_names,
    translucent,
)
from spca_core.method.arrays import Array
from spca_core.studies.averages import plus_minus
from spca_core.studies.compare import TRUTH, Entry, Yardstick
from spca_core.studies.contenders import CONTENDERS

NAMES = CONTENDERS | {TRUTH: "Truth"}
# Shape as well as colour tells the methods apart.
_SHAPES = ("circle", "star", "square", "diamond", "triangle-up", "triangle-down", "x", "cross")
SYMBOLS = dict(zip(CONTENDERS, cycle(_SHAPES)))
_MOST_NAMED = 30  # features along the axis of a dot plot
_HEIGHT = 330


def accuracy_figure(board: pd.DataFrame, yardstick: Yardstick) -> go.Figure:
    values = board[yardstick].to_numpy()
    if yardstick == "loss":
        return _bars(board, "loss (lower is better)", values, [f"{loss:.3g}" for loss in values])
    labels = [
        "" if np.isnan(share) else plus_minus(100 * share, 100 * error, 1)
        for share, error in zip(values, board["held_out_se"], strict=True)
    ]
    title = "% of held-out variance" if yardstick == "held_out" else "% of variance"
    return _bars(board, title, np.nan_to_num(values), labels)


def size_figure(board: pd.DataFrame, unit: str) -> go.Figure:
    """`unit` is what is selected: features or coefficients."""
    sizes = board["size"].to_numpy()
    return _bars(board, f"{unit} selected", sizes, [f"{size:,}" for size in sizes])


def time_figure(board: pd.DataFrame) -> go.Figure:
    milliseconds = 1000 * board["seconds"].to_numpy()
    return _bars(board, "time (ms)", milliseconds, [f"{t:,.{int(t < 10)}f}" for t in milliseconds])


def _bars(board: pd.DataFrame, title: str, values: Array, labels: list[str]) -> go.Figure:
    figure = new_figure(title, height=205, margin={"l": 0, "r": 0, "t": 26, "b": 4}, bargap=0.25)
    figure.add_bar(
        x=values,
        y=[NAMES[method] for method in board["method"]],
        orientation="h",
        marker_color=[METHOD_COLOURS[method] for method in board["method"]],
        text=labels,
        textposition="outside",
        cliponaxis=False,
        constraintext="none",
        hovertemplate="%{y}: %{text}<extra></extra>",
    )
    figure.update_xaxes(
        range=[0, 1.5 * (values.max() or 1)],  # leaves room for the labels
        side="top",
        showticklabels=False,
        showgrid=False,
        fixedrange=True,
    )
    return figure.update_yaxes(autorange="reversed", showgrid=False, fixedrange=True, dtick=1)


def loadings_figure(problem: Problem, entries: Sequence[Entry], j: int) -> go.Figure:
    """Component j of every method: curves along an axis, or dots at the leading features."""
    vectors = _aligned(problem, entries, j)
    if problem.data.axis is None and problem.wavelets is None:
        figure = _dots(problem, vectors)
    else:
        figure = _curves(problem, vectors)
    return figure.update_layout(yaxis_title=f"loading of component {j + 1}", legend_font_size=11)


def _aligned(problem: Problem, entries: Sequence[Entry], j: int) -> dict[str, Array]:
    """The truth, if known, and each method's vector, all pointing the way of the first."""
    truth = problem.data.truth
    found = {TRUTH: truth[:, j] if truth is not None and j < truth.shape[1] else None}
    found |= {entry.method: entry.component(j) for entry in entries}
    vectors = {name: vector for name, vector in found.items() if vector is not None}
    first = next(iter(vectors.values()), np.zeros(0))
    return {name: -vector if vector @ first < 0 else vector for name, vector in vectors.items()}


def _curves(problem: Problem, vectors: dict[str, Array]) -> go.Figure:
    axis, title = feature_axis(problem.data)
    figure = new_figure(title, height=_HEIGHT)
    lines = {name: {"color": colour, "width": 1.1} for name, colour in METHOD_COLOURS.items()}
    lines["pca"] = {"color": translucent(NEUTRAL, 0.35), "width": 0.8}
    lines[TRUTH] = {"color": NEUTRAL, "width": 4}
    # ITSPCA is drawn last, on top, and ordinary PCA's noise underneath everything.
    order = ["pca", TRUTH, *reversed([name for name in CONTENDERS if name != "pca"])]
    for name in filter(vectors.__contains__, order):
        x, y = thinned(axis, vectors[name])
        figure.add_scatter(
            x=x,
            y=y.astype(np.float32),
            name=NAMES[name],
            mode="lines",
            line=lines[name],
            legendrank=list(vectors).index(name) + 1,
        )
    return figure


def _dots(problem: Problem, vectors: dict[str, Array]) -> go.Figure:
    largest = np.max(np.abs([np.zeros(problem.data.p), *vectors.values()]), axis=0)
    leading = np.argsort(-largest, kind="stable")[:_MOST_NAMED]
    names = [problem.data.feature_names[v] for v in leading]
    figure = new_figure(f"the {len(leading)} features of largest loading", height=_HEIGHT)
    for name, vector in vectors.items():
        marker = {"symbol": "line-ew-open", "color": NEUTRAL, "size": 14, "line_width": 3}
        if name != TRUTH:
            marker = {"symbol": SYMBOLS[name], "color": METHOD_COLOURS[name], "size": 7}
        figure.add_scatter(
            y=vector[leading],
            name=NAMES[name],
            mode="markers",
            marker=marker,
            opacity=0.85,
            text=plain_names(names, 60),
            hovertemplate="%{text}: %{y:.3f}",
        )
    return figure.update_xaxes(
        tickvals=np.arange(len(names)),
        ticktext=plain_names(names, 12),
        tickangle=-60,
        tickfont_size=10,
        range=[-0.7, len(names) - 0.3],
    )


def overlap_figure(shared: pd.DataFrame, unit: str) -> go.Figure:
    """Counts in common, shaded by their share of the two selections together."""
    counts = shared.to_numpy()
    sizes = np.diag(counts)
    places = np.arange(len(counts))
    names = [NAMES[name].replace(", ", ",<br>") for name in shared.index]
    figure = new_figure(f"{unit} selected by both", height=_HEIGHT, margin={"t": 10})
    figure.add_heatmap(
        z=counts / np.maximum(sizes[:, None] + sizes - counts, 1),
        zmin=0,
        zmax=1,
        colorscale=[[0, translucent(ACCENT, 0.05)], [1, translucent(ACCENT, 0.7)]],
        showscale=False,
        xgap=2,
        ygap=2,
        hovertemplate="%{z:.0%} of what either selects<extra></extra>",
    )
    # A heatmap's own labels are black or white; these take the page's colour.
    x, y = np.meshgrid(places, places)
    figure.add_scatter(
        x=x.ravel(), y=y.ravel(), text=counts.ravel().tolist(), mode="text", hoverinfo="skip"
    )
    grid = {"tickvals": places, "showgrid": False, "fixedrange": True, "zeroline": False}
    ends = (-0.5, len(places) - 0.5)
    initials = [
        name.replace("SPCA", "").replace("trimmed", "trim").replace("Adaptive", "Ada")
        for name in names
    ]
    figure.update_xaxes(grid, range=ends, ticktext=initials, side="top", tickangle=0)
    return figure.update_yaxes(grid, range=ends[::-1], ticktext=names)
