"""The few marks that lessons are drawn with, bold enough for the back of a room."""

import math
from collections.abc import Iterable
from typing import Any

import plotly.graph_objects as go
from numpy.typing import ArrayLike

from spca_core.figures import marks
from spca_core.figures.style import ACCENT, METHOD_COLOURS, NEUTRAL, new_figure, swatch, translucent
from spca_core.method.arrays import Array

ITSPCA, PCA = METHOD_COLOURS["itspca"], METHOD_COLOURS["pca"]
_HEIGHT, _LEFT = 335, 60
_SYMBOLS = {"circle": "●", "circle-open": "○", "diamond": "◆"}


def panel(title: str, x_title: str = "", y_title: str = "") -> go.Figure:
    """Named marks add themselves to a key under the title, which is narrower than a legend."""
    above = {"xref": "paper", "yref": "paper", "x": 0, "y": 1, "xshift": -_LEFT, "yshift": 6}
    key = above | {"xanchor": "left", "yanchor": "bottom", "showarrow": False, "font_size": 14}
    close = {"title_standoff": 8, "tickfont_size": 13}
    return new_figure(
        x_title,
        y_title,
        _HEIGHT,
        title={"text": title, "x": 0, "y": 1, "yanchor": "top", "pad_t": 6, "font_size": 15},
        annotations=[key | {"text": " "}],
        margin={"l": _LEFT, "r": 10, "t": 52, "b": 0, "pad": 0},
        xaxis=close,
        yaxis=close,
        showlegend=False,
        dragmode=False,
    )


def line(
    figure: go.Figure, x: ArrayLike, y: ArrayLike, name: str, colour: str, **style: Any
) -> None:
    _add_to_key(figure, "╍" if "dash" in style else "━", colour, name)
    _add(figure, x, y, name, mode="lines", line={"color": colour, "width": 2.5} | style)


def dots(
    figure: go.Figure, x: ArrayLike, y: ArrayLike, name: str, colour: str, **style: Any
) -> None:
    _add_to_key(figure, _SYMBOLS[style.get("symbol", "circle")], colour, name)
    _add(figure, x, y, name, mode="markers", marker={"color": colour, "size": 7} | style)


def joined_dots(figure: go.Figure, x: ArrayLike, y: ArrayLike, name: str, colour: str) -> None:
    style = {"line": {"color": colour, "width": 2.5}, "marker": {"size": 7}}
    _add_to_key(figure, "●", colour, name)
    _add(figure, x, y, name, mode="lines+markers", **style)


def layer(figure: go.Figure, x: ArrayLike, y: ArrayLike, name: str, colour: str) -> None:
    """An area stacked on the layers before it."""
    _add_to_key(figure, "■", colour, name)
    fill = {"stackgroup": "layers", "fillcolor": translucent(colour, 0.55)}
    _add(figure, x, y, name, mode="none", **fill)


def sticks(figure: go.Figure, x: Array, heights: Array, name: str, colour: str) -> None:
    """One for each height that is not zero."""
    drawn = heights != 0
    line(figure, *marks.sticks(x[drawn], 0.0, heights[drawn]), name, colour, width=2)


def _add(figure: go.Figure, x: ArrayLike, y: ArrayLike, name: str, **trace: Any) -> None:
    hover = "%{x:.4~g}, %{y:.3~g}" + ("" if name else "<extra></extra>")
    figure.add_scatter(x=x, y=y, name=name, hovertemplate=hover, **trace)


def _add_to_key(figure: go.Figure, symbol: str, colour: str, name: str) -> None:
    if name:
        figure.layout.annotations[0].text += swatch(symbol, colour, name) + "   "


def cursor(figure: go.Figure, x: float) -> None:
    """Mark where a control stands."""
    band = {"color": translucent(ACCENT, 0.2), "width": 18}
    figure.add_shape(type="line", x0=x, x1=x, y0=0, y1=1, yref="paper", line=band, layer="below")


def level(figure: go.Figure, y: float, label: str, colour: str = NEUTRAL) -> None:
    """A dashed line across the panel, named at its right end. Set the axis's type first."""
    dashes = {"color": colour, "width": 1.5, "dash": "dash"}
    figure.add_shape(type="line", x0=0, x1=1, xref="paper", y0=y, y1=y, line=dashes)
    height = math.log10(y) if figure.layout.yaxis.type == "log" else y
    note(figure, 1, height, label, xref="paper", xanchor="right", yanchor="bottom")


def note(figure: go.Figure, x: float, y: float, text: str, **placing: Any) -> None:
    """Words on the panel. On a log axis, give the logarithm of the position."""
    figure.add_annotation({"showarrow": False, "font_size": 13} | placing, x=x, y=y, text=text)


def log_axis(ticks: Iterable[float], low: float = 0.0, high: float = 0.0) -> dict[str, Any]:
    """A logarithmic axis with these ticks spelt out, from `low` to `high` if they are given."""
    values = list(ticks)
    axis = {"type": "log", "tickvals": values, "ticktext": [f"{tick:,g}" for tick in values]}
    return axis | ({"range": [math.log10(low), math.log10(high)]} if high else {})
