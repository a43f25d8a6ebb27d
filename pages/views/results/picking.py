"""What a click or a lasso on a chart picks. The selection is one for all the tabs."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import streamlit as st

from pages.shell import loaded, state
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


def observations(points_on: Callable[[str, str], Array], *, thinned: bool) -> Handler:
    """If the chart is `thinned`, a lasso also takes what it leaves undrawn.

    `points_on(x axis, y axis)` gives the places of all the observations in a panel.
    """

    def pick(event: Event) -> None:
        marks, outlines = marks_of(event), event["lasso"]
        rows = [mark for mark in marks if isinstance(mark, int)]
        if marks and not rows and not outlines and marks[0][0] == FEATURE:
            pop_up(Feature(marks[0][1]))
            return
        for outline in outlines if thinned else ():
            points = points_on(outline["xref"], outline["yref"])
            rows += inside(points, outline["x"], outline["y"]).tolist()
        select(rows)

    return pick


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
