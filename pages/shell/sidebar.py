"""The sidebar: the data, the four controls that the product is about, and the rest folded."""

import re

import streamlit as st

from pages.shell import controls, state
from pages.shell.simulation_controls import simulation_controls
from pages.shell.sources import source_menu
from spca_core.settings import MAX_ITER_LIMIT, METHODS, RULE_NAMES
from spca_core.setups import SIMULATION

_M_STOPS = (*range(1, 11), 12, 15, 20, 30, 40, 50)
_USUAL_GAMMA, _USUAL_BUDGET = 1.5, 20
_GAMMA_ENDS = (6.0, 60.0, 600.0)  # real data can need far more, so reaching an end extends it
_WAVELETS = {
    None: "None",
    "sym8": "Symmlet 8 (the paper's)",
    "sym4": "Symmlet 4",
    "haar": "Haar",
    "db2": "Daubechies 2",
    "db4": "Daubechies 4",
    "db8": "Daubechies 8",
    "coif3": "Coiflet 3",
}


def sidebar() -> None:
    with st.sidebar:
        source_menu()
        # A container of its own, so the controls below keep their place when it is empty.
        with st.container():
            if state.setup().source == SIMULATION:
                controls.folded("Simulation", "show_simulation", simulation_controls)
        _main_controls()
        _beyond_the_paper()
        controls.folded("Preparation and basis", "show_preparation", _preparation)
        controls.folded("Algorithm", "show_algorithm", _algorithm)


def _main_controls() -> None:
    settings = state.setup().settings
    highest = max(10.0, settings.alpha)
    controls.setting(
        st.slider, "α · variance cut", "alpha", max_value=highest, step=0.1, format="%g"
    )

    gamma = _USUAL_GAMMA if settings.gamma == "auto" else settings.gamma
    meaning = "cross-validated; move to set" if settings.gamma == "auto" else "threshold"
    controls.bound(
        st.slider,
        f"γ · {meaning if settings.n_nonzero is None else 'move to drop the budget'}",
        "gamma",
        gamma,
        lambda new: state.change_settings(gamma=new, n_nonzero=None),
        max_value=next((end for end in _GAMMA_ENDS if gamma < end), gamma),
        step=0.05,
        format="%g",
    )
    controls.setting(
        st.segmented_control,
        "Thresholding function",
        "threshold",
        options=list(RULE_NAMES),
        format_func=RULE_NAMES.get,
        required=True,
        width="stretch",
    )
    stops = sorted({*_M_STOPS, 1 if settings.m == "auto" else settings.m})
    controls.bound(
        st.select_slider,
        "m · components",
        "m",
        str(settings.m),
        lambda new: set_m(new if new == "auto" else int(new)),
        options=["auto", *map(str, stops)],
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
    )
    if budget is not None:
        spelled = ", ".join(map(str, budget)) if isinstance(budget, tuple) else str(budget)
        controls.bound(st.text_input, "Features a component", "n_nonzero", spelled, _set_budget)
    controls.setting(st.toggle, "Refine (beyond the paper)", "refine")


def _set_budget(text: str) -> None:
    parts = re.findall(r"[^,;\s]+", text)
    state.change_settings(n_nonzero=[int(x) if re.fullmatch(r"\d{1,9}", x) else x for x in parts])


def _preparation() -> None:
    wavelet = state.setup().settings.wavelet
    controls.setting_choice(
        "Wavelet basis", "wavelet", _WAVELETS | {wavelet: _WAVELETS.get(wavelet, str(wavelet))}
    )
    controls.setting(st.toggle, "Take logs", "log")
    controls.setting(st.toggle, "Centre features", "center")
    controls.setting(st.toggle, "Scale features", "scale")
    controls.setting_choice(
        "Normalise observations",
        "normalize",
        {
            None: "No",
            "total": "Equal totals (counts)",
            "snv": "SNV (spectra)",
            "length": "Unit length",
        },
    )
    controls.setting_choice(
        "Missing values",
        "missing",
        {"mean": "Fill with the mean", "drop": "Set the feature aside", "error": "Refuse"},
    )


def _algorithm() -> None:
    controls.setting_choice("Method", "method", METHODS)
    controls.setting_choice(
        "Start",
        "start",
        {"dtspca": "DTSPCA (the paper's)", "pca": "Ordinary PCA", "random": "Random"},
    )
    controls.setting_choice(
        "Stop", "stop", {"change": "When the change is ≤ 1/n²", "theory": "After Kₛ steps"}
    )
    controls.setting(
        st.number_input, "Most iterations", "max_iter", min_value=1, max_value=MAX_ITER_LIMIT
    )
    controls.setting(
        st.number_input,
        "Noise variance σ²",
        "noise_variance",
        value=None,
        placeholder="estimated",
        step=0.1,
        format="%g",
    )
    controls.bound(
        st.toggle,
        "Cross-validate γ",
        "gamma_auto",
        state.setup().settings.gamma == "auto",
        lambda on: state.change_settings(gamma="auto" if on else _USUAL_GAMMA, n_nonzero=None),
    )
    controls.setting(st.number_input, "Seed of the fit", "random_state", min_value=0)
