"""Choosing the data: a preset, an example, or the session's upload."""

import streamlit as st

from pages.shell import controls, state
from spca_core.readers.examples import EXAMPLES
from spca_core.setups import FILE, SIMULATION, usual_settings
from spca_core.studies.presets import PRESETS

_PRESETS = {preset.title: preset for preset in PRESETS}


def source_menu() -> None:
    session = state.session()
    labels = {FILE: f"File: {session.upload.name}"} if session.upload else {}
    matching = matching_preset()
    if matching is None:
        labels[SIMULATION] = "Your simulation"
    labels[PRESETS[0].title] = PRESETS[0].title
    labels |= {key: example.title for key, example in EXAMPLES.items()}
    labels |= {title: title for title in _PRESETS}
    source = session.setup.source
    chosen = matching or source if source == SIMULATION else source
    controls.bound(
        st.selectbox,
        "Data",
        "source",
        chosen,
        choose,
        options=list(labels),
        format_func=labels.get,
        help="A simulation, a real example, or your own file from the Data page.",
    )


def matching_preset() -> str | None:
    simulation = state.setup().simulation
    return next((preset.title for preset in PRESETS if preset.simulation == simulation), None)


def choose(choice: str) -> None:
    """Switch to a preset by its title, or to a source, with the settings that go with it."""
    if choice in _PRESETS:
        _, simulation, settings = _PRESETS[choice]
        state.change(source=SIMULATION, simulation=simulation, settings=settings)
        return
    usual = usual_settings(choice)
    if choice != state.setup().source:
        state.change(source=choice, settings=state.session().settings_by_source.get(choice, usual))
