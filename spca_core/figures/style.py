"""One palette and one template. Backgrounds are clear and greys are translucent, so the same
figure reads on a light page and on a dark one; the page supplies the colour of the text."""

import html
from itertools import cycle
from typing import Any

import plotly.graph_objects as go

from spca_core.settings import METHODS

# Okabe and Ito's colour-blind-safe hues, less the two that vanish on white or black.
PALETTE = ("#1F7FC4", "#E0701A", "#009E73", "#CC79A7", "#D9A400", "#56B4E9", "#8C6BD6", "#8F8F3A")
ACCENT = "#7C62D9"  # for what belongs to the whole subspace rather than to one component
GOOD, BAD = "#009E73", "#D6455D"
NEUTRAL = "#8A8F98"  # the truth, ordinary PCA, and reference lines
FAINT = "rgba(138, 143, 152, 0.45)"
GRID = "rgba(138, 143, 152, 0.18)"

_SPARSE_METHODS = (method for method in METHODS if method != "pca")
METHOD_COLOURS = dict(zip(_SPARSE_METHODS, cycle(PALETTE))) | {"refined": ACCENT, "pca": NEUTRAL}
SEQUENTIAL = "Viridis"
DIVERGING = [[0.0, PALETTE[0]], [0.5, "rgba(138, 143, 152, 0.08)"], [1.0, PALETTE[1]]]

_AXIS = {
    "gridcolor": GRID,
    "linecolor": FAINT,
    "zeroline": False,
    "automargin": True,
    "ticklabelstandoff": 3,
    "minorloglabels": "complete",
    "title": {"standoff": 9, "font": {"size": 13}},
}
# A 3D scene is drawn by WebGL, where the page cannot colour the text.
_SCENE_AXIS = {"color": NEUTRAL}
TEMPLATE: dict[str, Any] = {
    "layout": {
        "colorway": PALETTE,
        "font": {"family": '"Source Sans", "Source Sans Pro", system-ui, sans-serif', "size": 13},
        "paper_bgcolor": "rgba(0, 0, 0, 0)",
        "plot_bgcolor": "rgba(0, 0, 0, 0)",
        "xaxis": _AXIS,
        "yaxis": _AXIS,
        "scene": {"xaxis": _SCENE_AXIS, "yaxis": _SCENE_AXIS, "zaxis": _SCENE_AXIS},
        "modebar": {"bgcolor": "rgba(0, 0, 0, 0)", "color": NEUTRAL, "activecolor": PALETTE[0]},
        "hovermode": "closest",
    }
}


def component_colour(j: int) -> str:
    """The colour of component j, counted from 0, on every page."""
    return PALETTE[j % len(PALETTE)]


def translucent(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour.removeprefix("#"))
    return f"rgba({red}, {green}, {blue}, {opacity})"


def swatch(mark: str, colour: str, meaning: str = "") -> str:
    """One entry of a key that is written in Plotly's text."""
    return f'<span style="color:{colour}">{mark}</span> {meaning}'.rstrip()


def plain(text: object, most: int | None = None) -> str:
    """A user's text for a Plotly label, shortened to `most` characters: never a tag or link."""
    words = str(text)
    if most and len(words) > most:
        words = words[: most - 1] + "…"
    # Plotly does not decode &quot;. "%{" would be a hover template's field, and "$" MathJax.
    return html.escape(words, quote=False).replace("%{", "%&#123;").replace("$", "&#36;")


def new_figure(x_title: str = "", y_title: str = "", height: int = 360, **layout: Any) -> go.Figure:
    """An empty figure in the house style. `layout` is merged over it."""
    figure = go.Figure(
        layout={
            "template": TEMPLATE,
            "height": height,
            "margin": {"l": 10, "r": 10, "t": 30, "b": 10},
            "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom"},
            "xaxis": {"title": {"text": x_title}},
            "yaxis": {"title": {"text": y_title}},
        }
    )
    return figure.update_layout(**layout) if layout else figure
