"""What is the algorithm doing, step by step?"""

from functools import partial

import streamlit as st

from pages.shell import controls, current, live, show, state
from pages.shell.navigation import ensure_shell
from pages.shell.sidebar import SLIDERS, held_settings
from pages.views.component_lists import component_lists
from pages.views.iterations.guide import READING_THE_PANELS
from pages.views.iterations.headline import headline
from pages.views.iterations.player import pinned_run, show_player
from pages.views.model_check import show_model_check
from pages.views.suggestion import suggestion_card
from spca_core.figures.scree import scree_figure
from spca_core.setups import FILE

ensure_shell()


def page(request: live.Request) -> None:
    with current.trying(held_settings(request.held)):
        with st.container(key="fit_status"):
            result = current.result()
            ghost = pinned_run(result, request)
        row = st.container(key="headline", horizontal=True, horizontal_alignment="distribute")
        with live.picture_first(request, then=partial(headline, row, result)):
            if result.history[0].m:
                show_player(result, ghost, request)
            else:
                show.chart(scree_figure(result.problem, result.settings.alpha), "spectrum")
        show_model_check(result)
    with st.container():
        component_lists(result)
    if state.setup().source == FILE:
        suggestion_card("iterations")
    show.notes(reversed(result.notes))  # the verdict first, since only a line or two is in view
    controls.folded("How to read the panels", "show_guide", lambda: st.markdown(READING_THE_PANELS))


live.stage(page, SLIDERS)
