"""What is loaded: its size, its origin, and for a file how it was read."""

import re
from functools import partial

import pandas as pd
import streamlit as st

from pages.shell import controls, loaded, show, state
from pages.views.data import loading
from pages.views.data.corner import corner_table
from pages.views.data.overrides import (
    control,
    in_page_words,
    main_controls,
    override_controls,
    sample_sheet_control,
)
from spca_core.data.dataset import Dataset
from spca_core.data.spiked_model import Simulation
from spca_core.export.bundle import MOST_SIMULATED_CELLS, SIMULATED_DATA
from spca_core.export.tables import dataset_csv, inert
from spca_core.readers import Reading, ReadOptions
from spca_core.readers.examples import EXAMPLES
from spca_core.readers.margins import unique_names
from spca_core.setups import FILE

_MOST_LABEL_ROWS = 5000
_ROUTINE = re.compile(r"Read as text|Row \d+ is the header \(|Skipped|The column ")
_READING_HEIGHT = 262  # Leaves the way on to the first answer in view on a screen of 720 pixels.


def failed_reading() -> None:
    attempt = state.session().attempt
    if attempt is None:
        return
    if attempt.error == loading.NEEDS_COUNT:
        _ask_for_count(attempt)
        return
    show.error(f"{attempt.upload.name} was not loaded. {in_page_words(attempt.error or '')}")
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button("Dismiss", on_click=loading.give_up, help="Forgets this attempt.")
        st.caption("The data below are still in use.")
    with st.expander("Try again with other reading options"):
        override_controls(attempt, None)


def _ask_for_count(attempt: state.Attempt) -> None:
    st.info(
        f"{show.literal(attempt.upload.name)} is a correlation or covariance matrix. **How many "
        "observations was it computed from?** The thresholds depend on that number.",
        icon=":material/help:",
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        with st.container(width=220):
            control("n_samples", attempt, None, shows_guess=True)
        st.button(
            "Read the rows as observations",
            on_click=partial(loading.override, covariance=False),
            help="Takes it for an ordinary table after all.",
        )
        st.button("Dismiss", on_click=loading.give_up, help="Forgets this file.")
    st.caption("Until then the data below are still in use.")


def summary(data: Dataset) -> None:
    source = state.setup().source
    reading = loaded.reading() if source == FILE else None
    with st.container(horizontal=True, vertical_alignment="center"):
        missing = f" :small[missing cells: {data.n_missing:,}]" if data.n_missing else ""
        size = f"{data.n:,} observations × {data.p:,} features{missing}"
        if data.is_covariance:
            size = f"A matrix of {data.p:,} features, from {data.n:,} observations"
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


def labels_grid(data: Dataset) -> None:
    """The grid's own download saves its cells as they stand, so none may be a formula."""
    if not data.labels.empty:
        names = pd.DataFrame({"observation": data.sample_names[:_MOST_LABEL_ROWS]})
        table = pd.concat([names, data.labels.head(_MOST_LABEL_ROWS)], axis=1)
        with st.expander(f"Labels ({data.labels.shape[1]})"):
            st.dataframe(
                inert(table.set_axis(unique_names(table.columns), axis=1)), hide_index=True
            )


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
    if not reading.dataset.is_covariance:
        turned = not reading.guessed.features_in_rows
        st.button(
            "Transpose",
            icon=":material/swap_horiz:",
            on_click=partial(loading.override, features_in_rows=turned),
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
    for number, other in enumerate(reading.alternatives):
        st.button(
            show.literal(other.label),
            f"data_alternative_{number}",
            "Another way to read this file.",
            partial(loading.override, **other.changes),
            icon=":material/alt_route:",
        )


def _how_it_was_read(reading: Reading) -> None:
    attempt = loading.latest()
    if attempt and not attempt.error:
        main_controls(attempt, reading)
    cells, guesses = st.columns([3, 2])
    with cells.container(height=_READING_HEIGHT, border=False):
        corner_table(reading.corner)
    with guesses.container(height=_READING_HEIGHT, border=False, key="reading_notes"):
        _notes(reading.dataset)
    if attempt and not attempt.error:
        with cells:
            draw = partial(override_controls, attempt, reading)
            controls.folded("Change how it is read", "show_overrides", draw)
        with guesses:
            draw = partial(sample_sheet_control, attempt)
            controls.folded("Add a sample sheet", "show_sheet", draw)


def _notes(data: Dataset) -> None:
    """Doubts come first and what is said of every file last, since the list may need scrolling."""
    notes = [
        in_page_words(note)
        for note in sorted(data.notes, key=lambda note: bool(_ROUTINE.match(note)))
    ]
    st.markdown(f"How **{show.literal(data.name)}** was read, in {len(notes)} notes")
    for note in notes:
        if "ambiguous" in note:
            st.markdown(f":small[:orange[:material/help: {show.literal(note)}]]")
    show.notes(note for note in notes if "ambiguous" not in note)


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
