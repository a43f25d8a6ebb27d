"""What the sections of the Compare page share."""

import pandas as pd
import streamlit as st

from spca_core.analysis.direct import PROVENANCE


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


def provenance() -> None:
    sentences = (
        "DTSPCA is the paper's Algorithm 2 as printed, and refinement goes beyond the paper.",
        *PROVENANCE.values(),
        "Where a constant was fitted to rows of Table 1, agreement with those rows is no evidence.",
    )
    st.caption("**About the rivals.** " + " ".join(sentences))
