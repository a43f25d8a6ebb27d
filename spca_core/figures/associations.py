"""How strongly each component goes with each label."""

from itertools import product

import numpy as np
import plotly.graph_objects as go

from spca_core.analysis.associations import LEVEL, Associations, p_text
from spca_core.figures.style import ACCENT, new_figure, plain_names, translucent

ASSOCIATION_KEY = (
    "The percentage of each score's variance that a label explains. Stars mark p below 0.05, 0.01 "
    "and 0.001, adjusted for the number of tests."
)
MOST_LABELS = 6
_ROW_HEIGHT = 34  # pixels


def association_figure(found: Associations, most: int = MOST_LABELS) -> go.Figure:
    """The `most` telling labels, over the total and the share missing. It needs one of these.

    A click on a cell gives its place in `found.adjusted`.
    """
    labels, m = len(found.labels), found.adjusted.shape[1]
    shown = [k for k in range(len(found.traits)) if k < most or k >= labels]
    explained = np.array([found.traits[k].explained for k in shown])
    adjusted, names = found.adjusted[shown], [found.traits[k].name for k in shown]
    ticks = [
        f"<i>{name}</i>" if k >= labels else name
        for k, name in zip(shown, plain_names(names, 18 if m < 7 else 13), strict=True)
    ]
    rows = max(len(shown), 2)  # Plotly keeps that much for the plot, at the cost of the axis title
    figure = new_figure("component", "label", height=_ROW_HEIGHT * rows + 56, margin_t=4)
    figure.add_heatmap(
        z=explained,
        zmin=0,
        zmax=1,
        colorscale=[[0, translucent(ACCENT, 0.04)], [1, translucent(ACCENT, 0.7)]],
        showscale=False,
        xgap=2,
        ygap=2,
        hoverinfo="skip",
    )
    cells, whole = list(product(range(len(shown)), range(m))), plain_names(names, 60)
    figure.add_scatter(
        x=[j for _, j in cells],
        y=[row for row, _ in cells],
        customdata=[[shown[row], j] for row, j in cells],
        mode="markers+text",
        marker={"symbol": "square", "size": 20, "color": "rgba(0, 0, 0, 0)"},
        text=[_cell(explained[row, j], adjusted[row, j], m) for row, j in cells],
        textfont={"size": 12 if m < 7 else 11},
        hovertext=[
            f"{whole[row]} explains {explained[row, j]:.0%} of component {j + 1}"
            f"<br>adjusted {p_text(adjusted[row, j])}"
            for row, j in cells
        ],
        hovertemplate="%{hovertext}<extra></extra>",
        hoverlabel={"bgcolor": ACCENT},
        showlegend=False,
    )
    fixed = {"showgrid": False, "fixedrange": True, "ticks": ""}
    numbers = np.arange(m)[:: 1 + m // 16]
    figure.update_xaxes(fixed, tickvals=numbers, ticktext=[str(j + 1) for j in numbers])
    figure.update_xaxes(range=[-0.5, m - 0.5], tickangle=0)
    return figure.update_yaxes(
        fixed, tickvals=np.arange(len(shown)), ticktext=ticks, range=[len(shown) - 0.5, -0.5]
    )


def _cell(explained: float, adjusted: float, m: int) -> str:
    stars = "*" * sum(bool(adjusted < level) for level in (LEVEL, 0.01, 0.001))
    if m > 15:
        return stars[:1]
    if m > 4:
        return f"<b>{100 * explained:.0f}</b><br>{stars}" if stars else f"{100 * explained:.0f}"
    return f"<b>{explained:.0%}</b>{stars}" if stars else f"{explained:.0%}"
