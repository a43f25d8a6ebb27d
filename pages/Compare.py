"""Is it better than the alternatives? Do the paper's tables hold?"""

import streamlit as st

from pages.shell.navigation import ensure_shell
from pages.views.compare.methods import methods_section
from pages.views.compare.sweep import sweep_section
from pages.views.compare.tables import tables_section

ensure_shell()

SECTIONS = {
    "On these data": methods_section,
    "Monte Carlo": sweep_section,
    "The paper's tables": tables_section,
}
tabs = st.tabs(list(SECTIONS), key="comparison", on_change="rerun", bind="query-params")
for tab, section in zip(tabs, SECTIONS.values(), strict=True):
    if tab.open:
        with tab:
            section()
