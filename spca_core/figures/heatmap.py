"""The data on the selected features."""

import numpy as np
import plotly.graph_objects as go

from spca_core.analysis import Result
from spca_core.analysis.contrast import standardised
from spca_core.analysis.selection import by_component, named, noun
from spca_core.figures.colouring import Group, groups, hover_names
from spca_core.figures.loadings import feature_ticks
from spca_core.figures.style import DIVERGING, component_colour, new_figure, plain
from spca_core.method.arrays import Indices

MOST_ROWS, MOST_COLUMNS = 60, 300
_ROW_HEIGHT, _STRIP_HEIGHT, _FRAME_HEIGHT = 14, 18, 90  # pixels
_FULL_COLOUR = 2.5  # standard deviations


def heatmap_figure(result: Result, label: str | None) -> go.Figure:
    """Features by component; observations by their label, then by their first score."""
    features, data = by_component(result, MOST_ROWS), result.data
    members = [(group, _in_order(result, group)) for group in groups(data, label)]
    order = np.concatenate([rows for _, rows in members])
    extent = (
        "observations" if len(order) == data.n else f"{len(order):,} of {data.n:,} observations"
    )
    by = "score 1" if label is None else plain(label, 30)
    body = max(_ROW_HEIGHT * len(features), 160)
    figure = new_figure(f"{extent}, ordered by {by}", noun(result), height=body + _FRAME_HEIGHT)

    ticks = feature_ticks(*named(result, features), letters=30)
    hovers = hover_names(data, label, order)
    figure.add_heatmap(
        z=standardised(result, features)[order].T.astype(np.float32),
        text=[hovers] * len(features),
        hovertemplate="%{y}<br>%{text}<br>%{z:.2f} standard deviations<extra></extra>",
        colorscale=DIVERGING,
        zmin=-_FULL_COLOUR,
        zmax=_FULL_COLOUR,
        colorbar={
            "title": {"text": "standard deviations", "side": "right"},
            "thickness": 12,
            "outlinewidth": 0,
            "len": min(1.0, 260 / body),
            "y": 1,
            "yanchor": "top",
        },
    )
    margin = len(order) / 40
    _add_dots(figure, result, features, -0.5 - margin / 2)
    figure.update_xaxes(
        showticklabels=False, showgrid=False, range=[-0.5 - margin, len(order) - 0.5]
    )
    figure.update_yaxes(
        tickvals=np.arange(len(features)),
        ticktext=ticks,
        tickfont_size=11,
        range=[len(features) - 0.5, -0.5],
        showgrid=False,
        ticklabelstandoff=4,
    )
    if label is not None:
        _add_strip(figure, members, 1 - _STRIP_HEIGHT / body)
        figure.update_layout(legend_title_text=by)
    return figure


def _add_dots(figure: go.Figure, result: Result, features: Indices, x: float) -> None:
    """A dot in its component's colour for each row. A click on one gives the feature's number."""
    homes = np.abs(result.loadings[features]).argmax(axis=1)
    for j in np.unique(homes):
        rows = np.flatnonzero(homes == j)
        figure.add_scatter(
            x=np.full(len(rows), x),
            y=rows,
            customdata=features[rows].tolist(),
            mode="markers",
            marker={"color": component_colour(j), "size": 9},
            showlegend=False,
            hovertemplate=f"%{{y}}<br>component {j + 1}<extra></extra>",
        )


def _in_order(result: Result, group: Group) -> Indices:
    """The group's share of the columns, evenly spaced through its order."""
    key = result.scores[:, 0] if group.scale is None else group.scale.to_numpy()
    rows = group.rows[np.argsort(key[group.rows], kind="stable")]
    count = min(len(rows), max(3, len(rows) * MOST_COLUMNS // result.data.n))
    return rows[np.linspace(0, len(rows) - 1, count).round().astype(np.intp)]


def _add_strip(figure: go.Figure, members: list[tuple[Group, Indices]], bottom: float) -> None:
    """A band above the columns of each named group."""
    figure.update_layout(
        yaxis_domain=[0, bottom],
        yaxis2={"domain": [bottom, 1], "visible": False, "range": [-1, 1], "fixedrange": True},
        legend={"itemclick": False, "itemdoubleclick": False},
    )
    first = -0.5
    for group, rows in members:
        if group.name:
            figure.add_scatter(
                x=[first, first + len(rows)],
                y=[0, 0],
                yaxis="y2",
                mode="lines",
                line={"color": group.colour, "width": 9},
                name=plain(group.name),
                showlegend=True,
                hoverinfo="skip",
            )
        first += len(rows)
