"""The controls of the spiked model."""

from functools import partial
from typing import Any

import streamlit as st

from pages.shell import controls, state
from spca_core.data.signals import PAPER_SIGNALS, SIGNALS
from spca_core.data.spiked_model import MAX_SPIKES
from spca_core.declaration import declarations


def simulation_controls() -> None:
    model = state.setup().simulation
    left, right = st.columns(2)
    controls.model("n", left.number_input, step=128)
    controls.model("p", right.number_input, step=128)
    controls.bound(
        st.slider,
        "Spikes",
        "model_spike_count",
        len(model.spikes),
        _set_spike_count,
        min_value=0,
        max_value=MAX_SPIKES,
        help="How many directions stand out from the noise; 0 gives pure noise.",
    )
    for j in range(len(model.spikes)):
        left, right = st.columns([2, 3])
        _entry("spikes", j, left.number_input)
        _entry("signals", j, right.selectbox)
    if "sparse" in model.signals:
        controls.model("k")
    if "weak_lr" in model.signals:
        controls.model("r", st.slider, min_value=0.05, max_value=max(2.0, model.r))
    controls.model("noise")
    left, right = st.columns(2)
    controls.model("sigma", left.number_input)
    controls.model("random_state", right.number_input)


def _entry(name: str, j: int, widget: controls.Widget) -> None:
    model = state.setup().simulation
    about, key = declarations(model)[name], f"model_{name.removesuffix('s')}_{j}"
    write = partial(_set_entry, name, j)
    controls.declared(
        about, key, getattr(model, name)[j], write, widget, label=f"{about.label} {j + 1}"
    )


def _set_entry(name: str, j: int, value: Any) -> None:
    had_curves = state.setup().simulation.has_curves
    entries = list(getattr(state.setup().simulation, name))
    entries[j] = value
    state.change_simulation(**{name: tuple(entries)})
    # Curves are sparse in wavelets, and the other shapes only without them.
    if (has_curves := state.setup().simulation.has_curves) != had_curves:
        state.change_settings(wavelet="sym8" if has_curves else None)


def _set_spike_count(count: int) -> None:
    model = state.setup().simulation
    spikes, signals = list(model.spikes[:count]), list(model.signals[:count])
    in_wavelets = state.setup().settings.wavelet is not None
    while len(spikes) < count:
        spikes.append(float(f"{0.75 * spikes[-1]:.2g}") if spikes else 10.0)
        unused = [name for name in (*PAPER_SIGNALS, *SIGNALS) if name not in signals]
        signals.append(unused[0] if model.has_curves or in_wavelets else "sparse")
    state.change_simulation(spikes=tuple(spikes), signals=tuple(signals))
