"""The tab on single observations: which ones stand apart, and how one is reconstructed."""

import numpy as np
import streamlit as st

from pages.shell import current, loaded, state
from pages.views.results import parts
from spca_core.analysis import Result
from spca_core.analysis.observations import Distances, distances, reconstruct
from spca_core.export.methods import counted
from spca_core.export.tables import distances_table
from spca_core.figures.reconstruction import reconstruction_figure
from spca_core.figures.scores import OUTLIER_KEY, outlier_figure

_MOST_LISTED = 2000  # a longer menu is slow to send and to open


def observations(result: Result) -> None:
    found = state.remember("results_distances", current.fit_key(), lambda: distances(result))
    with parts.row():
        row = _observation_menu(result, found)
        label = parts.label_menu(result)
    left, right = st.columns(2)
    with left:
        pieces = reconstruct(result, row)
        caption = f"The subspace holds {pieces.share:.0%} of how it differs from the mean."
        if not result.settings.center:
            caption = f"The subspace holds {pieces.share:.0%} of its sum of squares."
        parts.chart(result, "reconstruction", reconstruction_figure(result, pieces), caption)
    with right:
        caption = f"{counted(len(found.outliers), 'outlier')}. {OUTLIER_KEY}"
        parts.chart(result, "outliers", outlier_figure(result, found, label), caption)
    if len(found.outliers):
        table = distances_table(result, found).iloc[found.outliers[:_MOST_LISTED]]
        parts.table(table.drop(columns="outlier"))


def _observation_menu(result: Result, found: Distances) -> int:
    names, excess = result.data.sample_names, found.excess
    listed = np.sort(np.argsort(-excess, kind="stable")[:_MOST_LISTED]).tolist()
    # Entries must differ, and names may repeat.
    entries = {row: f"{row + 1} · {names[row][:60]}" for row in listed}
    about = "Which observation to reconstruct; type to search."
    if len(listed) < len(names):
        about = f"One of the {_MOST_LISTED:,} most outlying observations; type to search."
    row: int = st.selectbox(
        "Observation",
        listed,
        format_func=entries.__getitem__,
        help=about,
        width=260,
        **parts.menu_key("observation", loaded.data_key()),
    )
    return row
