"""The card that says what was suggested and why, with a switch for each step."""

from functools import partial
from typing import Any

import streamlit as st

from pages.shell import controls, show, state, suggested
from spca_core.declaration import declarations
from spca_core.settings import Settings
from spca_core.studies.suggest.advice import Suggestion

_TITLES = {
    "wavelet": "Wavelet basis",
    "normalize": "Even out depth",
    "log": "Take logs",
    "min_count": "Drop rare features",
    "difference": "Take differences",
    "scale": "Scale features",
    "gamma": "The paper's thresholds",
    "n_nonzero": "Shortest lists",
    "method": "Learn the noise",
}


def suggestion_card(page: str, *, border: bool = True) -> None:
    """The switches are keyed by `page`: Streamlit resets one whose key another page has used."""
    with st.container(border=border, key="suggestion", gap="xxsmall"):
        advice = suggested.advice()
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown("**Suggested for these data**")
            about = "Switches every step below on, and resets all other settings."
            _preset("All as suggested", Settings(**advice), about)
            about = "Ma's algorithm on the centred data, with its own α, γ and rule for m."
            _preset("The paper's recipe", Settings(wavelet=advice.get("wavelet")), about)
        for suggestion in advice.choices:
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                _switch(page, suggestion)
                st.caption(show.literal(suggestion.reason))


def _preset(label: str, settings: Settings, about: str) -> None:
    in_use = state.setup().settings == settings
    st.button(
        label if in_use else f":primary[{label}]",
        key=f"preset_{label}",
        type="tertiary",
        icon=":material/check:" if in_use else None,
        disabled=in_use,
        help=about,
        on_click=partial(state.change, settings=settings),
    )


def _switch(page: str, suggestion: Suggestion) -> None:
    keyword, value, _ = suggestion
    settings, usual = state.setup().settings, getattr(Settings, keyword)
    is_on = getattr(settings, keyword) == value
    if keyword == "pseudocount":
        is_on = is_on and settings.log
    controls.bound(
        st.toggle,
        _title(keyword, value),
        f"suggested_{page}_{keyword}",
        is_on,
        partial(_set, keyword, value, usual),
        help=declarations(Settings)[keyword].help,
        disabled=is_on and value == usual,  # off would be the same
        width=185,
    )


def _set(keyword: str, value: Any, usual: Any, on: bool) -> None:
    also = {"log": True} if on and keyword == "pseudocount" else {}
    state.change_settings(**{keyword: value if on else usual}, **also)


def _title(keyword: str, value: Any) -> str:
    if keyword == "m":
        return "No component" if value == "auto" else f"{value} component{'s' * (value != 1)}"
    if keyword == "pseudocount":
        return f"Add {value:g} first" if value else "Raise zeros"
    return _TITLES[keyword]
