"""Three looks at the data in use, and how they are prepared for the fit."""

import streamlit as st

from pages.shell import current, loaded, show, state
from spca_core.figures.overview import observations_figure, variances_figure
from spca_core.figures.scree import SCREE_KEY, scree_figure


def charts() -> None:
    data = loaded.dataset()
    observations, variances, spectrum = st.columns(3)
    with observations:
        title = "**The matrix**" if data.is_covariance else "**Observations**"
        st.markdown(title, help="The values as loaded, before any preparation.")
        show.chart(observations_figure(data), "observations")
    problem, alpha = current.problem(), state.setup().settings.alpha
    with variances:
        st.markdown("**Variances**", help="The start uses only what lies above the dashed α cut.")
        show.chart(variances_figure(problem, alpha), "variances")
    with spectrum:
        st.markdown("**Spectrum**", help=SCREE_KEY)
        show.chart(scree_figure(problem, alpha).update_layout(height=300), "spectrum")

    st.caption(show.literal(f"Preparation: {problem.preparation.description}."))
    show.notes(problem.preparation.notes)
