"""What did I load or simulate, and was it read correctly?"""

import streamlit as st

from pages.shell import current, loaded, show, state
from pages.shell.navigation import ensure_shell
from pages.views.data.chooser import chooser
from pages.views.data.first_answer import first_answer
from pages.views.data.loading import read_waiting_file
from pages.views.data.summary import failed_reading, labels_grid, summary
from spca_core.figures.overview import observations_figure, variances_figure
from spca_core.figures.scree import SCREE_KEY, scree_figure
from spca_core.setups import FILE

ensure_shell()

chooser()
read_waiting_file()
failed_reading()
whole, data = loaded.whole_dataset(), loaded.dataset()
summary(whole)
if state.setup().source == FILE:
    first_answer()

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
labels_grid(whole)
