"""What the sections of the Compare page share."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from spca_core.figures.compare_runs import MEASURES
from spca_core.settings import PROVENANCE


def csv_button(label: str, table: pd.DataFrame, name: str, hint: str) -> None:
    """For tables of numbers and our own words, with nothing from a user's file in them."""
    st.download_button(
        label,
        lambda: table.to_csv(index=False),
        file_name=f"{name}.csv",
        mime="text/csv",
        key=f"compare_download_{name}",
        on_click="ignore",
        icon=":material/download:",
        help=hint,
    )


def runs_toolbar(
    name: str, measures: Sequence[str], means: pd.DataFrame, runs: pd.DataFrame
) -> str:
    """The row under a chart of means: a choice of measure, which it returns, and the downloads."""
    with st.container(horizontal=True, vertical_alignment="center"):
        measure = measures[0]
        if len(measures) > 1:
            measure = st.segmented_control(
                "Show",
                measures,
                default=measure,
                required=True,
                format_func=lambda option: MEASURES[option].capitalize(),
                key=f"compare_show_{name}_{measure}",
                persist_state="session",
                label_visibility="collapsed",
                help="Which mean to draw.",
            )
        csv_button("Means", means, name, "Means and standard errors for each method.")
        csv_button("Every run", runs, f"{name}_runs", "One row for each method on each draw.")
    return measure


def provenance() -> None:
    sentences = (
        "DTSPCA is the paper's Algorithm 2 as printed, and refinement goes beyond the paper.",
        *PROVENANCE.values(),
        "Where a constant was fitted to rows of Table 1, agreement with those rows is no evidence.",
    )
    st.caption("**About the rivals.** " + " ".join(sentences))
