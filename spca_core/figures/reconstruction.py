"""One observation beside what the subspace keeps of it."""

import numpy as np
import plotly.graph_objects as go

from spca_core.analysis import Result
from spca_core.analysis.contrast import units
from spca_core.analysis.observations import Reconstruction
from spca_core.analysis.selection import by_component, is_curve
from spca_core.figures.marks import feature_axis, thinned
from spca_core.figures.style import ACCENT, FAINT, NEUTRAL, PALETTE, new_figure, plain_names

_MOST_NAMED = 20


def reconstruction_figure(result: Result, parts: Reconstruction) -> go.Figure:
    """Whole curves where there is an axis. Otherwise the selected features, as the
    reconstruction of any other is just its mean."""
    figure = new_figure("", units(result), height=330)
    figure.update_yaxes(exponentformat="power")
    if is_curve(result):
        return _as_curves(figure, result, parts)
    return _by_name(figure, result, parts)


def _as_curves(figure: go.Figure, result: Result, parts: Reconstruction) -> go.Figure:
    (x, title), kept = feature_axis(result.data), result.problem.preparation.kept
    curves = {
        "observed": (parts.observed, {"color": FAINT, "width": 2.6 if len(kept) < 600 else 1.2}),
        "mean": (parts.mean, {"color": PALETTE[1], "width": 1.2, "dash": "dot"}),
        "reconstructed": (parts.fitted, {"color": ACCENT, "width": 1.6}),
    }
    if result.data.simulation:  # whose mean is zero
        del curves["mean"]
    for name, (y, line) in curves.items():
        xs, ys = thinned(x[kept], y[kept], bins=600)
        figure.add_scatter(x=xs, y=ys, mode="lines", name=name, line=line)
    ends = [x[0], x[-1]] if len(x) > 1 else None
    return figure.update_xaxes(title_text=title, range=ends, exponentformat="none")


def _by_name(figure: go.Figure, result: Result, parts: Reconstruction) -> go.Figure:
    features = by_component(result, _MOST_NAMED)
    places = np.arange(len(features))
    marks = {
        "observed": (parts.observed, {"color": NEUTRAL, "size": 9, "symbol": "circle-open"}),
        "mean": (parts.mean, {"color": PALETTE[1], "size": 4}),
        "reconstructed": (parts.fitted, {"color": ACCENT, "size": 8, "symbol": "diamond"}),
    }
    for name, (y, marker) in marks.items():
        figure.add_scatter(x=places, y=y[features], mode="markers", name=name, marker=marker)
    selected = len(result.support)
    extent = f" ({len(features)} of {selected:,})" if len(features) < selected else ""
    return figure.update_layout(hovermode="x unified").update_xaxes(
        title_text=f"selected features{extent}",
        tickvals=places,
        ticktext=plain_names((result.data.feature_names[v] for v in features), 16),
        tickangle=-90,
        tickfont_size=11,
    )
