"""The head of the page: what was found, in what data, prepared how."""

import streamlit as st

from pages.shell import show
from spca_core.analysis import Result
from spca_core.analysis.selection import noun
from spca_core.export.methods import VARIANCE_DEFINITION


def overview(result: Result) -> None:
    ours, pca = result.explained_variance_ratio.sum(), result.pca_variance_ratio.sum()
    basis = f" Basis: {result.settings.wavelet} wavelets." if result.settings.wavelet else ""
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        st.metric("Components", result.m, help="The dimension m that was found.", width="content")
        st.metric(
            "Coefficients selected" if result.problem.wavelets else "Features selected",
            f"{len(result.support):,} :small[of {result.data.p:,}]",
            help=f"How many {noun(result)}s have a non-zero loading in some component.",
            width="content",
        )
        st.metric(
            "Adjusted variance",
            f"{ours:.1%} :small[PCA {pca:.1%}]",
            help=VARIANCE_DEFINITION,
            width="content",
        )
        st.caption(show.literal(f"Preparation: {result.preparation}.{basis}"), width="content")
