"""One feature's values by group: beside a list of features, or over the page."""

import numpy as np
import streamlit as st

from pages.views.results import parts, picking
from spca_core.analysis import Result
from spca_core.analysis.selection import Feature, descriptions
from spca_core.figures.contrast import feature_figure


def feature_panel(result: Result, feature: Feature, label: str | None) -> None:
    (about,) = descriptions(result, np.array([feature.number]))
    with st.container(gap="xsmall"):
        st.text(f"{feature.name(result)[:300]}\n{about[:160]}".strip())
        if result.data.covariance_n is not None:
            st.caption("A covariance or correlation matrix does not hold the values.")
            return
        figure = feature_figure(result, feature, label, picking.selected())
        has_boxes = figure.layout.xaxis.tickvals is not None
        caption = "A box spans the quartiles; its line is the median." * has_boxes
        parts.chart(result, "feature", figure, caption)


@st.dialog("Values by group", width="medium")
def feature_dialog(result: Result, feature: Feature) -> None:
    feature_panel(result, feature, parts.label_menu(result, "Group by", like=parts.COLOUR_BY))
