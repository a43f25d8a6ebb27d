"""What is loaded: its size, its origin, and for a file how it was read."""

from functools import partial

import streamlit as st

from pages.shell import controls, loaded, show, state
from pages.views.data import loading
from pages.views.data.corner import corner_table
from pages.views.data.overrides import override_controls, sample_sheet_control
from spca_core.data.dataset import Dataset
from spca_core.data.spiked_model import Simulation
from spca_core.export.bundle import MOST_SIMULATED_CELLS, SIMULATED_DATA
from spca_core.export.tables import dataset_csv
from spca_core.readers import Reading, ReadOptions
from spca_core.readers.examples import EXAMPLES
from spca_core.setups import FILE


def failed_reading() -> None:
    attempt = state.session().attempt
    if attempt is None:
        return
    show.error(f"{attempt.upload.name} was not loaded. {attempt.error}")
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button("Dismiss", on_click=loading.give_up, help="Forgets this attempt.")
        st.caption("The data below are still in use.")
    with st.expander("Try again with other reading options"):
        override_controls(attempt, None)


def summary(data: Dataset) -> None:
    source = state.setup().source
    reading = loaded.reading() if source == FILE else None
    with st.container(horizontal=True, vertical_alignment="center"):
        missing = f" :small[missing cells: {data.n_missing:,}]" if data.n_missing else ""
        size = f"{data.n:,} observations × {data.p:,} features{missing}"
        st.subheader(size, anchor=False, width="content")
        if reading and not state.session().attempt:
            _layout_buttons(reading)
        elif data.simulation:
            _download_button(data)
    if reading:
        _how_it_was_read(reading)
    elif data.simulation:
        st.markdown(_model_in_words(data.simulation))
    else:
        example = EXAMPLES[source]
        st.markdown(f"{example.about}  \n:small[:gray[{example.credit}]]")


def _download_button(data: Dataset) -> None:
    st.download_button(
        "Download",
        partial(dataset_csv, data),
        SIMULATED_DATA,
        "text/csv",
        on_click="ignore",
        icon=":material/download:",
        disabled=data.n * data.p > MOST_SIMULATED_CELLS,
        help=f"Saves the simulated observations as CSV, up to {MOST_SIMULATED_CELLS:,} cells.",
    )


def _layout_buttons(reading: Reading) -> None:
    st.button(
        "Transpose",
        icon=":material/swap_horiz:",
        on_click=partial(loading.override, features_in_rows=not reading.guessed.features_in_rows),
        help="Swaps observations and features, if they were read the wrong way round.",
    )
    if len(reading.tables) > 1 and reading.guessed.table in reading.tables:
        controls.bound(
            st.selectbox,
            "Table",
            "data_table",
            reading.guessed.table,
            lambda table: loading.retry(options=ReadOptions(table=table)),
            options=reading.tables,
            label_visibility="collapsed",
            width=260,
            help="The file holds several tables; choose which to read.",
        )


def _how_it_was_read(reading: Reading) -> None:
    cells, guesses = st.columns([3, 2], gap="medium")
    with cells:
        corner_table(reading.corner)
    with guesses, st.container(key="reading_notes"):
        st.text(reading.dataset.name)
        show.notes(reading.dataset.notes)
    if (attempt := loading.latest()) and not attempt.error:
        controls.folded(
            "Change how it is read", "show_overrides", partial(override_controls, attempt, reading)
        )
        controls.folded("Add a sample sheet", "show_sheet", partial(sample_sheet_control, attempt))


def _model_in_words(model: Simulation) -> str:
    noise = {
        "gaussian": "Gaussian noise",
        "heavy": "heavy-tailed noise",
        "unequal": "unequal noise",
    }
    pairs = zip(model.spikes, model.signals, strict=True)
    spikes = ", ".join(f"{show.literal(signal)} (λ² = {spike:g})" for spike, signal in pairs)
    return (
        rf"Drawn from $x = \sum_j \lambda_j v_j q_j + \sigma z$ with {spikes or 'no spike'} and "
        f"{noise[model.noise]} of σ = {model.sigma:g}, seed {model.random_state}."
    )
