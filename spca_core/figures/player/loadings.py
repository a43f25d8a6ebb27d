"""The two panels of loadings: in the working basis, and in the data's own features."""

from functools import cache

import numpy as np

from spca_core.analysis import Problem
from spca_core.figures import marks
from spca_core.figures.player.columns import Columns
from spca_core.figures.player.panel import (
    Layer,
    Panel,
    Points,
    Spec,
    axis,
    dots,
    ghost,
    hover,
    line,
    named_rows,
    rounded_up,
)
from spca_core.figures.style import FAINT, GRID, component_colour, plain, plain_names, swatch
from spca_core.method.arrays import Array, Indices

_MOST_DOTS = 250  # beyond this, dots on the sticks only clutter and slow the animation
_NAMED_FEATURES, _NAME_LENGTH = 12, 22


def working_panel(problem: Problem, columns: Columns) -> Panel:
    x, x_title = marks.feature_axis(problem.data)
    if problem.wavelets is None:
        rows = [np.arange(len(x))]
        layers = [
            layer
            for j in range(columns.shown)
            for layer in _stick_layers(
                problem, columns, j, rows, x, np.full(len(x), -1.0 * j), 0.55
            )
        ]
        key = f"the run’s longest stick is {columns.largest:.2f}"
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
        curves, behind = list(columns.bases[..., j]), []
        if columns.truth is not None and j < truths:
            behind.append(columns.truth[:, j])
        if columns.ghost and j < columns.ghost.shown:
            behind.append(columns.ghost.bases[-1, :, j])
        framed = [curves[-1], *behind]
        if not np.any(framed):  # wiped out, so it ends as a flat line in the middle
            framed = [np.abs(curves), -np.abs(curves)]
        # Centre the row on the range that the curves cover, so that one-sided peaks fill it.
        low, high = np.min(framed, initial=0.0), np.max(framed, initial=0.0)
        rows = (np.array(behind + curves) - (low + high) / 2) / (high - low or 1.0) * 0.95 - j
        points = marks.thinned_curves(x, rows, 280)
        if j < truths:
            layers.append(Layer(line(FAINT, 4), [points.pop(0)]))
        if len(points) > len(curves):
            layers.append(ghost(points.pop(0), 1.2, 0.6))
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
    """Features with no order, such as genes, make no curve: show each component's largest."""
    last = columns.loadings[columns.reference]
    share = max(1, _NAMED_FEATURES // columns.shown)
    layers, values, listed = [], [np.zeros(1)], list[int]()

    def bars(loadings: Array, rows: Array) -> Points:
        heights, lengths = marks.sticks(rows, 0.0, loadings)
        return np.nan_to_num(lengths), np.where(np.isnan(lengths), np.nan, heights)

    for j, column in enumerate(last.T):
        features = np.flatnonzero(column)
        features = features[np.argsort(-np.abs(column[features]))[:share]]
        rows = -np.arange(float(len(features))) - len(listed)
        listed += features.tolist()
        values.append(column[features])
        if columns.ghost and j < columns.ghost.shown:
            values.append(columns.ghost.loadings[-1, features, j])
            layers.append(ghost(bars(values[-1], rows), 13, 0.28))
        steps = [bars(step[features, j], rows) for step in columns.loadings]
        layers.append(Layer(line(component_colour(j), 8), steps))
    reached = np.concatenate(values)
    names = plain_names([problem.data.feature_names[v] for v in listed], _NAME_LENGTH)
    low, high = (np.sign(end) * rounded_up(abs(end) or 1) for end in (reached.min(), reached.max()))
    spare = 0.03 * (high - low)
    return Panel(
        "Largest loadings, by name",
        _component_key(columns),
        axis("loading", low - spare, high + spare, zeroline=True, zerolinecolor=FAINT),
        named_rows("", names) | {"showgrid": False, "tickfont": {"size": 12}},
        layers,
        elastic="x",
        inset=min(max(0.016 * (max(map(len, names)) - 2), 0.1), 0.3),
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
    scale = longest / columns.largest
    name = cache(lambda v: plain(problem.working_names[v]))

    def standing(column: Array) -> Indices:
        if len(drawn := np.flatnonzero(column)) <= _MOST_DOTS:
            return drawn
        selected = [row[column[row] != 0] for row in rows]
        return np.concatenate([v[marks.extremes(x[v], column[v], 220)] for v in selected])

    def sticks_of(column: Array) -> Points:
        drawn = standing(column)
        return marks.sticks(x[drawn], floors[drawn], floors[drawn] + scale * column[drawn])

    tips, texts = [], []
    for column in columns.loadings[..., j]:
        dotted = np.flatnonzero(column * (np.count_nonzero(column) <= _MOST_DOTS))
        tips.append((x[dotted], floors[dotted] + scale * column[dotted]))
        named = zip(dotted.tolist(), column[dotted].tolist(), strict=True)
        texts.append([f"{name(v)}: {loading:.3f}" for v, loading in named])
    colour = component_colour(j)
    layers = [
        Layer(line(colour, 1.5), [sticks_of(column) for column in columns.loadings[..., j]]),
        Layer(dots(colour, 4) | hover("%{text}"), tips, texts),
    ]
    if columns.ghost and j < columns.ghost.shown:
        layers.insert(0, ghost(sticks_of(columns.ghost.loadings[-1, :, j]), 5, 0.28))
    return layers


def _along(x: Array, title: str) -> Spec:
    pad = 0.015 * (x[-1] - x[0]) or 0.5
    return axis(title, x[0] - pad, x[-1] + pad, showgrid=False)


def _component_rows(columns: Columns, margin: float = 0.6) -> Spec:
    return named_rows("component", [str(j + 1) for j in range(columns.shown)], margin)


def _component_key(columns: Columns) -> str:
    swatches = (swatch("●", component_colour(j), str(j + 1)) for j in range(columns.shown))
    return "component  " + "  ".join(swatches)
