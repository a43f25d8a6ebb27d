"""The variance that each component reconstructs, beside ordinary PCA's."""

import numpy as np
import plotly.graph_objects as go

from spca_core.analysis import Result
from spca_core.analysis.shares import reconstructed_shares
from spca_core.figures.style import FAINT, component_colour, new_figure

VARIANCE_KEY = (
    "The share of the data's variance that regression on a score recovers, beyond what earlier "
    "scores do. A short list stands in for every feature that varies with it."
)


def variance_figure(result: Result) -> go.Figure:
    figure = new_figure("component", "variance reconstructed (%)")
    numbers = np.arange(1, result.m + 1)
    bars = {
        "This fit": (
            reconstructed_shares(result),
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
