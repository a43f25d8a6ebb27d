"""What an upload gives at once: the suggested steps, and the way to their result."""

import streamlit as st

from pages.shell import current
from pages.views.suggestion import suggestion_card
from spca_core.analysis.selection import noun
from spca_core.analysis.shares import percent
from spca_core.export.methods import counted


def first_answer() -> None:
    way_on = st.container(horizontal=True, vertical_alignment="center")
    suggestion_card("data")
    with way_on:
        result = current.result()
        told = "No component stands out from the noise."
        if result.m:
            selected = counted(len(result.support), noun(result))
            told = (
                f"First answer: **{counted(result.m, 'component')} on {selected}**, which "
                f"reconstruct {percent(result.reconstructed_ratio)} of PCA's variance."
            )
        st.markdown(told, width="content")
        if st.button("See the results", type="primary", help="Opens the Results page."):
            st.switch_page("pages/Results.py")
