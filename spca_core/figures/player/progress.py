"""The two panels that run along the iterations: canonical angles and support."""

import numpy as np

from spca_core.analysis.trace import Trace
from spca_core.figures import marks
from spca_core.figures.player.panel import Layer, Panel, Spec, axis, hover, line, rounded_up
from spca_core.figures.style import ACCENT, BAD, FAINT, GOOD, NEUTRAL, swatch, translucent
from spca_core.method.arrays import Array, Indices

_SMALLEST_ANGLE = 1e-4  # degrees; keeps an exact zero on the log axis


def angles_panel(trace: Trace) -> Panel:
    if trace.angles_to_truth is None or trace.pca_loss is None:
        return _angles_without_truth(trace)
    pca_angle = np.degrees(np.arcsin(np.sqrt(trace.pca_loss)))
    top = min(rounded_up(max(trace.angles_to_truth.max(), pca_angle, 0.1)), 90) * 1.05
    return Panel(
        "Canonical angles to the truth",
        f"{swatch('●', ACCENT, _all_angles(trace))}  {swatch('- -', NEUTRAL, 'PCA’s largest')}",
        _iteration_axis(trace),
        axis("angle", 0, top, ticksuffix="°"),
        [_level_line(trace, pca_angle, NEUTRAL), *_angle_layers(trace, trace.angles_to_truth)],
    )


def support_panel(trace: Trace) -> Panel:
    layers = [_bars(trace, trace.entered, FAINT), _bars(trace, -trace.left, BAD)]
    layers += _growing(trace, trace.sizes.astype(float), ACCENT, "%{y} selected")
    key = [swatch("●", ACCENT, "size"), swatch("▮", NEUTRAL, "entered"), swatch("▮", BAD, "left")]
    # A dense start, such as ordinary PCA, would flatten the rest: let it run off the top.
    skipped = int(len(trace.sizes) > 1 and trace.sizes[0] > 5 * trace.sizes[1:].max() > 0)
    top = rounded_up(max(trace.sizes[skipped:].max() * (1.2 if skipped else 1), 1))
    title = f"Support, down from {trace.sizes[0]:,}" if skipped else "Support"
    if trace.high_signal is not None and trace.in_high_signal is not None:
        known = len(trace.high_signal)
        layers += _growing(
            trace, trace.in_high_signal.astype(float), GOOD, f"%{{y}} of the {known} in H"
        )
        key.insert(1, swatch("●", GOOD, "in H"))
    bottom = -rounded_up(max(trace.left[2 * skipped :].max(initial=0), 0.05 * top)) * 1.1
    return Panel(
        title,
        "  ".join(key),
        _iteration_axis(trace),
        axis("features", bottom, top * 1.05, zeroline=True, zerolinecolor=FAINT),
        layers,
    )


def _angles_without_truth(trace: Trace) -> Panel:
    to_final = np.maximum(trace.angles_to_final, _SMALLEST_ANGLE)
    to_final[-1] = np.nan  # zero by definition
    to_previous = np.maximum(trace.angles_to_previous, _SMALLEST_ANGLE)
    both = np.log10(np.append([to_final, to_previous], 1.0))
    low, high = np.floor(np.nanmin(both)), np.nanmax(both)
    decades = 1 if high - low < 4.5 else 2
    return Panel(
        "Canonical angles between iterates",
        f"{swatch('●', ACCENT, 'to the final one')}  {swatch('●', NEUTRAL, 'to the previous one')}",
        _iteration_axis(trace),
        axis(
            "angle",
            low - 0.1,
            high + 0.3,
            type="log",
            dtick=decades,
            tickformat="~g",
            ticksuffix="°",
        ),
        _angle_layers(trace, to_previous, NEUTRAL) + _angle_layers(trace, to_final),
    )


def _all_angles(trace: Trace) -> str:
    return "this fit" if trace.m == 1 else "this fit, largest in bold"


def _angle_layers(trace: Trace, angles: Array, colour: str = ACCENT) -> list[Layer]:
    """The largest angle in bold. The others share one trace, however many there are."""
    layers = _growing(trace, angles[:, 0], colour, "largest angle %{y:.3g}°")
    if trace.m == 1:
        return layers
    iterations, others = _iterations(trace), angles[:, 1:].T
    gap = np.full((len(others), 1), np.nan)
    points = [
        (
            np.tile(np.append(iterations[:k], np.nan), len(others)),
            np.hstack([others[:, :k], gap]).ravel(),
        )
        for k in _ends(trace)
    ]
    style = _dotted_line(translucent(colour, 0.6), 1.5, 4 if others.size <= 120 else 0)
    return [Layer(style | hover("%{y:.3g}° at iteration %{x}"), points), *layers]


def _growing(trace: Trace, values: Array, colour: str, meaning: str) -> list[Layer]:
    """The whole course in a pale line, and the part already played over it."""
    iterations = _iterations(trace)
    played = [(iterations[:k], values[:k]) for k in _ends(trace)]
    style = _dotted_line(colour, 2.5, 6 if len(values) <= 30 else 3)
    return [
        Layer(line(translucent(colour, 0.2)), [(iterations, values)]),
        Layer(style | hover(f"{meaning} at iteration %{{x}}"), played),
    ]


def _bars(trace: Trace, counts: Indices, colour: str) -> Layer:
    iterations, heights = _iterations(trace), counts.astype(float)
    played = [marks.sticks(iterations[:k], 0.0, heights[:k]) for k in _ends(trace)]
    return Layer(line(colour, float(np.clip(130 / (iterations[-1] + 1), 1.5, 10))), played)


def _dotted_line(colour: str, width: float, dot_size: float) -> Spec:
    if not dot_size:
        return line(colour, width)
    return line(colour, width, mode="lines+markers", marker={"size": dot_size})


def _level_line(trace: Trace, level: float, colour: str) -> Layer:
    ends = np.array(_iteration_axis(trace)["range"])
    return Layer(line(colour, 1.5, "dash"), [(ends, np.full(2, level))])


def _iterations(trace: Trace) -> Array:
    return np.array([float(step.index) for step in trace.steps])


def _ends(trace: Trace) -> range:
    return range(1, len(trace.steps) + 1)


def _iteration_axis(trace: Trace) -> Spec:
    last = rounded_up(max(trace.steps[-1].index, 1))
    whole_ticks = {"dtick": 1} if last < 6 else {}
    return axis("iteration", -0.04 * last, 1.04 * last, showgrid=False, **whole_ticks)
