"""Draw one Plotly trace on matplotlib axes."""

from typing import Any

import numpy as np

from spca_core.export.images.vocabulary import (
    DASHES,
    INK,
    MARKERS,
    POINTS,
    TEXT_SIDES,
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
    if "markers" in mode and np.ndim(trace.marker.symbol) == 0 and trace.marker.symbol == "arrow":
        _arrowheads(axes, points, trace)
    elif "markers" in mode:
        drawn = _markers(axes, points, trace)
    if "text" in mode:
        _texts(axes, points, trace)
    return drawn


def draw_bars(axes: Any, trace: Any, place: int, count: int) -> Any:
    """The trace is number `place` of `count` that stand side by side."""
    width, spelled = _BARS_WIDTH / count, trace.marker.color
    shift = (place - (count - 1) / 2) * width
    colours = colour(spelled) if isinstance(spelled, str) else list(map(colour, spelled))
    if trace.marker.opacity is not None:
        colours = [(*colour(spelled)[:3], opacity) for opacity in trace.marker.opacity]
    if trace.orientation == "h":
        return axes.barh(numbers(trace.y) + shift, numbers(trace.x), width, color=colours)
    return axes.bar(numbers(trace.x) + shift, numbers(trace.y), width, color=colours)


def draw_heatmap(axes: Any, trace: Any) -> None:
    shades = {"cmap": colour_map(trace.colorscale), "vmin": trace.zmin, "vmax": trace.zmax}
    image = axes.imshow(numbers(trace.z), aspect="auto", interpolation="none", **shades)
    if trace.showscale is not False:
        _colour_bar(axes, image, trace.colorbar)


def stroke(line: Any) -> dict[str, Any]:
    return {
        "color": colour(line.color or "rgba(0, 0, 0, 0)"),
        "linewidth": POINTS * (line.width or 2),
        "linestyle": DASHES[line.dash],
        "solid_capstyle": "butt",
    }


def _fill(axes: Any, points: list[Any], shade: Any) -> None:
    outline = np.column_stack(points)
    for part in np.split(outline, np.flatnonzero(np.isnan(outline).any(axis=1))):
        axes.fill(*part[~np.isnan(part).any(axis=1)].T, color=shade, linewidth=0)


def _texts(axes: Any, points: list[Any], trace: Any) -> None:
    places = np.broadcast_to(np.array(trace.textposition or "middle center"), points[0].shape)
    for x, y, text, place in zip(*points, trace.text, places, strict=True):
        (va, up), (ha, across) = (TEXT_SIDES[side] for side in place.split())
        lines = "\n".join(map(words, text.split("<br>")))
        style = {"ha": ha, "va": va, "size": POINTS * (trace.textfont.size or 12.5)}
        style["color"] = colour(trace.textfont.color or INK)
        axes.annotate(lines, (x, y), (across, up), textcoords="offset points", **style)


def _arrowheads(axes: Any, points: list[Any], trace: Any) -> None:
    """The line is a tail, a tip and a gap for each arrow."""
    head = {"arrowstyle": "-|>", "color": colour(trace.line.color), "shrinkB": 0, "linewidth": 0}
    for tail, tip, _ in np.column_stack(points).reshape(-1, 3, 2):
        axes.annotate("", tip, tail, arrowprops=head)


def _markers(axes: Any, points: list[Any], trace: Any) -> Any:
    marker = trace.marker
    size = (POINTS * (marker.size or 6) * (1.6 if len(points) == 3 else 1)) ** 2
    options: dict[str, Any] = {"s": size, "zorder": 3}
    if len(points) == 3:
        options["depthshade"] = False
    opacity = np.broadcast_to(1.0 if marker.opacity is None else marker.opacity, points[0].shape)
    if marker.colorscale:
        shades = {"cmap": colour_map(marker.colorscale), "vmin": marker.cmin, "vmax": marker.cmax}
        dots = axes.scatter(*points, c=marker.color, alpha=opacity, **shades, **options)
        return None if marker.showscale is False else _colour_bar(axes, dots, marker.colorbar)
    spelled = trace.line.color if marker.color is None else marker.color
    fills = np.tile(colour(spelled), (len(opacity), 1))
    fills[:, 3] *= opacity * (trace.opacity or 1)
    symbols, first = np.broadcast_to(np.array(marker.symbol or "circle"), points[0].shape), None
    for symbol in np.unique(symbols):
        is_open, shade = symbol.endswith("-open"), fills[symbols == symbol]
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
