"""Plotly's words for text, colours and strokes, in matplotlib's."""

import html
import re
from typing import Any

import numpy as np
from matplotlib.colors import LinearSegmentedColormap, to_rgba

from spca_core.export.summary import printable
from spca_core.method.arrays import Array

POINTS = 0.72  # to a pixel, at 100 pixels an inch
INK = "#1F2630"
DASHES = {None: "-", "solid": "-", "dash": "--", "dot": ":"}
MARKERS = {"circle": "o", "square": "s", "diamond": "D", "cross": "P", "x": "X", "star": "*"}
MARKERS |= {"triangle-up": "^"}
# Where Plotly puts a text beside its point: matplotlib's alignment, and an offset in points.
TEXT_SIDES = {
    "top": ("bottom", 6),
    "middle": ("center", 0),
    "bottom": ("top", -6),
    "left": ("right", -3),
    "center": ("center", 0),
    "right": ("left", 3),
}

Colour = tuple[float, float, float, float]


def words(text: object) -> str:
    """Tags are ours, and go. A user's text was escaped, and comes back as it was."""
    return printable(html.unescape(re.sub(r"<[^>]*>", "", str(text or ""))))


def colour(spelling: str) -> Colour:
    if not spelling.startswith("rgb"):
        return to_rgba(spelling)
    red, green, blue, *opacity = map(float, re.findall(r"[\d.]+", spelling))
    return red / 255, green / 255, blue / 255, opacity[0] if opacity else 1.0


def colour_map(scale: Any) -> LinearSegmentedColormap:
    stops = [(place, on_white(colour(spelling))) for place, spelling in scale]
    return LinearSegmentedColormap.from_list("scale", stops)


def on_white(shade: Colour) -> Colour:
    red, green, blue = (1 - shade[3] * (1 - channel) for channel in shade[:3])
    return red, green, blue, 1.0


def numbers(values: Any) -> Array:
    """None, which breaks a line, becomes NaN."""
    return np.array(() if values is None else values, dtype=np.float64)
