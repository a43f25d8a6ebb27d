"""The two panels that run along the iterations: canonical angles and support."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from spca_core.analysis.trace import Trace
from spca_core.extensions.step import Stage
from spca_core.figures import marks
from spca_core.figures.player.panel import Layer, Panel, Spec, axis, ghost, hover, line, rounded_up
from spca_core.figures.style import ACCENT, BAD, FAINT, GOOD, GRID, NEUTRAL, swatch, translucent
from spca_core.method.arrays import Array, Indices

_SMALLEST_ANGLE = 1e-4  # degrees; keeps an exact zero on the log axis
_PINNED = "┅ pinned"


class Course(NamedTuple):
    """A run along its iterations, the steps that get a frame, and a pinned run to draw behind."""

    trace: Trace
    frames: range
    pinned: Trace | None

    @property
    def traces(self) -> list[Trace]:
        return [self.trace, self.pinned] if self.pinned else [self.trace]

    def ghost(self, values: Callable[[Trace], Any]) -> list[Layer]:
        if not self.pinned:
            return []
        return [ghost((_iterations(self.pinned), values(self.pinned).astype(float)), 2, 0.7, "dot")]

    def key(self, *entries: str) -> str:
        return "  ".join([*entries, _PINNED] if self.pinned else entries)

    @property
    def sweeps(self) -> list[Spec]:
        """A shaded stretch over the adaptive method's sweeps, if there are any."""
        sweeps = [step.index for step in self.trace.result.history if step.stage == Stage.ADAPTIVE]
        if not sweeps:
            return []
        label = {"text": "adaptive", "textposition": "top right", "font": {"size": 11}}
        stretch = {"type": "rect", "x0": sweeps[0] - 0.5, "x1": sweeps[-1] + 0.5, "label": label}
        return [stretch | {"fillcolor": GRID, "line": {"width": 0}, "layer": "below"}]


def angles_panel(course: Course) -> Panel:
    trace = course.trace
    if trace.angles_to_truth is None or trace.pca_loss is None:
        return _angles_without_truth(course)
    if course.pinned and course.pinned.angles_to_truth is None:
        course = course._replace(pinned=None)
    pca_angle = np.degrees(np.arcsin(np.sqrt(trace.pca_loss)))
    highest = max(pca_angle, 0.1, *(_to_truth(each).max() for each in course.traces))
    ours = swatch("●", ACCENT, "this fit" if course.pinned else _all_angles(trace))
    return Panel(
        "Canonical angles to the truth",
        course.key(ours, swatch("- -", NEUTRAL, "PCA’s largest")),
        _iteration_axis(course),
        axis("angle", 0, min(rounded_up(highest, (1.5, 3, 6, 10)), 90) * 1.05, ticksuffix="°"),
        [
            _level_line(course, pca_angle),
            *course.ghost(_to_truth),
            *_angle_layers(course, trace.angles_to_truth),
        ],
        course.sweeps,
        elastic="xy",
    )


def support_panel(course: Course) -> Panel:
    trace = course.trace
    layers = [_bars(course, trace.entered, FAINT), _bars(course, -trace.left, BAD)]
    layers += course.ghost(lambda pinned: pinned.sizes)
    layers += _growing(course, trace.sizes.astype(float), ACCENT, "%{y} selected")
    key = [swatch("●", ACCENT, "size"), swatch("▮", NEUTRAL, "entered"), swatch("▮", BAD, "left")]
    skipped = _skipped(trace)
    most = max(each.sizes[_skipped(each) :].max() for each in course.traces)
    top = rounded_up(max(most * (1.2 if skipped else 1), 1))
    title = f"Support, down from {trace.sizes[0]:,}" if skipped else "Support"
    if trace.high_signal is not None and trace.in_high_signal is not None:
        known = len(trace.high_signal)
        layers += _growing(
            course, trace.in_high_signal.astype(float), GOOD, f"%{{y}} of the {known} in H"
        )
        key.insert(1, swatch("●", GOOD, "in H"))
    bottom = -rounded_up(max(trace.left[2 * skipped :].max(initial=0), 0.1 * top)) * 1.1
    return Panel(
        title,
        course.key(*key),
        _iteration_axis(course),
        axis("features", bottom, top * 1.05, zeroline=True, zerolinecolor=FAINT),
        layers,
        course.sweeps,
        elastic="xy",
    )


