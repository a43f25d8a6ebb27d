"""The values behind a result: one feature by group, and some observations against the rest."""

import numpy as np
import plotly.graph_objects as go

from spca_core.analysis import Result
from spca_core.analysis.contrast import Contrast, curves, feature_values, units
from spca_core.analysis.selection import Feature, descriptions
from spca_core.figures.cloud import NOBODY, cloud
from spca_core.figures.colouring import groups
from spca_core.figures.loadings import feature_dots, ranking_figure
from spca_core.figures.marks import feature_axis, separate_peaks, thinned, thinned_curves
from spca_core.figures.style import (
    ACCENT,
    NEUTRAL,
    PALETTE,
    new_figure,
    plain,
    plain_names,
    translucent,
)
from spca_core.method.arrays import Array, Indices

MOST_CURVES = 25  # on each side
_MOST_BARS = 10
_HALF_BOX = 0.3


def contrast_figure(result: Result, found: Contrast) -> go.Figure:
    """The features in which the chosen observations differ most from the rest."""
    features = found.ranked[:_MOST_BARS]
    effects = found.effect[features]
    names = [result.data.feature_names[v] for v in features]
    colours = [PALETTE[int(effect > 0)] for effect in effects]
    figure = ranking_figure(features, names, descriptions(result, features), effects, colours, 28)
    return figure.update_layout(
        xaxis_title_text="difference, in standard deviations", margin_t=0, height=220
    )


def selected_curves_figure(result: Result, rows: Indices, found: Contrast) -> go.Figure:
    """Some of the chosen curves and some of the others, each side's mean, and the effect below."""
    (x, title), kept = feature_axis(result.data), result.problem.preparation.kept
    figure = new_figure(title, units(result), height=290, yaxis_exponentformat="power")
    others = np.setdiff1d(np.arange(result.data.n), rows)
    for name, members, mean, colour in (
        ("the rest", others, found.rest, NEUTRAL),
        ("selected", rows, found.chosen, ACCENT),
    ):
        some = members[:: -(-len(members) // MOST_CURVES)]
        lines = thinned_curves(x[kept], curves(result, some)[:, kept], bins=250)
        xs, ys = (
            np.concatenate([np.append(line, np.nan) for line in part]).astype(np.float32)
            for part in zip(*lines, strict=True)
        )
        shared = {"mode": "lines", "legendgroup": name}
        thin = {"color": translucent(colour, 0.25), "width": 0.8}
        figure.add_scatter(x=xs, y=ys, line=thin, showlegend=False, hoverinfo="skip", **shared)
        at, level = thinned(x[kept], mean[kept], bins=500)
        figure.add_scatter(x=at, y=level, line={"color": colour, "width": 1.8}, name=name, **shared)
    at, effect = thinned(x[kept], found.effect[kept], bins=500)
    line = {"color": PALETTE[1], "width": 1.2}
    figure.add_scatter(
        x=at, y=effect, yaxis="y2", mode="lines", line=line, showlegend=False, hoverinfo="skip"
    )
    dots = feature_dots(result, separate_peaks(found.effect, 5), x, found.effect, PALETTE[1])
    lower = {"domain": [0, 0.32], "title": {"text": "effect"}, "nticks": 3}
    figure.add_trace(dots | {"yaxis": "y2"}).update_layout(
        yaxis_domain=[0.38, 1], yaxis2=lower | {"zeroline": True, "zerolinecolor": NEUTRAL}
    )
    ends = [x[0], x[-1]] if len(x) > 1 else None
    return figure.update_xaxes(anchor="y2", range=ends, exponentformat="none")


def feature_figure(
    result: Result, feature: Feature, label: str | None, selected: Indices = NOBODY
) -> go.Figure:
    """A strip and a box for each group; against a quantity or the row number, a scatter."""
    data, values = result.data, feature_values(result, feature)
    found = groups(data, label)
    y_title = "coefficient" if feature.is_coefficient else units(result)
    x_title = "observation number" if label is None else plain(label, 30)
    figure = new_figure(x_title, y_title, 340, showlegend=False, margin_t=10)
    x = np.arange(1.0, data.n + 1)
    if found[0].scale is not None:
        x = found[0].scale.to_numpy()
    elif label is not None:
        jitter = np.random.default_rng(0).uniform(-0.7 * _HALF_BOX, 0.7 * _HALF_BOX, data.n)
        for place, group in enumerate(found):
            x[group.rows] = place + jitter[group.rows]
            _add_box(figure, place, values[group.rows], group.colour if group.is_level else NEUTRAL)
        figure.update_xaxes(
            tickvals=np.arange(len(found)),
            ticktext=plain_names((group.name for group in found), 14),
            range=[-0.6, len(found) - 0.4],
            showgrid=False,
        )
    size = float(np.interp(data.n, [60, 1000], [7, 4]))
    figure.add_traces(cloud(data, np.column_stack([x, values]), label, selected, 1500, size))
    return figure.update_traces(marker_showscale=False).update_yaxes(exponentformat="power")


def _add_box(figure: go.Figure, place: int, values: Array, colour: str) -> None:
    """From quartile to quartile, of all the values whether drawn or not, with the median."""
    if np.isnan(values).all():
        return
    low, middle, high = np.nanquantile(values, [0.25, 0.5, 0.75])
    left, right = place - _HALF_BOX, place + _HALF_BOX
    quiet = {"mode": "lines", "hoverinfo": "skip"}
    figure.add_scatter(
        x=[left, right, right, left, left],
        y=[low, low, high, high, low],
        fill="toself",
        fillcolor=translucent(colour, 0.14),
        line={"color": colour, "width": 0},
        **quiet,
    )
    figure.add_scatter(x=[left, right], y=[middle] * 2, line={"color": colour, "width": 2}, **quiet)
