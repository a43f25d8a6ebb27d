"""What each panel hands to the animation.

Traces and axes are Plotly's own dictionaries: checking them through its classes would take
longer than the fit.
"""

import math
from dataclasses import dataclass, field
from typing import Any

from spca_core.figures.style import FAINT
from spca_core.method.arrays import Array

Spec = dict[str, Any]
Points = tuple[Array, Array]

SHOWN_COMPONENTS = 6


@dataclass(frozen=True)
class Layer:
    """One trace: its look, and its points at each step. A single entry holds for all steps."""

    style: Spec
    points: list[Points]
    texts: list[list[str]] | None = None  # hover text at each step


@dataclass(frozen=True)
class Panel:
    title: str
    key: str  # a line under the title that explains the marks
    x_axis: Spec
    y_axis: Spec
    layers: list[Layer]
    shapes: list[Spec] = field(default_factory=list)
    elastic: str = ""  # "x", "y" or both: axes whose range follows the fit, and can be held still
    inset: float = 0.0  # the share of its width that goes to long tick labels


def line(colour: str, width: float = 2, dash: str = "solid", **extra: Any) -> Spec:
    stroke = {"color": colour, "width": width, "dash": dash}
    return {"mode": "lines", "line": stroke, "hoverinfo": "skip"} | extra


def ghost(points: Points, width: float, opacity: float, dash: str = "solid") -> Layer:
    """A mark of the pinned run: in the page's own ink, which no component has."""
    return Layer(line("currentColor", width, dash, opacity=opacity), [points])


def dots(colour: str, size: float = 5, **extra: Any) -> Spec:
    return {"mode": "markers", "marker": {"color": colour, "size": size}} | extra


def hover(template: str) -> Spec:
    return {"hoverinfo": None, "hovertemplate": f"{template}<extra></extra>"}


def axis(title: str, low: float, high: float, **extra: Any) -> Spec:
    return {"title": {"text": title}, "range": [float(low), float(high)]} | extra


def rounded_up(value: float, steps: tuple[float, ...] = (1, 1.5, 2, 3, 4, 5, 7, 10)) -> float:
    """The end of an axis. Few are possible, so axes mostly hold still while a slider moves."""
    decade = 10.0 ** math.floor(math.log10(value))
    return next(step * decade for step in steps if step * decade >= value)


def named_rows(title: str, names: list[str], margin: float = 0.7) -> Spec:
    """A vertical axis with one named row at 0, −1, −2 and so on."""
    ticks = {"tickvals": [-row for row in range(len(names))], "ticktext": names}
    return axis(title, 1 - len(names) - margin, margin, gridcolor=FAINT, **ticks)
