"""The controls of the spiked model."""

from functools import partial
from typing import Any

import streamlit as st

from pages.shell import controls, state
from pages.shell.help import HELP
from spca_core.data.signals import PAPER_SIGNALS, SIGNALS
from spca_core.data.simulation import MAX_SPIKES

_NOISES = {"gaussian": "Gaussian", "heavy": "Heavy-tailed", "unequal": "Unequal variances"}
_SIGNALS = {"sparse": "k-sparse", "weak_lr": "weak-ℓr", "piece_regular": "piecewise"}


def simulation_controls() -> None:
    model = state.setup().simulation
    left, right = st.columns(2)
    controls.model(left.number_input, "n", "n", min_value=2, step=128)
    controls.model(right.number_input, "p", "p", min_value=1, step=128)
    controls.bound(
        st.slider,
        "Spikes",
        "model_spike_count",
        len(model.spikes),
        _set_spike_count,
        min_value=0,
        max_value=MAX_SPIKES,
    )
    for j, (spike, signal) in enumerate(zip(model.spikes, model.signals, strict=True)):
        _spike_row(j, spike, signal)
    if "sparse" in model.signals:
        controls.model(st.number_input, "Non-zero entries k", "k", min_value=1)
    if "weak_lr" in model.signals:
        highest = max(2.0, model.r)
        controls.model(st.slider, "Decay r", "r", min_value=0.05, max_value=highest, step=0.05)
    controls.model(st.selectbox, "Noise", "noise", options=list(_NOISES), format_func=_NOISES.get)
    left, right = st.columns(2)
    controls.model(left.number_input, "σ", "sigma", step=0.25, format="%g")
    controls.model(right.number_input, "Seed", "random_state", min_value=0)


def _spike_row(j: int, spike: float, signal: str) -> None:
    left, right = st.columns([2, 3])
    controls.bound(
        left.number_input,
        f"λ² {j + 1}",
        f"model_spike_{j}",
        spike,
        partial(_set_entry, "spikes", j),
        step=1.0,
        format="%g",
        help=HELP["model_spike"],
    )
    controls.bound(
        right.selectbox,
        f"Shape {j + 1}",
        f"model_signal_{j}",
        signal,
        partial(_set_entry, "signals", j),
        options=SIGNALS,
        format_func=lambda name: _SIGNALS.get(name, name),
        help=HELP["model_signal"],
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
