"""Draw one Plotly trace on matplotlib axes."""

from typing import Any

import numpy as np

from spca_core.export.images.vocabulary import (
    DASHES,
    MARKERS,
    POINTS,
    colour,
    colour_map,
    numbers,
    words,
)

_BARS_WIDTH = 0.8  # of all the bars at one place


def draw_scatter(axes: Any, trace: Any) -> Any:
    """Returns what stands for the trace in a legend."""
    points = [numbers(trace[name]) for name in "xyz" if name in trace]
    mode, drawn = trace.mode or "lines", None
    if "fill" in trace and trace.fill:
        _fill(axes, points, colour(trace.fillcolor))
    if "lines" in mode and trace.line.width != 0:
        (drawn,) = axes.plot(*points, **stroke(trace.line), alpha=trace.opacity)
    if "markers" in mode:
        drawn = _markers(axes, points, trace)
    if "text" in mode:
        for x, y, text in zip(*points, trace.text, strict=True):
            axes.annotate(words(text), (x, y), (0, 7), textcoords="offset points", ha="center")
    return drawn


def draw_bars(axes: Any, trace: Any, place: int, count: int) -> Any:
    """The trace is number `place` of `count` that stand side by side."""
    width, spelled = _BARS_WIDTH / count, trace.marker.color
    shift = (place - (count - 1) / 2) * width
    colours = colour(spelled) if isinstance(spelled, str) else list(map(colour, spelled))
    if trace.orientation == "h":
        return axes.barh(numbers(trace.y) + shift, numbers(trace.x), width, color=colours)
    return axes.bar(numbers(trace.x) + shift, numbers(trace.y), width, color=colours)


def draw_heatmap(axes: Any, trace: Any) -> None:
    shades = {"cmap": colour_map(trace.colorscale), "vmin": trace.zmin, "vmax": trace.zmax}
    image = axes.imshow(numbers(trace.z), aspect="auto", interpolation="none", **shades)
    _colour_bar(axes, image, trace.colorbar)


def stroke(line: Any) -> dict[str, Any]:
    return {
        "color": colour(line.color),
        "linewidth": POINTS * (line.width or 2),
        "linestyle": DASHES[line.dash],
        "solid_capstyle": "butt",
    }


def _fill(axes: Any, points: list[Any], shade: Any) -> None:
    outline = np.column_stack(points)
    for part in np.split(outline, np.flatnonzero(np.isnan(outline).any(axis=1))):
        axes.fill(*part[~np.isnan(part).any(axis=1)].T, color=shade, linewidth=0)


def _markers(axes: Any, points: list[Any], trace: Any) -> Any:
    marker = trace.marker
    size = (POINTS * (marker.size or 6) * (1.6 if len(points) == 3 else 1)) ** 2
    options: dict[str, Any] = {"s": size, "zorder": 3}
    if len(points) == 3:
        options["depthshade"] = False
    if marker.colorscale:
        dots = axes.scatter(*points, c=marker.color, cmap=colour_map(marker.colorscale), **options)
        return _colour_bar(axes, dots, marker.colorbar)
    red, green, blue, alpha = colour(marker.color or trace.line.color)
    shade, first = (red, green, blue, alpha * (trace.opacity or 1)), None
    symbols = np.broadcast_to(np.array(marker.symbol or "circle"), points[0].shape)
    for symbol in np.unique(symbols):
        is_open = symbol.endswith("-open")
        dots = axes.scatter(
            *(values[symbols == symbol] for values in points),
            marker=MARKERS[symbol.removesuffix("-open")],
            facecolor="none" if is_open else shade,
            edgecolor=shade,
            linewidths=0.9 * is_open,
            **options,
        )
        first = first or dots
    return first


def _colour_bar(axes: Any, shaded: Any, bar: Any) -> None:
    length, left = bar.len or 1.0, 1.15 if axes.name == "3d" else 1.02
    inset = axes.inset_axes([left, 1 - length, 0.018, length])
    axes.figure.colorbar(shaded, cax=inset, label=words(bar.title.text)).outline.set_visible(False)
