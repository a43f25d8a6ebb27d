"""Lay out a Plotly figure's axes, legend and headings on a matplotlib figure, and save it."""

import io
import re
import textwrap
import threading
import warnings
from typing import Any

import matplotlib.style
import plotly.graph_objects as go
from matplotlib.figure import Figure
from matplotlib.offsetbox import AnchoredOffsetbox, HPacker, TextArea, VPacker
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator, NullFormatter

from spca_core.export.images.traces import draw_bars, draw_heatmap, draw_scatter, stroke
from spca_core.export.images.vocabulary import INK, colour, on_white, words
from spca_core.export.summary import printable
from spca_core.figures.style import FAINT, GRID

_WIDTH, _WIDE = 7.0, 11.0  # inches for one column of panels, and for several
_STYLE = {
    "text.parse_math": False,  # a name may hold dollar signs
    "svg.fonttype": "none",  # text stays text, to edit and to search
    "svg.hashsalt": "spca",  # the same figure gives the same file
    "font.size": 9,
    "text.color": INK,
    "axes.edgecolor": colour(FAINT),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": on_white(colour(GRID)),
    "xtick.major.size": 0,
    "ytick.major.size": 0,
    "ytick.minor.size": 0,
}
# matplotlib's style is shared by the whole process, and every download has a thread of its own.
_ONE_AT_A_TIME = threading.Lock()
# The viewer of an SVG has other fonts to fall back on; a PNG shows a box for such a letter.
warnings.filterwarnings("ignore", r"Glyph \d+ .* missing from", module=re.escape(__name__))


def to_image(figure: go.Figure, kind: str, footnote: str = "") -> bytes:
    """`kind` is "svg" or "png". The picture is dark on white, as for print."""
    buffer = io.BytesIO()
    with _ONE_AT_A_TIME, matplotlib.style.context(["default", _STYLE]):
        canvas = _redrawn(figure)
        if footnote:
            _add_footnote(canvas, footnote)
        metadata = {"Date": None} if kind == "svg" else None
        canvas.savefig(buffer, format=kind, dpi=200, bbox_inches="tight", metadata=metadata)
    return buffer.getvalue()


def _redrawn(figure: go.Figure) -> Figure:
    layout = figure.layout
    canvas = Figure((_WIDE if "xaxis2" in layout else _WIDTH, layout.height / 100))
    panels: dict[tuple[str, str], Any] = {}
    entries = []
    bars = [k for k, trace in enumerate(figure.data) if trace.type == "bar"]
    for k, trace in enumerate(figure.data):
        names = ("", "") if trace.type == "scatter3d" else (trace.xaxis or "x", trace.yaxis or "y")
        if names not in panels:
            panels[names] = _new_panel(canvas, layout, *names)
        if trace.type == "heatmap":
            draw_heatmap(panels[names], trace)
            continue
        if trace.type == "bar":
            mark = draw_bars(panels[names], trace, bars.index(k), len(bars))
        else:
            mark = draw_scatter(panels[names], trace)
        if mark and trace.name and trace.showlegend is not False:
            entries.append((mark, words(trace.name)))
    for shape in layout.shapes:
        _add_rectangle(panels[shape.xref, shape.yref.removesuffix(" domain")], shape)
    for names, axes in panels.items():
        _dress(axes, layout, *names)
    for annotation in layout.annotations:
        _add_heading(canvas, annotation)
    if entries and layout.showlegend is not False:
        _add_legend(canvas, entries, words(layout.legend.title.text))
    return canvas


def _axis(layout: Any, name: str) -> Any:
    return layout[f"{name[0]}axis{name[1:]}"]


def _new_panel(canvas: Figure, layout: Any, x: str, y: str) -> Any:
    if not x:
        return canvas.add_axes((0, 0, 0.7, 1), projection="3d")
    (left, right), (bottom, top) = (_axis(layout, name).domain or (0, 1) for name in (x, y))
    axes: Any = canvas.add_axes((left, bottom, right - left, top - bottom))
    for name in (x, y):
        if _axis(layout, name).type == "log":
            axes.set(**{f"{name[0]}scale": "log"})
    return axes


