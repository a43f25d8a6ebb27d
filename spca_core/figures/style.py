"""One palette and one template. Backgrounds are clear and greys are translucent, so the same
figure reads on a light page and on a dark one; the page supplies the colour of the text."""

import html
import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import cycle, takewhile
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
    words = _cut(str(text), most) if most else str(text)
    # Plotly does not decode &quot;. "%{" would be a hover template's field, and "$" MathJax.
    return html.escape(words, quote=False).replace("%{", "%&#123;").replace("$", "&#36;")


def plain_names(names: Iterable[object], most: int) -> list[str]:
    """`plain` for names that stand on one chart: those that differ still differ when short."""
    return [plain(name) for name in shortened(names, most)]


def shortened(names: Iterable[object], most: int) -> list[str]:
    """Each name in `most` characters. It keeps its start, unless another starts the same."""
    texts = [str(name) for name in names]
    short, seen = _told_apart(list(dict.fromkeys(texts)), most), Counter[str]()
    for name in sorted(short, key=lambda name: len(name) > most):
        while seen[short[name]] and len(name) > most:  # too little room for all that differs
            seen[short[name]] += 1
            mark = f"#{seen.total()}"
            short[name] = _cut(short[name], max(most - len(mark), 1)) + mark
        seen[short[name]] += 1
    return [short[text] for text in texts]


def _cut(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"


def _told_apart(names: list[str], most: int) -> dict[str, str]:
    short, alike = {name: _cut(name, most) for name in names}, defaultdict(list)
    for name in names:
        alike[short[name]].append(name)
    families = {_stem(family, most): family for family in alike.values() if len(family) > 1}
    if most < 4 or not families:
        return short
    for stem, family in families.items():
        longest = max(map(len, family)) - len(stem)
        room = max(most - longest, most // 3 if len(families) > 1 else 1)
        head = _cut(stem + "…", room)
        tails = _told_apart([name[len(stem) :] for name in family], most - len(head))
        short |= {stem + tail: head + text for tail, text in tails.items()}
    return short


def _stem(names: list[str], most: int) -> str:
    """What the names start with, less the beginning of the word in which they part."""
    pairs = zip(min(names), max(names), strict=False)
    shared = "".join(first for first, _ in takewhile(lambda pair: pair[0] == pair[1], pairs))
    word = re.search(r"[^\W_]*\Z", shared[-most:])
    return shared[: len(shared) - min(len(word[0]) if word else 0, most // 2)]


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
