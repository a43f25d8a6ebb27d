"""What did I load or simulate, and was it read correctly?"""

import streamlit as st

from pages.shell import loaded, reloading, state
from pages.shell.navigation import ensure_shell
from pages.views.data.charts import charts
from pages.views.data.chooser import chooser
from pages.views.data.first_answer import first_answer
from pages.views.data.loading import read_waiting_file
from pages.views.data.summary import failed_reading, labels_grid, summary
from spca_core.setups import FILE

ensure_shell()

chooser()
body = st.container()
reloading.forget_button()  # Drawn now, since a fit that is refused stops the page.
with body:
    read_waiting_file()
    failed_reading()
    whole = loaded.whole_dataset()
    summary(whole)
    if state.setup().source == FILE:
        first_answer()
    charts()
    labels_grid(whole)
