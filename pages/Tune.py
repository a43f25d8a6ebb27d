"""Which settings should I use, and how far can I trust the selection?"""

import streamlit as st

from pages.shell.navigation import ensure_shell
from pages.views.tune.heatmap import heatmap_section
from pages.views.tune.path import path_section
from pages.views.tune.rules import rules_section
from pages.views.tune.stability import stability_section
from pages.views.tune.subject import current_subject

ensure_shell()

SECTIONS = {
    "How sparse": path_section,
    "α × γ": heatmap_section,
    "Thresholding rules": rules_section,
    "Stability": stability_section,
}
if subject := current_subject():
    tabs = st.tabs(list(SECTIONS), key="tuning", on_change="rerun", bind="query-params")
    for tab, section in zip(tabs, SECTIONS.values(), strict=True):
        if tab.open:
            with tab:
                section(subject)
