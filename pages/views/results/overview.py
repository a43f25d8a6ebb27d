"""The head of the page: what was found, in what data, prepared how. And its footnotes."""

import streamlit as st

from pages.shell import show
from pages.views import metrics
from pages.views.suggestion import suggestion_card
from spca_core.analysis import Result
from spca_core.export import findings


def overview(result: Result) -> None:
    basis = f" Basis: {result.settings.wavelet} wavelets." if result.settings.wavelet else ""
    with st.container(horizontal=True, vertical_alignment="center", gap="medium", wrap=False):
        metrics.reconstructed(result)
        metrics.selected(result)
        metrics.components(result)
        st.caption(show.literal(f"Preparation: {result.preparation}.{basis}"))
        if not result.data.simulation:
            about = "What is suggested for these data and why, with a switch for each step."
            card = st.popover("Why", key="show_suggestion", help=about, on_change="rerun")
            if card.open:
                with card:
                    suggestion_card("results", border=False)
    if sentences := findings.adaptive(result):
        st.caption(show.literal(" ".join(sentences)))


def notes(result: Result) -> None:
    if result.notes:
        lines = [f"- {show.literal(note)}" for note in result.notes]
        st.space("xxsmall")
        st.caption("\n".join(["**Notes on this fit**", *lines]))
