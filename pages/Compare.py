"""Is it better than the alternatives? Do the paper's tables hold?"""

import streamlit as st

from spca_core.ui.compare.methods import methods_section
from spca_core.ui.compare.sweep import sweep_section
from spca_core.ui.compare.tables import tables_section
from spca_core.ui.shell import ensure_shell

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
