"""The session's data and fit. Each stage is redone only when something it depends on changes."""

import time
from collections.abc import Callable, Hashable
from functools import partial
from typing import Any, TypeVar, cast

import streamlit as st

from pages.shell import state
from spca_core.analysis import Problem, Result, pose, solve
from spca_core.data.dataset import Dataset
from spca_core.data.simulation import draw
from spca_core.extensions.step import Step
from spca_core.readers import Reading, ReadOptions, inspect
from spca_core.readers.examples import EXAMPLES
from spca_core.setups import FILE, SIMULATION
from spca_core.studies.tuning import resolve_gamma

T = TypeVar("T")

_SHARED_CELLS = 2**22  # larger simulations are held only by the session that asked for them
_PROGRESS_AFTER = 0.5  # seconds


def data_key() -> Hashable:
    """Changes whenever the data do."""
    session = state.session()
    setup = session.setup
    if setup.source == FILE:
        return session.upload, session.sample_sheet, setup.read_options
    return setup.simulation if setup.source == SIMULATION else setup.source


def fit_key() -> Hashable:
    """Changes whenever the fit does."""
    return data_key(), state.setup().settings


def read_upload(upload: state.Upload, sheet: state.Upload | None, options: ReadOptions) -> Reading:
    def read() -> Reading:
        sample_sheet = (sheet.content, sheet.name) if sheet else None
        return inspect(upload.content, upload.name, options, sample_sheet=sample_sheet)

    return state.remember("reading", (upload, sheet, options), read)


def reading() -> Reading | None:
    """How the upload was read, if there is one."""
    session = state.session()
    if session.upload is None:
        return None
    return read_upload(session.upload, session.sample_sheet, session.setup.read_options)


def dataset() -> Dataset:
    setup = state.setup()
    if setup.source == FILE and (uploaded := reading()):
        return uploaded.dataset
    load = (
        partial(draw, setup.simulation)
        if setup.source == SIMULATION
        else EXAMPLES[setup.source].load
    )
    return _staged("dataset", data_key(), load)


def problem() -> Problem:
    settings = state.setup().settings.for_data
    key = data_key(), settings
    return _staged("problem", key, lambda: pose(dataset(), settings))


def result() -> Result:
    # The placeholder is there on every run, so that what follows it keeps its place on the page.
    status = st.empty()
    return state.remember("result", fit_key(), lambda: _fit(status))


def _fit(status: Any) -> Result:
    settings, shown_at = state.setup().settings, time.monotonic() + _PROGRESS_AFTER

    def progress(share: float, text: str = "Cross-validating γ…") -> None:
        nonlocal shown_at
        if time.monotonic() >= shown_at:
            shown_at = time.monotonic() + 0.1
            status.progress(min(share, 1.0), text)

    def report(step: Step) -> None:
        text = f"Iteration {step.index}: {len(step.support):,} features selected"
        progress(step.index / settings.max_iter, text)

    with status, st.spinner("Fitting…"):
        posed = problem()
        settings, notes = resolve_gamma(posed, settings, on_progress=progress)
        fitted = solve(posed, settings, on_step=report)
    status.empty()
    fitted.notes.extend(notes)
    return fitted


def _staged(slot: str, key: Hashable, compute: Callable[[], T]) -> T:
    """Sessions share examples and small simulations. Uploads never leave their own."""
    setup = state.setup()
    large = setup.source == SIMULATION and setup.simulation.n * setup.simulation.p > _SHARED_CELLS
    if setup.source == FILE or large:
        return state.remember(slot, key, compute)
    return state.remember(slot, key, lambda: cast(T, _shared(repr((slot, key)), compute)))


@st.cache_resource(max_entries=12, show_spinner=False)
def _shared(key: str, _compute: Callable[[], object]) -> object:
    return _compute()
