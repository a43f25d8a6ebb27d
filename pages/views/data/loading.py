"""Taking in a file. The data in use are replaced only once the new ones have been read."""

from dataclasses import replace
from typing import Any

import streamlit as st

from pages.shell import loaded, state, suggested
from pages.shell.state import Attempt, Upload
from spca_core.analysis import pose
from spca_core.data.dataset import Dataset
from spca_core.errors import InputError
from spca_core.readers import ReadOptions
from spca_core.settings import Settings
from spca_core.setups import FILE

# In place of an error: the file is a correlation matrix, and the page has a question.
NEEDS_COUNT = "The number of observations is needed."


def offer_file(upload: Upload) -> None:
    session = state.session()
    # Options that came before any file, from a settings file, are meant for this one.
    waiting = session.upload is None and FILE in session.settings_by_source
    session.attempt = Attempt(
        upload, None, session.setup.read_options if waiting else ReadOptions()
    )


def latest() -> Attempt | None:
    """The file that the reading controls act on: one that failed, or else the one in use."""
    session = state.session()
    if session.attempt or session.upload is None or session.setup.source != FILE:
        return session.attempt
    return Attempt(session.upload, session.sample_sheet, session.setup.read_options)


def retry(**changes: Any) -> None:
    """Read the latest file again with another `sheet` or other `options`."""
    if attempt := latest():
        state.session().attempt = replace(attempt, error=None, **changes)


def override(**options: Any) -> None:
    if attempt := latest():
        try:
            retry(options=replace(attempt.options, **options))
        except InputError as error:
            state.session().messages.append(str(error))


def give_up() -> None:
    state.session().attempt = None


def read_waiting_file() -> None:
    session = state.session()
    attempt = session.attempt
    if attempt is None or attempt.error:
        return
    try:
        with st.spinner("Reading the file…"):
            data = loaded.read_upload(attempt.upload, attempt.sheet, attempt.options).dataset
            if data.is_covariance and data.covariance_n is None:
                raise InputError(NEEDS_COUNT)
            pose(data, Settings().for_data)  # refuses what no settings could fit
    except InputError as error:
        session.attempt = replace(attempt, error=str(error))
        return
    settings = _settings_for(attempt, data)
    session.upload, session.sample_sheet, session.attempt = attempt.upload, attempt.sheet, None
    state.change(source=FILE, read_options=attempt.options, settings=settings)
    st.rerun()


def _settings_for(attempt: Attempt, data: Dataset) -> Settings:
    """The suggestion, unless a link, a settings file or the person has chosen otherwise."""
    session = state.session()
    if session.upload is None and FILE in session.settings_by_source:
        return session.settings_by_source[FILE]
    is_new = attempt.upload != session.upload or session.setup.source != FILE
    is_open = is_new or session.setup.settings == Settings(**suggested.advice())
    advice = suggested.advice_for(data, ((FILE, attempt.upload.digest), attempt.options))
    if is_open:
        return Settings(**advice)
    turned = attempt.options.features_in_rows != session.setup.read_options.features_in_rows
    chosen = session.setup.settings
    return replace(chosen, wavelet=advice.get("wavelet")) if turned else chosen
