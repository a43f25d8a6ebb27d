"""The sidebar: the data, the four controls that the product is about, and the rest folded."""

import re

import streamlit as st

from pages.shell import controls, state
from pages.shell.simulation_controls import simulation_controls
from pages.shell.sources import source_menu
from spca_core.declaration import declarations
from spca_core.method.itspca import GAMMA
from spca_core.settings import ALGORITHM, PREPARATION, Settings
from spca_core.setups import SIMULATION

_M_STOPS = (*range(1, 11), 12, 15, 20, 30, 40, 50)
_DECLARED = declarations(Settings)
_USUAL_BUDGET = 20
_GAMMA_ENDS = (6.0, 60.0, 600.0)  # real data can need far more, so reaching an end extends it


def sidebar() -> None:
    with st.sidebar:
        source_menu()
        # A container of its own, so the controls below keep their place when it is empty.
        with st.container():
            if state.setup().source == SIMULATION:
                controls.folded("Simulation", "show_simulation", simulation_controls)
        _main_controls()
        _beyond_the_paper()
        controls.folded(PREPARATION, "show_preparation", lambda: controls.section(PREPARATION))
        controls.folded(ALGORITHM, "show_algorithm", _algorithm)


def _main_controls() -> None:
    settings = state.setup().settings
    controls.setting("alpha", st.slider, max_value=max(10.0, settings.alpha))

    gamma = GAMMA if settings.gamma == "auto" else settings.gamma
    meaning = "cross-validated; move to set" if settings.gamma == "auto" else "threshold"
    controls.declared(
        _DECLARED["gamma"],
        "gamma",
        gamma,
        lambda new: state.change_settings(gamma=new, n_nonzero=None),
        st.slider,
        label=f"γ · {meaning if settings.n_nonzero is None else 'move to drop the budget'}",
        max_value=next((end for end in _GAMMA_ENDS if gamma < end), gamma),
    )
    controls.setting("threshold", st.segmented_control, required=True, width="stretch")
    stops = sorted({*_M_STOPS, 1 if settings.m == "auto" else settings.m})
    controls.bound(
        st.select_slider,
        _DECLARED["m"].label,
        "m",
        str(settings.m),
        lambda new: set_m(new if new == "auto" else int(new)),
        options=["auto", *map(str, stops)],
        help=_DECLARED["m"].help,
    )


def set_m(m: int | str) -> None:
    """Budgets given one by one are cut short, or the last is repeated."""
    budget = state.setup().settings.n_nonzero
    if isinstance(budget, tuple) and isinstance(m, int):
        budget = (budget + budget[-1:] * m)[:m]
    state.change_settings(m=m, n_nonzero=budget)


def _beyond_the_paper() -> None:
    budget = state.setup().settings.n_nonzero
    controls.bound(
        st.toggle,
        "Feature budget",
        "budget",
        budget is not None,
        lambda on: state.change_settings(n_nonzero=_USUAL_BUDGET if on else None),
        help="Keep a fixed number of features in each component, in place of γ.",
    )
    if budget is not None:
        spelled = ", ".join(map(str, budget)) if isinstance(budget, tuple) else str(budget)
        about = _DECLARED["n_nonzero"]
        controls.bound(
            st.text_input, about.label, "n_nonzero", spelled, _set_budget, help=about.help
        )
    controls.setting("refine")


def _set_budget(text: str) -> None:
    parts = re.findall(r"[^,;\s]+", text)
    state.change_settings(n_nonzero=[int(x) if re.fullmatch(r"\d{1,9}", x) else x for x in parts])


def _algorithm() -> None:
    controls.section(ALGORITHM)
    controls.bound(
        st.toggle,
        "Cross-validate γ",
        "gamma_auto",
        state.setup().settings.gamma == "auto",
        lambda on: state.change_settings(gamma="auto" if on else GAMMA, n_nonzero=None),
        help="Picks the sparsest γ that predicts held-out observations about as well as any.",
    )
