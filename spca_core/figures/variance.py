"""Explained variance beside ordinary PCA's."""

import numpy as np
import plotly.graph_objects as go

from spca_core.analysis import Result
from spca_core.figures.style import FAINT, component_colour, new_figure


def variance_figure(result: Result) -> go.Figure:
    figure = new_figure("component", "variance explained (%)")
    numbers = np.arange(1, result.m + 1)
    bars = {
        "This fit, adjusted": (
            result.explained_variance_ratio,
            [component_colour(j) for j in range(result.m)],
        ),
        "Ordinary PCA": (result.pca_variance_ratio, FAINT),
    }
    for name, (shares, colour) in bars.items():
        figure.add_bar(
            x=numbers[: len(shares)],
            y=100 * shares,
            name=name,
            marker_color=colour,
            hovertemplate="component %{x}: %{y:.3g}%",
        )
    return figure.update_xaxes(tickvals=numbers[:: 1 + result.m // 16], showgrid=False)
