"""Assemble the panels into frames, for player.js to play."""

import base64
import json
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np
import plotly.graph_objects as go

from spca_core.analysis import Result
from spca_core.analysis.trace import Trace
from spca_core.extensions.step import Stage
from spca_core.figures.player import layout
from spca_core.figures.player.columns import drawn_columns, with_ghost
from spca_core.figures.player.loadings import original_panel, working_panel
from spca_core.figures.player.panel import Layer, Panel, Spec
from spca_core.figures.player.progress import Course, angles_panel, support_panel
from spca_core.figures.player.thresholding import thresholding_panel

_MOST_FRAMES, _FEWEST_FRAMES = 60, 9
_FRAME_CELLS = 4_000_000  # frames × p × m; a large fit gets fewer frames
_STAGE_NAMES = {
    Stage.ASCENT: "Closing ascent",
    Stage.EXACT: "The limit, ordinary PCA",
    Stage.REFINED: "Refined, beyond the paper",
}


@dataclass(frozen=True)
class Animation:
    trace: Trace
    panels: list[Panel]
    still: bool  # only the last frame has been worked out

    def figure(self) -> go.Figure:
        """The last frame, as a still."""
        data = [style | _frame(layer, -1) for style, layer in self._layers()]
        return go.Figure(data, layout.arrange(self.panels, layout.WIDE) | {"height": 560})

    def to_json(self) -> str:
        """What `Player.show` in player.js takes."""
        spec = {
            "layers": [
                {"style": style, "frames": [_frame(layer, k) for k in self._frames(layer)]}
                for style, layer in self._layers()
            ],
            "layout": layout.arrange(self.panels, layout.WIDE),
            "narrow": list(map(layout.inset, self.panels, layout.NARROW)),
            "elastic": [
                f"{direction}axis{layout.axis_suffix(number)}"
                for number, panel in enumerate(self.panels)
                for direction in panel.elastic
            ],
            "captions": [_caption(self.trace, k) for k in range(len(self.trace.steps))],
            "still": self.still,
        }
        return json.dumps(spec, default=_packed, separators=(",", ":"), allow_nan=False)

    def _frames(self, layer: Layer) -> range:
        return range(len(layer.points))[-1 if self.still else 0 :]

    def _layers(self) -> list[tuple[Spec, Layer]]:
        return [
            ({"type": "scatter", "xaxis": f"x{suffix}", "yaxis": f"y{suffix}"} | layer.style, layer)
            for number, panel in enumerate(self.panels)
            for suffix in [layout.axis_suffix(number)]
            for layer in panel.layers
        ]


def animate(result: Result, pinned: Result | None = None, *, still: bool = False) -> Animation:
    """The result must have set out with at least one component.

    `pinned` is drawn behind it. A `still` has the last frame alone, at a fraction of the cost.
    """
    trace, problem = _sampled(result), result.problem
    ghost = _sampled(pinned) if pinned and pinned.history[0].m else None
    course = Course(trace, range(len(trace.steps))[-1 if still else 0 :], ghost)
    columns = in_own_basis = drawn_columns(trace.ending() if still else trace)
    if ghost and ghost.result.data.p == result.data.p:
        columns = with_ghost(columns, ghost)
        if ghost.result.settings.wavelet == result.settings.wavelet:
            in_own_basis = columns
    panels = [
        angles_panel(course),
        support_panel(course),
        thresholding_panel(problem, columns, swept=bool(course.sweeps)),
        working_panel(problem, in_own_basis),
        original_panel(problem, columns),
    ]
    return Animation(trace, panels, still)


def _sampled(result: Result) -> Trace:
    affordable = _FRAME_CELLS // (result.data.p * result.history[0].m)
    return Trace.of(result, most=int(np.clip(affordable, _FEWEST_FRAMES, _MOST_FRAMES)))


@cache
def source(name: str) -> str:
    """The text of player.js or player.css."""
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def _frame(layer: Layer, k: int) -> Spec:
    x, y = layer.points[k]
    return {"x": x, "y": y} | ({"text": layer.texts[k]} if layer.texts else {})


def _packed(array: Any) -> Spec:
    # Single precision halves the message, but would flatten an axis of, say, time stamps.
    coarse = np.fmax.reduce(np.abs(array), initial=0) > 1e5
    packed = array.astype("<f8" if coarse else "<f4")
    return {"bytes": packed.itemsize, "base64": base64.b64encode(packed.tobytes()).decode()}


def _caption(trace: Trace, k: int) -> tuple[str, str]:
    """The step's name, and its numbers."""
    step, result = trace.steps[k], trace.result
    name = _STAGE_NAMES.get(step.stage, f"Iteration {step.index} of {result.n_iter}")
    if step.stage == Stage.START:
        name = "Start" if result.n_iter else "Result"
    if step.stage == Stage.ADAPTIVE:
        sweeps = [each for each in result.history if each.stage == Stage.ADAPTIVE]
        name = f"Adaptive sweep {sweeps.index(step) + 1} of {len(sweeps)}"
    facts = [f"{trace.sizes[k]:,} selected"]
    if k and step.stage != Stage.REFINED:
        facts[0] += f" (+{trace.entered[k]:,} −{trace.left[k]:,})"
    if trace.losses is not None:
        facts.append(f"loss {trace.losses[k]:.3g}")
    elif k:
        facts.append(f"change {step.change:.2g}")
    return name, " · ".join(facts)
