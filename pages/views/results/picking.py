"""What a click or a lasso on a chart picks. The selection is one for all the tabs."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from pages.shell import current, loaded, state
from spca_core.analysis.selection import Feature
from spca_core.figures.biplot import FEATURE
from spca_core.figures.cloud import NOBODY, inside
from spca_core.method.arrays import Array, Indices

Event = Mapping[str, Any]  # Streamlit's account of a selection on a chart
Handler = Callable[[Event], None]

_POPPED_UP = "results_popped_up"


def selected() -> Indices:
    rows = state.recall("results_selection", loaded.data_key())
    return NOBODY if rows is None else rows


def select(rows: Any = NOBODY) -> None:
    state.keep("results_selection", loaded.data_key(), np.unique(rows).astype(np.intp))


def observations(points_on: Callable[[str, str], Array] | None = None) -> Handler:
    """For a chart that draws only some of the points, `points_on(x axis, y axis)` gives all."""
    return partial(_pick_observations, points_on)


def _pick_observations(points_on: Callable[[str, str], Array] | None, event: Event) -> None:
    marks, outlines = marks_of(event), [*event["lasso"], *map(_corners, event["box"])]
    rows = [mark for mark in marks if isinstance(mark, int)]
    if marks and not rows and not outlines and marks[0][0] == FEATURE:
        pop_up(Feature(marks[0][1], is_coefficient=current.settings().wavelet is not None))
        return
    for outline in outlines if points_on else ():
        assert points_on
        points = points_on(outline["xref"], outline["yref"])
        rows += inside(points, outline["x"], outline["y"]).tolist()
    select(rows)


def _corners(box: Event) -> Event:
    (left, right), (low, high) = box["x"], box["y"]
    return {**box, "x": [left, right, right, left], "y": [low, low, high, high]}


def features(then: Callable[[Feature], None], *, coefficients: bool) -> Handler:
    def pick(event: Event) -> None:
        for mark in marks_of(event)[:1]:
            then(Feature(mark, coefficients))

    return pick


def marks_of(event: Event) -> list[Any]:
    """The custom data of each point that was picked."""
    return [point["customdata"] for point in event["points"] if "customdata" in point]


def pop_up(feature: Feature) -> None:
    st.session_state[_POPPED_UP] = feature


def popped_up() -> Feature | None:
    """The feature that was just clicked, once."""
    feature: Feature | None = st.session_state.pop(_POPPED_UP, None)
    return feature
