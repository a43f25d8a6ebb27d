"""The page's tabs. Only the open one is computed."""

import streamlit as st

from pages.views.results import views
from pages.views.results.observations import observations
from pages.views.results.take_away import take_away
from spca_core.analysis import Result

TABS = {
    "Scores": views.scores,
    "Loadings": views.loadings,
    "Features": views.features,
    "Heatmap": views.heatmap,
    "Variance": views.variance,
    "Observations": observations,
    "Take away": take_away,
}
_WITHOUT_COMPONENTS = (views.variance, take_away)


def tabs(result: Result) -> None:
    drawn = st.tabs(list(TABS), key="results_tab", on_change="rerun", bind="query-params")
    for tab, draw in zip(drawn, TABS.values(), strict=True):
        if not tab.open:
            continue
        with tab:
            if result.m or draw in _WITHOUT_COMPONENTS:
                draw(result)
            else:
                st.info("There is no component to show. The Variance tab has the spectrum.")