def _dress(axes: Any, layout: Any, x: str, y: str) -> None:
    if not x:
        for name in "xyz":
            axes.set(**{f"{name}label": words(layout.scene[f"{name}axis"].title.text)})
        axes.set_box_aspect(None, zoom=0.88)
        axes.locator_params(nbins=5)
        return
    for name, axis in ((x, axes.xaxis), (y, axes.yaxis)):
        _dress_axis(axis, _axis(layout, name))
    if y != (_axis(layout, x).anchor or "y"):  # stacked panels share the axis of one
        axes.set_xlabel("")
        axes.tick_params(labelbottom=False)
    if x != (_axis(layout, y).anchor or x):
        axes.set_ylabel("")
        axes.tick_params(labelleft=False)
    if _axis(layout, y).visible is False:
        axes.set_axis_off()


def _dress_axis(axis: Any, spec: Any) -> None:
    is_log, axes, name = spec.type == "log", axis.axes, axis.axis_name
    axis.set_label_text(words(spec.title.text))
    if spec.tickvals is not None:
        labels = None if spec.ticktext is None else list(map(words, spec.ticktext))
        view = axis.get_view_interval().copy()
        axis.set_ticks(spec.tickvals, labels)
        axis.set_view_interval(*view, ignore=True)  # ticks beyond the data would widen it
    elif is_log:
        axis.set_major_formatter("{x:g}")
    else:
        whole = bool(spec.dtick)
        axis.set_major_locator(MaxNLocator(spec.nticks or "auto", steps=[1, 2, 5], integer=whole))
    axis.set_minor_formatter(NullFormatter())
    if spec.range is not None:
        axes.set(**{f"{name}lim": [10**end if is_log else end for end in spec.range]})
    if spec.showticklabels is False:
        axis.set_ticks([])
    axis.set_tick_params(labelrotation=-(spec.tickangle or 0), labelsize=8)
    axis.grid(spec.showgrid is not False)
    if spec.zeroline:
        (axes.axvline if name == "x" else axes.axhline)(0, color=colour(FAINT), linewidth=0.8)


def _add_rectangle(axes: Any, shape: Any) -> None:
    edge = stroke(shape.line)
    size = shape.x1 - shape.x0, shape.y1 - shape.y0
    axes.add_patch(
        Rectangle(
            (shape.x0, shape.y0),
            *size,
            facecolor=colour(shape.fillcolor),
            edgecolor=edge["color"],
            linestyle=edge["linestyle"],
            transform=axes.get_xaxis_transform() if "domain" in shape.yref else axes.transData,
        )
    )


def _add_heading(canvas: Figure, annotation: Any) -> None:
    """A title over a key, in which each coloured span is a piece of text of its own."""
    title, _, key = annotation.text.partition("<br>")
    pieces = re.findall(r'<span style="color:([^"]+)">(.*?)</span>|<[^>]*>|([^<]+)', key)
    parts = [
        TextArea(text, textprops={"color": colour(ink or INK), "size": 8})
        for ink, swatch, meaning in pieces
        if (text := words(swatch or meaning).strip())
    ]
    lines: list[Any] = [
        TextArea(words(title), textprops={"weight": "bold"}),
        HPacker(sep=3, children=[*parts]),
    ]
    heading = AnchoredOffsetbox(
        "lower left",
        pad=0.2,
        borderpad=0,
        child=VPacker(sep=2, children=lines[: 1 + bool(parts)]),
        frameon=False,
        bbox_to_anchor=(annotation.x, annotation.y),
        bbox_transform=canvas.transFigure,
    )
    canvas.add_artist(heading)


def _add_legend(canvas: Figure, entries: list[tuple[Any, str]], title: str) -> None:
    marks, names = zip(*entries, strict=True)
    columns = max(1, 90 // (8 + max(map(len, names))))
    legend = canvas.legend(
        marks,
        ["?"] * len(names),
        title=title,
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=columns,
        frameon=False,
        alignment="left",
    )
    # Given in the call, a name that begins with an underscore would be left out.
    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set_text(name)


def _add_footnote(canvas: Figure, footnote: str) -> None:
    bottom = canvas.get_tightbbox().y0 / canvas.get_figheight()
    text = textwrap.fill(printable(footnote), 130)
    canvas.text(0, bottom - 0.08 / canvas.get_figheight(), text, size=7, va="top", alpha=0.7)
