"""The page's tabs. Only the open one is computed."""

import streamlit as st

from pages.views.component_lists import component_lists
from pages.views.results import picking, views
from pages.views.results.feature import feature_dialog
from pages.views.results.feature_table import features
from pages.views.results.new_data import new_data_tab
from pages.views.results.observations import observations
from pages.views.results.scores import scores
from pages.views.results.take_away import take_away
from spca_core.analysis import Result

TABS = {
    "Scores": scores,
    "Loadings": views.loadings,
    "Features": features,
    "Heatmap": views.heatmap,
    "Variance": views.variance,
    "Observations": observations,
    "New data": new_data_tab,
    "Take away": take_away,
}
_WITHOUT_COMPONENTS = (views.variance, take_away)
_WITHOUT_OBSERVATIONS = ("Loadings", "Features", "Variance", "Take away")


def tabs(result: Result) -> None:
    offered = TABS
    if result.data.covariance_n is not None:  # there are no observations to draw
        offered = {name: TABS[name] for name in _WITHOUT_OBSERVATIONS}
        component_lists(result)
    drawn = st.tabs(list(offered), key="results_tab", on_change="rerun", bind="query-params")
    for tab, draw in zip(drawn, offered.values(), strict=True):
        if not tab.open:
            continue
        with tab:
            if result.m or draw in _WITHOUT_COMPONENTS:
                draw(result)
            else:
                st.info("There is no component to show. The Variance tab has the spectrum.")
    if feature := picking.popped_up():
        feature_dialog(result, feature)
