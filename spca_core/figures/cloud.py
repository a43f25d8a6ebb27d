"""Observations as points on two or three axes. A click or a lasso gives their row numbers."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from spca_core.analysis.observations import ellipse
from spca_core.data.dataset import Dataset
from spca_core.figures.colouring import groups, hover_names
from spca_core.figures.style import ACCENT, NEUTRAL, plain, plain_names, translucent
from spca_core.method.arrays import Array, Indices

MOST_POINTS = 3000  # a browser draws, and lassoes, more than this slowly
NOBODY: Indices = np.zeros(0, dtype=np.intp)
LEFT_OUT, NEW = "left out", "new"
_GUEST_SYMBOLS = {LEFT_OUT: "triangle-up-open", NEW: "star"}
_ALWAYS_DRAWN = 20  # of each group
_SAMPLED = 0.7  # of the points drawn; the rest fill the gaps that the sample leaves
_CELLS = 3600  # in the grid of which no occupied cell is left looking empty
_MOST_NAMED = 5
_DIMMED = 0.3

Trace = dict[str, Any]


class Guests(NamedTuple):
    """Projected observations, to draw among the fitted ones."""

    kind: str  # LEFT_OUT or NEW
    data: Dataset
    points: Array


def cloud(
    data: Dataset,
    points: Array,
    label: str | None,
    selected: Indices = NOBODY,
    most: int = MOST_POINTS,
    size: float | None = None,
) -> list[Trace]:
    """A trace for each group. If some are selected, the others are dimmed."""
    drawn, traces = _drawn(points, most), []
    drawn[selected[:_ALWAYS_DRAWN]] = True
    for group in groups(data, label):
        drawn[group.rows[:_ALWAYS_DRAWN]] = True
        rows = group.rows[drawn[group.rows]]
        trace = _marks(data, points, label, rows) | group.style(size or _size(points), rows)
        if len(selected) and points.shape[1] == 2:
            trace["marker"]["opacity"] = np.where(np.isin(rows, selected), 1.0, _DIMMED)
        traces.append(trace | {"customdata": rows.tolist()})
    return traces


def guest_cloud(host: Dataset, guests: Guests, label: str | None, size: float = 13) -> list[Trace]:
    """Guests have a shape of their own, and the colour of their group if the fit knows it."""
    rows = np.flatnonzero(_drawn(guests.points, MOST_POINTS // 3))
    colours = np.full(guests.data.n, ACCENT, dtype=object)
    if label is not None and label in guests.data.labels:
        both = pd.concat([host.labels[label], guests.data.labels[label]], ignore_index=True)
        codes, _ = pd.factorize(both)
        for group in groups(host, label):
            if group.is_level:
                colours[codes[host.n :] == codes[group.rows[0]]] = group.colour
    name = f"{guests.kind} ({guests.data.n:,})"
    symbol = "diamond-open" if guests.points.shape[1] == 3 else _GUEST_SYMBOLS[guests.kind]
    shared = {"mode": "markers", "name": name, "legendgroup": name}
    marker = {"symbol": symbol, "size": size if len(rows) < 200 else 0.6 * size}
    marker["line"] = {"width": 1.6 * symbol.endswith("-open")}
    key = {axis: [None] for axis in "xyz"[: guests.points.shape[1]]}
    traces: list[Trace] = [
        _marks(guests.data, guests.points, label, rows[colours[rows] == colour])
        | shared
        | {"marker": marker | {"color": colour}, "showlegend": False, "opacity": 1}
        for colour in dict.fromkeys(colours[rows])
    ]
    ink = traces[0]["marker"]["color"] if len(traces) == 1 else NEUTRAL
    entry = {"type": traces[0]["type"], "marker": marker | {"color": ink}, "showlegend": True}
    return [*traces, key | shared | entry]


def ellipses(data: Dataset, points: Array, label: str | None) -> list[Trace]:
    outlines = [(g, ellipse(points[g.rows])) for g in groups(data, label) if g.is_level]
    return [
        {
            "type": "scatter",
            **dict(zip("xy", outline.T, strict=True)),
            "mode": "lines",
            "line": {"color": translucent(group.colour, 0.6), "width": 1},
            "fill": "toself",
            "fillcolor": translucent(group.colour, 0.08),
            "legendgroup": plain(group.name),
            "showlegend": False,
            "hoverinfo": "skip",
        }
        for group, outline in outlines
        if outline is not None
    ]


def rings(data: Dataset, points: Array, rows: Indices) -> list[Trace]:
    """A ring on each of these observations, if they are few, and a name where there is room."""
    if not 0 < len(rows) <= _MOST_NAMED:
        return []
    names = plain_names((data.sample_names[row] for row in rows), 18)
    room = np.ptp(points, axis=0) * [0.2, 0.06]
    for k, row in enumerate(rows):
        if np.any(np.all(np.abs(points[rows[:k]] - points[row]) < room, axis=1)):
            names[k] = ""
    trace = {
        "type": "scatter",
        **dict(zip("xy", points[rows].T, strict=True)),
        "text": names,
        "customdata": rows.tolist(),
        "mode": "markers+text",
        "marker": {"symbol": "circle-open", "size": 17, "color": NEUTRAL},
        "textposition": "top center",
        "cliponaxis": False,
        "showlegend": False,
        "hoverinfo": "skip",
    }
    return [trace]


def inside(points: Array, xs: Sequence[float], ys: Sequence[float]) -> Indices:
    """The points within a lasso's outline, drawn or not: a ray from each crosses it oddly often."""
    (x, y), odd = points.T, np.zeros(len(points), dtype=bool)
    for x0, y0, x1, y1 in zip(xs, ys, np.roll(xs, 1), np.roll(ys, 1), strict=True):
        if y0 != y1:
            odd ^= ((y0 > y) != (y1 > y)) & (x < x0 + (y - y0) * ((x1 - x0) / (y1 - y0)))
    return np.flatnonzero(odd)


def _size(points: Array) -> float:
    return float(np.interp(len(points), [60, 1000], [10, 5])) * (0.6 if points.shape[1] == 3 else 1)


def _marks(data: Dataset, points: Array, label: str | None, rows: Indices) -> Trace:
    return {
        "type": "scatter3d" if points.shape[1] == 3 else "scatter",
        **dict(zip("xyz", points[rows].T, strict=False)),
        "text": hover_names(data, label, rows),
        "hovertemplate": "%{text}<extra></extra>",
        "opacity": 0.85,
    }


def _drawn(points: Array, most: int) -> Any:
    """A mask of all the points, or of a sample with the extremes and every point that is alone."""
    if len(points) <= most:
        return np.ones(len(points), dtype=bool)
    drawn = np.random.default_rng(0).random(len(points)) < _SAMPLED * most / len(points)
    known = np.nan_to_num(points)
    side = int((_CELLS * most / MOST_POINTS) ** (1 / points.shape[1]))
    steps = (known - known.min(axis=0)) / np.where(np.ptp(known, axis=0), np.ptp(known, axis=0), 1)
    cells = (steps * side).astype(np.intp) @ (side + 1) ** np.arange(points.shape[1])
    occupied, first = np.unique(cells, return_index=True)
    drawn[first[~np.isin(occupied, cells[drawn])]] = True
    drawn[known.argmin(axis=0)] = drawn[known.argmax(axis=0)] = True
    return drawn
