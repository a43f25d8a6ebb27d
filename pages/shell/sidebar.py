"""The sidebar: the data, the four controls that the product is about, and the rest folded."""

import re
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import streamlit as st

from pages.shell import controls, live, state
from pages.shell.gamma_trace import TRACE, gamma_trace
from pages.shell.simulation_controls import simulation_controls
from pages.shell.sources import source_menu
from spca_core.declaration import declarations
from spca_core.method.itspca import GAMMA
from spca_core.settings import ALGORITHM, PREPARATION, Settings
from spca_core.setups import SIMULATION

SLIDERS = ("alpha", "gamma", "m")
_M_STOPS = (*range(1, 11), 12, 15, 20, 30, 40, 50)
_DECLARED = declarations(Settings)
_USUAL_BUDGET = 20
_GAMMA_ENDS = (6.0, 60.0, 600.0)  # real data can need far more, so reaching an end extends it


def sidebar(*, traced: bool) -> None:
    with st.sidebar:
        source_menu()
        # A container of its own, so the controls below keep their place when it is empty.
        with st.container():
            if state.setup().source == SIMULATION:
                controls.folded("Simulation", "show_simulation", simulation_controls)
        _main_controls(traced)
        _beyond_the_paper()
        controls.folded(PREPARATION, "show_preparation", lambda: controls.section(PREPARATION))
        controls.folded(ALGORITHM, "show_algorithm", _algorithm)


class _Scales(NamedTuple):
    """All in the sidebar that depends on the four main settings, besides their own values."""

    alpha_end: float
    alpha_meaning: str
    gamma_end: float
    gamma_meaning: str
    m_stops: list[str]
    budget: object


def _scales() -> _Scales:
    settings = state.setup().settings
    gamma = GAMMA if settings.gamma == "auto" else settings.gamma
    alpha_meaning, gamma_meaning = "variance cut", "threshold"
    if _has_budget(settings):
        alpha_meaning = gamma_meaning = "move to drop the budget"
    elif settings.method == "adaptive":
        alpha_meaning, gamma_meaning = "cut, before the sweeps", "threshold, before the sweeps"
    elif settings.gamma == "auto":
        gamma_meaning = "cross-validated; move to set"
    stops = sorted({*_M_STOPS, 1 if settings.m == "auto" else settings.m})
    return _Scales(
        max(10.0, settings.alpha),
        alpha_meaning,
        next((end for end in _GAMMA_ENDS if gamma < end), gamma),
        gamma_meaning,
        ["auto", *map(str, stops)],
        settings.n_nonzero,
    )


def _has_budget(settings: Settings) -> bool:
    """A budget takes the place of γ, and brings a start that has no α."""
    return settings.n_nonzero is not None and settings.method == "itspca"


def _main_controls(traced: bool) -> None:
    settings, scales = state.setup().settings, _scales()

    def control(name: str, value: Any, widget: controls.Widget, **options: Any) -> None:
        controls.declared(_DECLARED[name], name, value, partial(_set, name), widget, **options)

    label = f"α · {scales.alpha_meaning}"
    control("alpha", settings.alpha, st.slider, label=label, max_value=scales.alpha_end)
    gamma = GAMMA if settings.gamma == "auto" else settings.gamma
    label = f"γ · {scales.gamma_meaning}"
    control("gamma", gamma, st.slider, label=label, max_value=scales.gamma_end)
    with st.container():
        if traced:
            gamma_trace(scales.gamma_end)
    control("threshold", settings.threshold, st.segmented_control, required=True, width="stretch")
    about, write = _DECLARED["m"], partial(_set, "m")
    controls.bound(
        st.select_slider,
        about.label,
        "m",
        str(settings.m),
        write,
        options=scales.m_stops,
        help=about.help,
    )


def _set(name: str, value: Any) -> None:
    """Where the sidebar has nothing new to show, only the page's live part runs again."""
    scales, is_drawn = _scales(), live.is_up_to_date()
    state.change_settings(**_changes(name, value))
    if is_drawn and _scales() == scales:
        live.rerun_only(*([] if name == "gamma" else [TRACE]))


def held_settings(held: live.Held | None) -> Settings:
    """The settings that a slider would give if it were let go where it is held."""
    settings = state.setup().settings
    if held is None:
        return settings
    stops = _scales().m_stops
    value = held.among(stops) if held.slider == "m" else held.position
    return replace(settings, **_changes(held.slider, value))


def _changes(name: str, value: Any) -> dict[str, Any]:
    """α and γ drop a budget. Budgets given one by one are cut to m, or the last is repeated."""
    if name == "gamma" or (name == "alpha" and _has_budget(state.setup().settings)):
        return {name: value, "n_nonzero": None}
    if name != "m" or value == "auto":
        return {name: value}
    m, budget = int(value), state.setup().settings.n_nonzero
    if isinstance(budget, tuple):
        budget = (budget + budget[-1:] * m)[:m]
    return {"m": m, "n_nonzero": budget}


def _beyond_the_paper() -> None:
    with st.container():
        if state.setup().settings.method != "adaptive":  # which makes its own list
            _budget()
    controls.setting("refine")


def _budget() -> None:
    budget, source = state.setup().settings.n_nonzero, state.setup().source
    if budget is not None and not isinstance(budget, tuple):  # one each would not suit another m
        state.keep("last_budget", source, budget)
    last = state.recall("last_budget", source) or _USUAL_BUDGET
    controls.bound(
        st.toggle,
        "Feature budget",
        "budget",
        budget is not None,
        lambda on: state.change_settings(n_nonzero=last if on else None),
        help="Keep a fixed number of features in each component, in place of α and γ.",
    )
    if budget is not None:
        spelled = ", ".join(map(str, budget)) if isinstance(budget, tuple) else str(budget)
        about = _DECLARED["n_nonzero"]
        controls.bound(
            st.text_input, about.label, "n_nonzero", spelled, _set_budget, help=about.help
        )


def _set_budget(text: str) -> None:
    parts = re.findall(r"[^,;\s]+", text)
    budgets = [int(part) if re.fullmatch(r"\d{1,9}", part) else part for part in parts]
    state.change_settings(n_nonzero="auto" if text.strip().lower() == "auto" else budgets)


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
