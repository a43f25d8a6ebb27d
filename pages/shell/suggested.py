"""The suggested settings for the session's data."""

from collections.abc import Hashable

import streamlit as st

from pages.shell import loaded, state
from spca_core.data.dataset import Dataset
from spca_core.studies.suggest import Advice, advise


def advice() -> Advice:
    """For all the observations, so that leaving one out changes no suggestion."""
    session = state.session()
    key = session.identity(session.setup), session.setup.read_options
    return state.recall("advice", key) or advice_for(loaded.whole_dataset(), key)


def advice_for(data: Dataset, key: Hashable) -> Advice:
    status = st.empty()

    def report(share: float, doing: str) -> None:
        status.progress(share, doing)

    found = state.remember("advice", key, lambda: advise(data, report))
    status.empty()
    return found
