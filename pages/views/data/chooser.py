"""Three ways to get data: a file, a real example, or a simulation."""

from typing import Literal

import streamlit as st

from pages.shell import sources, state
from pages.shell.settings_loader import settings_loader
from pages.shell.uploads import take_upload
from pages.views.data import loading
from spca_core.readers.examples import EXAMPLES
from spca_core.setups import SIMULATION


def chooser() -> None:
    own, ready_made = st.columns([5, 8], gap="medium")
    with own:
        take_upload(
            "Your own file, or one for each sample",
            "data_file",
            loading.offer_file,
            "Text, Excel, NumPy, MATLAB, Parquet, GCT, GEO, AnnData, 10x, BIOM, R, SPSS or "
            "JCAMP-DX, plain or zipped. It stays in the server's memory, for this tab alone.",
        )
    with ready_made.container(gap="xxsmall"):
        st.markdown(":small[Or a real example, or a simulation]")
        with st.container(horizontal=True, gap="xsmall"):
            for key, example in EXAMPLES.items():
                _source_button(example.title, key, example.about)
            _source_button(
                "Simulate", SIMULATION, "Opens the spiked model's controls in the sidebar."
            )
        with st.container(horizontal=True):
            _paste_box()
            with st.popover("Load settings", type="tertiary", help="Open a saved settings file."):
                settings_loader()


def _paste_box() -> None:
    def take_text() -> None:
        loading.offer_file(state.Upload.of("pasted text", st.session_state.data_pasted.encode()))

    popover = st.popover("Paste cells", type="tertiary", help="Paste cells from a spreadsheet.")
    with popover, st.form("data_paste", border=False):
        st.text_area(
            "Cells copied from a spreadsheet",
            key="data_pasted",
            height=160,
            help="Include the header and the row names if there are any.",
        )
        st.form_submit_button("Read", on_click=take_text, help="Reads the text as a table.")


def _source_button(label: str, source: str, help_text: str) -> None:
    def choose() -> None:
        sources.choose(source)
        loading.give_up()
        st.session_state.show_simulation = source == SIMULATION

    in_use = state.setup().source == source
    kind: Literal["primary", "secondary"] = "primary" if in_use else "secondary"
    st.button(label, key=f"data_{source}", on_click=choose, help=help_text, type=kind)
