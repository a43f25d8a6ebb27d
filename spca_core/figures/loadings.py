"""What each component is made of: a curve along the axis, or a ranking of named features."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from spca_core.analysis import Result
from spca_core.analysis.selection import descriptions, named, noun, ranked
from spca_core.data.dataset import Dataset
from spca_core.extensions.step import Stage
from spca_core.figures.marks import feature_axis, separate_peaks, sticks, thinned
from spca_core.figures.style import (
    FAINT,
    NEUTRAL,
    component_colour,
    new_figure,
    plain,
    plain_names,
    shortened,
)
from spca_core.method.arrays import Array, Indices

MOST_BARS = 20
_MOST_DOTS = 300
_GAP = 0.035  # between rows, as a share of the height


def curves_figure(result: Result, components: Sequence[int]) -> go.Figure:
    """A row for each component, under the mean observation when that is a curve worth seeing."""
    problem, (x, x_title) = result.problem, feature_axis(result.data)
    refined = result.history[-1].stage == Stage.REFINED
    curves = result.basis if refined else problem.to_features(result.loadings)
    rows = [(f"component {j + 1}", component_colour(j), curves[:, j]) for j in components]
    if has_mean := _has_mean_curve(result.data):
        kept = problem.preparation.kept
        mean = np.interp(np.arange(len(x)), kept, problem.preparation.fill[kept])
        rows.insert(0, ("mean", NEUTRAL, mean))

    figure = new_figure(x_title, height=max(400, 108 * len(rows)), showlegend=False, margin_t=14)
    step, dots = (1 + _GAP) / len(rows), []
    for k, (name, colour, y) in enumerate(rows):
        is_mean, suffix = has_mean and not k, str(k + 1) if k else ""
        as_sticks = not (is_mean or problem.wavelets or refined) and _is_scattered(result, y)
        xs, ys = _stick_points(x, y) if as_sticks else thinned(x, y, bins=1000)
        figure.add_scatter(
            x=xs,
            y=ys,
            yaxis=f"y{suffix}",
            mode="lines",
            name=name,
            line={"color": colour, "width": 1.6},
            hovertemplate=None if as_sticks else "%{x}: %{y:.3g}",
            hoverinfo="skip" if as_sticks else None,
        )
        if not is_mean:
            chances = result.probabilities if as_sticks else None
            odds = None if chances is None else chances[:, components[k - has_mean]]
            peaks = _largest(y) if as_sticks else separate_peaks(y)
            dots.append(feature_dots(result, peaks, x, y, colour, odds) | {"yaxis": f"y{suffix}"})
        top = 1 - k * step
        figure.layout[f"yaxis{suffix}"] = {
            "domain": [max(top - step + _GAP, 0.0), top],
            "title": {"text": name, "font": {"size": 13}},
            "zeroline": not is_mean,
            "zerolinecolor": FAINT,
            "nticks": 4,
            "exponentformat": "power",
        }
    figure.add_traces(dots)
    ends = [x[0], x[-1]] if len(x) > 1 else None
    return figure.update_xaxes(anchor=f"y{suffix}", range=ends, exponentformat="none")


def feature_dots(
    result: Result, features: Indices, x: Array, y: Array, colour: str, chances: Array | None = None
) -> dict[str, Any]:
    """Dots on a curve along the features. A click on one gives the feature's number."""
    names = [result.data.feature_names[v] for v in features]
    likely = None if chances is None else chances[features]
    return {
        "type": "scatter",
        "x": x[features],
        "y": y[features],
        "customdata": features.tolist(),
        "mode": "markers",
        "marker": {"color": colour, "size": 6, "opacity": _opacity(likely)},
        "hovertext": _hovers(names, descriptions(result, features), y[features], likely),
        "hovertemplate": "%{hovertext}<extra></extra>",
        "showlegend": False,
    }


def bars_figure(result: Result, component: int, most: int = MOST_BARS) -> go.Figure:
    """The largest loadings of one component, with names and descriptions."""
    selected = ranked(result, component)
    features, chances = selected[:most], result.probabilities
    extent = f"all {len(selected):,}"
    if len(selected) > most:
        extent = f"{most} of {len(selected):,}"
    figure = ranking_figure(
        features,
        *named(result, features),
        result.loadings[features, component],
        component_colour(component),
        chances=None if chances is None else chances[features, component],
    )
    return figure.update_layout(
        xaxis_title_text=f"component {component + 1} loading",
        yaxis_title_text=f"{noun(result)}s ({extent})",
    )


def ranking_figure(
    features: Indices,
    names: list[str],
    about: list[str],
    sizes: Array,
    colour: str | list[str],
    letters: int = 38,
    chances: Array | None = None,
) -> go.Figure:
    """A bar for each feature. A click on one gives the feature's number."""
    figure = new_figure(height=max(220, 50 + 17 * len(features)), margin_t=14)
    figure.add_bar(
        x=sizes,
        y=np.arange(len(features)),
        customdata=features.tolist(),
        orientation="h",
        marker={"color": colour, "opacity": _opacity(chances)},
        hovertext=_hovers(names, about, sizes, chances),
        hovertemplate="%{hovertext}<extra></extra>",
    )
    figure.update_xaxes(zeroline=True, zerolinecolor=FAINT)
    # Rows are numbered and then named, as names may repeat or look like numbers or dates.
    return figure.update_yaxes(
        tickvals=np.arange(len(features)),
        ticktext=feature_ticks(names, about, letters),
        range=[len(features) - 0.4, -0.6],
        showgrid=False,
        ticklabelstandoff=4,
    )


def feature_ticks(names: list[str], about: list[str], letters: int) -> list[str]:
    """Short enough to leave the marks some room on a phone."""
    short = shortened(names, letters - 14 if any(about) else letters)
    return [
        f"{plain(text, letters - len(name) - 3)} · {plain(name)}" if text else plain(name)
        for name, text in zip(short, about, strict=True)
    ]


def _hovers(names: list[str], about: list[str], sizes: Array, chances: Array | None) -> list[str]:
    lines = [plain_names(names, 120), [plain(text, 120) for text in about]]
    lines.append([f"{size:.3g}" for size in sizes])
    if chances is not None:
        lines.append([f"probability of belonging {chance:.2f}" for chance in chances])
    return ["<br>".join(filter(None, hover)) for hover in zip(*lines, strict=True)]


def _opacity(chances: Array | None) -> Array | None:
    return None if chances is None else 0.2 + 0.8 * chances


def _largest(loading: Array) -> Indices:
    return np.argsort(-np.abs(loading))[: min(np.count_nonzero(loading), _MOST_DOTS)]


def _has_mean_curve(data: Dataset) -> bool:
    return data.axis is not None and data.simulation is None and data.covariance_n is None


def _is_scattered(result: Result, loading: Array) -> bool:
    return result.data.axis is None or int(np.count_nonzero(loading)) < len(loading) / 2


def _stick_points(x: Array, y: Array) -> tuple[Array, Array]:
    x, y = thinned(x[y != 0], y[y != 0], bins=1000)
    return sticks(x, 0.0, y)