def _skipped(trace: Trace) -> int:
    """A dense start, such as ordinary PCA, would flatten the rest: let it run off the top."""
    return int(len(trace.sizes) > 1 and trace.sizes[0] > 5 * trace.sizes[1:].max() > 0)


def _to_truth(trace: Trace) -> Array:
    assert trace.angles_to_truth is not None
    return trace.angles_to_truth[:, 0]


def _to_final(trace: Trace) -> Array:
    angles = np.maximum(trace.angles_to_final, _SMALLEST_ANGLE)
    angles[-1] = np.nan  # zero by definition
    return angles


def _angles_without_truth(course: Course) -> Panel:
    to_previous = np.maximum(course.trace.angles_to_previous, _SMALLEST_ANGLE)
    drawn = np.log10(np.concatenate([[1.0], to_previous, *map(_to_final, course.traces)], None))
    low, high = np.floor(np.nanmin(drawn)), np.nanmax(drawn)
    ticks = [min(10.0**power, 90.0) for power in range(2, -5, -1 if high - low < 4.5 else -2)]
    return Panel(
        "Canonical angles between iterates",
        course.key(swatch("●", ACCENT, "to the last"), swatch("●", NEUTRAL, "to the one before")),
        _iteration_axis(course),
        axis(
            "angle",
            low - 0.1,
            np.ceil(high) + 0.1,
            type="log",
            tickvals=ticks,
            ticktext=[f"{tick:g}°" for tick in ticks],
        ),
        course.ghost(lambda pinned: _to_final(pinned)[:, 0])
        + _angle_layers(course, to_previous, NEUTRAL)
        + _angle_layers(course, _to_final(course.trace)),
        course.sweeps,
        elastic="xy",
    )


def _all_angles(trace: Trace) -> str:
    return "this fit" if trace.m == 1 else "this fit, largest in bold"


def _angle_layers(course: Course, angles: Array, colour: str = ACCENT) -> list[Layer]:
    """The largest angle in bold. The others share one trace, however many there are."""
    layers = _growing(course, angles[:, 0], colour, "largest angle %{y:.3g}°")
    if course.trace.m == 1:
        return layers
    iterations, others = _iterations(course.trace), angles[:, 1:].T
    gap = np.full((len(others), 1), np.nan)
    points = [
        (
            np.tile(np.append(iterations[: k + 1], np.nan), len(others)),
            np.hstack([others[:, : k + 1], gap]).ravel(),
        )
        for k in course.frames
    ]
    style = _dotted_line(translucent(colour, 0.6), 1.5, 4 if others.size <= 120 else 0)
    return [Layer(style | hover("%{y:.3g}° at iteration %{x}"), points), *layers]


def _growing(course: Course, values: Array, colour: str, meaning: str) -> list[Layer]:
    """The whole course in a pale line, and the part already played over it."""
    iterations = _iterations(course.trace)
    played = [(iterations[: k + 1], values[: k + 1]) for k in course.frames]
    style = _dotted_line(colour, 2.5, 6 if len(values) <= 30 else 3)
    return [
        Layer(line(translucent(colour, 0.2)), [(iterations, values)]),
        Layer(style | hover(f"{meaning} at iteration %{{x}}"), played),
    ]


def _bars(course: Course, counts: Indices, colour: str) -> Layer:
    iterations, heights = _iterations(course.trace), counts.astype(float)
    played = [marks.sticks(iterations[: k + 1], 0.0, heights[: k + 1]) for k in course.frames]
    return Layer(
        line(colour, float(np.clip(130 / _iteration_axis(course)["range"][1], 1.5, 10))), played
    )


def _dotted_line(colour: str, width: float, dot_size: float) -> Spec:
    if not dot_size:
        return line(colour, width)
    return line(colour, width, mode="lines+markers", marker={"size": dot_size})


def _level_line(course: Course, level: float) -> Layer:
    """It runs far past the axis, which may be held at a wider range than this fit needs."""
    ends = np.array(_iteration_axis(course)["range"]) * 30
    return Layer(line(NEUTRAL, 1.5, "dash"), [(ends, np.full(2, level))])


def _iterations(trace: Trace) -> Array:
    return np.array([float(step.index) for step in trace.steps])


def _iteration_axis(course: Course) -> Spec:
    longest = max(1, *(trace.steps[-1].index for trace in course.traces))
    last = rounded_up(longest + longest // 4)  # with room for the longer runs of a drag
    whole_ticks = {"dtick": 1} if last < 6 else {}
    return axis("iteration", -0.04 * last, 1.04 * last, showgrid=False, **whole_ticks)
