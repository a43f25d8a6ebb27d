"""Paths and grids over the settings.

Their values run from 0 to the thousands with fine steps near 1, so an axis spaces the values
that were tried evenly, as a slider would.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from spca_core.figures.style import ACCENT, BAD, GOOD, NEUTRAL, PALETTE, SEQUENTIAL, new_figure
from spca_core.method.arrays import Array
from spca_core.studies.grids import Grid, suggested
from spca_core.studies.sweep import Scores
from spca_core.studies.tuning import Choice, Path

RULE_COLOURS = dict(zip(("hard", "soft", "scad", "garrote"), PALETTE, strict=False))
_LOSS, _HELD_OUT = "loss against the truth", "held-out variance kept"
_SHARE: dict[str, Any] = {"tickformat": ".3~%"}
_MOST_TICKS = 10


def path_figures(
    path: Path, scores: Scores, choice: Choice | None, current: float | None, noun: str
) -> dict[str, go.Figure]:
    """Held-out variance, the number kept and, with a truth, the loss, by name."""
    shown = _until_empty(scores.features)
    values, scores = path.values[shown], scores.part(shown)
    curves = {
        "held_out": (_HELD_OUT, scores.held_out, ".4~%", _SHARE),
        "kept": (f"{noun} kept", scores.features, ",", log_axis(scores.features)),
    }
    if scores.by_loss:
        curves["loss"] = (_LOSS, scores.loss, ".3g", log_axis(scores.loss))
    axis_title = "γ" if path.setting == "gamma" else f"{noun} a component"
    figures = {}
    for name, (title, y, number, scale) in curves.items():
        figure = figures[name] = _over_values(values, axis_title, title, height=390)
        figure.update_yaxes(**scale)
        _add_curve(figure, values, y, number, ACCENT, showlegend=False)
        if current is not None:
            _add_current(figure, values, current)
        if choice:
            _ring(figure, choice.chosen, y[choice.chosen], "cross-validated")
        figure.update_layout(showlegend=name == "held_out", margin={"t": 50})
    _add_yardsticks(figures["held_out"], scores, choice)
    return figures


def _add_yardsticks(figure: go.Figure, scores: Scores, choice: Choice | None) -> None:
    if not len(scores.shares):
        figure.update_yaxes(range=[0, 1], showticklabels=False)
        figure.add_annotation(
            text="no fold yet", x=0.5, y=0.5, xref="paper", yref="paper", showarrow=False
        )
    elif choice:
        errors = choice.errors[: len(scores.held_out)]
        below = np.minimum(errors, scores.held_out)  # a share is never negative
        figure.data[0].error_y = {"array": errors, "arrayminus": below, "thickness": 1, "width": 3}
        line = {"color": NEUTRAL, "width": 1, "dash": "dot"}
        figure.add_hline(scores.held_out[choice.best], line=line)


def rule_figures(
    grid: Grid, scores: Scores, current: float | None, noun: str, names: dict[str, str]
) -> tuple[go.Figure, go.Figure]:
    """The quality of each rule by γ, and by the number that it keeps."""
    rows = grid.by_row(scores)
    shown = _until_empty(np.max([row.features for row in rows], axis=0))
    gammas = grid.gammas[shown]
    title, number, scale = _HELD_OUT, ".4~%", _SHARE
    if scores.by_loss:
        title, number, scale = _LOSS, ".3g", log_axis(scores.loss)
    by_gamma = _over_values(gammas, "γ", title, height=260).update_yaxes(**scale)
    by_size = new_figure(f"{noun} kept", title, 260, xaxis=log_axis(scores.features), yaxis=scale)
    for rule, row in zip(grid.rows, rows, strict=True):
        style = {"name": names[rule], "colour": RULE_COLOURS[rule]}
        sizes = np.where(row.features > 0, row.features, np.nan)[shown]
        _add_curve(by_gamma, gammas, row.quality[shown], number, showlegend=False, **style)
        _add_curve(by_size, gammas, row.quality[shown], number, x=sizes, **style)
    if current is not None:
        _add_current(by_gamma, gammas, current)
    return by_gamma, by_size


def grid_figures(
    grid: Grid, scores: Scores, current: tuple[float, float] | None, noun: str
) -> tuple[go.Figure, go.Figure]:
    """Heatmaps over γ and α of the quality and of the number kept. `current` is (γ, α)."""
    if scores.by_loss:
        cells = [f"{value:.2g}" for value in scores.loss]
        quality = _heatmap(grid, -np.log(scores.loss + 1e-12), cells, f"{_LOSS}; brighter is lower")
    else:
        cells = [f"{100 * value:.3g}" for value in scores.held_out]
        quality = _heatmap(grid, scores.held_out, cells, f"{_HELD_OUT}, %")
    counts = [f"{count:.0f}" for count in scores.features]
    kept = _heatmap(grid, np.log1p(scores.features), counts, f"{noun} kept")
    kept.update_traces(colorscale="Purples")
    for figure in quality, kept:
        if scores.finished:
            row, column = divmod(suggested(scores), len(grid.gammas))
            _outline(figure, column, row, "cross-validated", BAD, 0.47)
        if current:
            place = _position(grid.gammas, current[0]), _position(grid.rows, current[1])
            _outline(figure, *place, "current", PALETTE[1], 0.38)
    return quality, kept


def _heatmap(grid: Grid, shade: Array, cells: list[str], title: str) -> go.Figure:
    shape = len(grid.rows), len(grid.gammas)
    figure = _over_values(grid.gammas, "γ", "α", height=400)
    figure.add_heatmap(
        z=shade.reshape(shape),
        text=np.where(np.isnan(shade), "", cells).reshape(shape),
        texttemplate="%{text}",
        customdata=[[(gamma, alpha) for gamma in grid.gammas] for alpha in grid.rows],
        hovertemplate="γ = %{customdata[0]}, α = %{customdata[1]}: %{text}<extra></extra>",
        colorscale=SEQUENTIAL,
        showscale=False,
        hoverongaps=False,
        xgap=1,
        ygap=1,
    )
    figure.update_xaxes(showgrid=False).update_yaxes(_ticks(grid.rows), showgrid=False)
    heading = {"text": title[0].upper() + title[1:], "font": {"size": 14}, "y": 0.98}
    return figure.update_layout(title=heading, margin={"t": 54})


def _outline(figure: go.Figure, x: float, y: float, name: str, colour: str, half: float) -> None:
    corners = {"x0": x - half, "x1": x + half, "y0": y - half, "y1": y + half}
    line = {"color": colour, "width": 3, "dash": "dot" if name == "current" else "solid"}
    figure.add_shape(type="rect", line=line, name=name, showlegend=True, **corners)


def log_axis(values: Array) -> dict[str, Any]:
    """Ticks at 1, 2 and 5 where that gives a handful; left alone, Plotly crowds them."""
    positive = values[values > 0]
    decades = np.ptp(np.log10(positive)) if len(positive) else 0.0
    dtick = None if 0 < decades < 0.5 or decades > 6 else "D2" if decades < 2.5 else 1
    return {"type": "log", "dtick": dtick, "tickformat": ",.3~r"}


def _until_empty(features: Array) -> slice:
    """Leaves out the settings after the last that keeps a feature, or has yet to be tried."""
    alive = np.flatnonzero(features != 0)
    return slice(alive[-1] + 1 if len(alive) else None)


def _over_values(values: Sequence[float], x_title: str, y_title: str, height: int) -> go.Figure:
    return new_figure(x_title, y_title, height, xaxis=_ticks(values), showlegend=True)


def _ticks(values: Sequence[float]) -> dict[str, Any]:
    ends = [-0.5, len(values) - 0.5]
    # Past the first, every other γ is a round one.
    labelled = range(len(values))[1::2] if len(values) > _MOST_TICKS else range(len(values))
    return {
        "tickvals": list(labelled),
        "ticktext": [f"{values[place]:g}" for place in labelled],
        "range": ends if values[0] <= values[-1] else ends[::-1],
    }


def _position(values: Sequence[float], value: float) -> float:
    order = np.argsort(values)
    return float(np.interp(value, np.asarray(values)[order], order))


def _add_curve(
    figure: go.Figure, values: Sequence[float], y: Array, number: str, colour: str, **options: Any
) -> None:
    figure.add_scatter(
        y=y,
        mode="lines+markers",
        line={"color": colour, "width": 1.8},
        marker={"size": 5},
        customdata=list(values),
        hovertemplate=f"at %{{customdata}}: %{{y:{number}}}<extra></extra>",
        **options,
    )


def _add_current(figure: go.Figure, values: Sequence[float], current: float) -> None:
    """A value beyond those tried is drawn at the end of the axis, and named in the legend."""
    line = {"color": NEUTRAL, "width": 1.5, "dash": "dash"}
    name = f"current ({current:g})"
    figure.add_vline(_position(values, current), line=line, name=name, showlegend=True)


def _ring(figure: go.Figure, x: float, y: float, name: str) -> None:
    marker = {"symbol": "circle-open", "size": 16, "color": GOOD, "line": {"width": 2.5}}
    figure.add_scatter(x=[x], y=[y], mode="markers", marker=marker, name=name, hoverinfo="name")
