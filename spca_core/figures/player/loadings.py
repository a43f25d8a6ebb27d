"""The two panels of loadings: in the working basis, and in the data's own features."""

from functools import cache

import numpy as np

from spca_core.analysis import Problem
from spca_core.figures import marks
from spca_core.figures.player.columns import Columns
from spca_core.figures.player.panel import (
    Layer,
    Panel,
    Spec,
    axis,
    dots,
    hover,
    line,
    named_rows,
)
from spca_core.figures.style import FAINT, GRID, component_colour, plain, swatch
from spca_core.method.arrays import Array, Indices

_MOST_DOTS = 250  # beyond this, dots on the sticks only clutter and slow the animation
_NAMED_FEATURES = 18


def working_panel(problem: Problem, columns: Columns) -> Panel:
    x, x_title = marks.feature_axis(problem.data)
    largest = np.abs(columns.loadings).max()
    if problem.wavelets is None:
        rows = [np.arange(len(x))]
        layers = [
            layer
            for j in range(columns.shown)
            for layer in _stick_layers(
                problem, columns, j, rows, x, np.full(len(x), -1.0 * j), 0.55
            )
        ]
        key = f"the longest stick is {largest:.2f}"
        return Panel(
            "Loadings by feature", key, _along(x, x_title), _component_rows(columns), layers
        )

    bands, places, floors = problem.wavelets.bands, x.copy(), np.zeros(len(x))
    for row, band in enumerate(bands):
        places[band.indices] = np.interp(band.locations, np.arange(len(x)), x)
        floors[band.indices] = -row
    nudges = (np.arange(columns.shown) - (columns.shown - 1) / 2) * (x[-1] - x[0]) / 160
    groups = [band.indices[np.argsort(places[band.indices])] for band in bands]
    layers = [
        layer
        for j, nudge in enumerate(nudges)
        for layer in _stick_layers(problem, columns, j, groups, places + nudge, floors, 1.15)
    ]
    names = [band.name.removeprefix("level ") for band in bands]
    return Panel(
        "Loadings in the wavelet domain",
        _component_key(columns),
        _along(x, x_title),
        named_rows("resolution level", names, margin=1.0) | {"gridcolor": GRID},
        layers,
    )


def original_panel(problem: Problem, columns: Columns) -> Panel:
    if problem.wavelets is None and problem.data.axis is None and columns.truth is None:
        return _named_features_panel(problem, columns)
    x, x_title = marks.feature_axis(problem.data)
    layers, truths = [], 0 if columns.truth is None else columns.truth.shape[1]
    for j in range(columns.shown):
        curves = list(columns.bases[..., j])
        if columns.truth is not None and j < truths:
            curves.append(columns.truth[:, j])
        # Centre the row on the range that the curves cover, so that one-sided peaks fill it.
        low, high = min(np.min(curves), 0.0), max(np.max(curves), 0.0)
        rows = (np.array(curves) - (low + high) / 2) / (high - low or 1.0) * 0.95 - j
        points = marks.thinned_curves(x, rows, 280)
        if j < truths:
            layers.append(Layer(line(FAINT, 4), [points.pop()]))
        layers.append(Layer(line(component_colour(j), 1.5), points))
    key = swatch("■", FAINT, "truth") if truths else "orthonormal, each row to its own scale"
    return Panel(
        "Loadings in the original domain",
        f"{_component_key(columns)}  {key}" if truths else key,
        _along(x, x_title),
        _component_rows(columns, margin=0.55) | {"showgrid": False},
        layers,
    )


def _named_features_panel(problem: Problem, columns: Columns) -> Panel:
    """Features with no order, such as genes, make no curve: show the largest by name."""
    last = next((step for step in columns.loadings[::-1] if step.any()), columns.loadings[0])
    share = max(1, _NAMED_FEATURES // columns.shown)
    leading = [v for column in last.T for v in np.argsort(-np.abs(column))[:share] if column[v]]
    features = np.array(list(dict.fromkeys(leading)))
    places = np.arange(float(len(features)))
    width = 0.7 / columns.shown
    layers = [
        Layer(
            line(component_colour(j), min(12.0, 300 * width / len(features))),
            [
                marks.sticks(places + (j - (columns.shown - 1) / 2) * width, 0.0, step[features, j])
                for step in columns.loadings
            ],
        )
        for j in range(columns.shown)
    ]
    values = columns.loadings[:, features]
    names = [plain(problem.data.feature_names[v], 9) for v in features]
    ticks = {"tickvals": places.tolist(), "ticktext": names, "tickfont": {"size": 10}}
    return Panel(
        "Largest loadings, by name",
        _component_key(columns),
        axis("", -0.6, len(features) - 0.4, showgrid=False, tickangle=-45, **ticks),
        axis(
            "loading",
            min(values.min(), 0) * 1.1,
            max(values.max(), 0) * 1.2,
            zeroline=True,
            zerolinecolor=FAINT,
        ),
        layers,
    )


def _stick_layers(
    problem: Problem,
    columns: Columns,
    j: int,
    rows: list[Indices],
    x: Array,
    floors: Array,
    longest: float,
) -> list[Layer]:
    """Component j as sticks that stand on `floors`, with a dot on each tip when they are few."""
    scale = longest / np.abs(columns.loadings).max()
    name = cache(lambda v: plain(problem.working_names[v], 60))
    sticks, tips, texts = [], [], []
    for column in columns.loadings[..., j]:
        drawn = np.flatnonzero(column)
        few = len(drawn) <= _MOST_DOTS
        if not few:
            selected = [row[column[row] != 0] for row in rows]
            drawn = np.concatenate([v[marks.extremes(x[v], column[v], 220)] for v in selected])
        sticks.append(marks.sticks(x[drawn], floors[drawn], floors[drawn] + scale * column[drawn]))
        dotted = drawn if few else drawn[:0]
        tips.append((x[dotted], floors[dotted] + scale * column[dotted]))
        texts.append([f"{name(v)}: {column[v]:.3f}" for v in dotted.tolist()])
    colour = component_colour(j)
    return [
        Layer(line(colour, 1.5), sticks),
        Layer(dots(colour, 4) | hover("%{text}"), tips, texts),
    ]


def _along(x: Array, title: str) -> Spec:
    pad = 0.015 * (x[-1] - x[0]) or 0.5
    return axis(title, x[0] - pad, x[-1] + pad, showgrid=False)


def _component_rows(columns: Columns, margin: float = 0.6) -> Spec:
    return named_rows("component", [str(j + 1) for j in range(columns.shown)], margin)


def _component_key(columns: Columns) -> str:
    swatches = (swatch("●", component_colour(j), str(j + 1)) for j in range(columns.shown))
    return "component  " + "  ".join(swatches)
