"""The tab on single observations: which ones stand apart, and how one is reconstructed."""

from functools import partial

import numpy as np
import streamlit as st

from pages.shell import loaded, marking
from pages.views.results import parts, picking
from pages.views.results.selection import selection_menu, selection_panel
from spca_core.analysis import Result
from spca_core.analysis.observations import Distances, reconstruct, weighed_down
from spca_core.analysis.selection import is_curve
from spca_core.analysis.shares import percent
from spca_core.export.methods import counted
from spca_core.export.tables import distances_table
from spca_core.figures.cloud import MOST_POINTS
from spca_core.figures.reconstruction import reconstruction_figure
from spca_core.figures.scores import OUTLIER_KEY, outlier_figure, outlier_points

_MOST_LISTED = 2000  # a longer menu is slow to send and to open


def observations(result: Result) -> None:
    found, selected = parts.distances_of(result), picking.selected()
    with parts.row(vertical_alignment="bottom"):
        label = parts.label_menu(result)
        selection_menu(result)
        if len(found.outliers):
            names = [result.data.sample_names[row] for row in found.outliers]
            st.button(
                f"Leave out {counted(len(names), 'outlier')}",
                "results_leave_outliers",
                "Fits again without those past a cut. It can be undone.",
                partial(marking.leave_out, names),
            )
        shows_left_out = _left_out_controls(result)
    left, right = st.columns([11, 8], gap="medium")
    with left:
        projected = parts.left_out(result) if shows_left_out else {}
        figure = outlier_figure(result, found, label, selected=selected, projected=projected)
        caption = f"{counted(len(found.outliers), 'outlier')}. {OUTLIER_KEY}"
        thinned = result.data.n > MOST_POINTS
        on_pick = picking.observations(lambda *_: outlier_points(found), thinned=thinned)
        parts.chart(result, "outliers", figure, caption, on_pick, lasso=True)
    with right, st.container(gap="xsmall"):
        if len(selected):
            selection_panel(result, label)
        else:
            _reconstruction(result, _observation_menu(result, found))
    if len(selected) == 1:
        _reconstruction(result, int(selected[0]))
    _odd_ones(result, found)


def _left_out_controls(result: Result) -> bool:
    """Whether to draw those left out."""
    if (out := result.data.left_out) is None:
        return False

    def put_back() -> None:
        marking.put_back([st.session_state.results_put_back])
        st.session_state.results_put_back = None

    st.selectbox(
        "Put back",
        dict.fromkeys(out.sample_names[:_MOST_LISTED]),
        index=None,
        placeholder="one left out",
        help="Fits again with this observation.",
        width=170,
        key="results_put_back",
        on_change=put_back,
    )
    about = "Projects them on the fit that was made without them."
    key = parts.menu_key("left_out", ())
    return parts.has_left_out(result) and st.toggle("Show left out", help=about, **key)


def _reconstruction(result: Result, row: int) -> None:
    pieces = reconstruct(result, row)
    whole = "how it differs from the mean" if result.settings.center else "its sum of squares"
    caption = f"The scores give back {percent(pieces.share)} of {whole}"
    caption += "." if is_curve(result) else " in the selected features."
    parts.chart(result, "reconstruction", reconstruction_figure(result, pieces), caption)


def _observation_menu(result: Result, found: Distances) -> int:
    names, excess = result.data.sample_names, found.excess
    listed = np.sort(np.argsort(-excess, kind="stable")[:_MOST_LISTED]).tolist()
    # Entries must differ, and names may repeat.
    entries = {row: f"{row + 1} · {names[row][:60]}" for row in listed}
    about = "Which observation to reconstruct, at first the most outlying; type to search."
    if len(listed) < len(names):
        about = f"One of the {_MOST_LISTED:,} most outlying observations; type to search."
    row: int = st.selectbox(
        "Observation",
        listed,
        index=listed.index(int(excess.argmax())),
        format_func=entries.__getitem__,
        help=about,
        **parts.menu_key("observation", loaded.data_key()),
    )
    return row


def _odd_ones(result: Result, found: Distances) -> None:
    """The outliers, and those that the adaptive method weighed down."""
    rows = list(dict.fromkeys([*found.outliers, *weighed_down(result)]))
    if not rows:
        return
    table = distances_table(result, found)
    if (weights := result.observation_weights) is None:
        table = table.drop(columns="outlier")
    else:
        table.insert(3, "weight in the fit", weights, allow_duplicates=True)
    parts.table(table.iloc[rows[:_MOST_LISTED]])
