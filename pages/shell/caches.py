"""What sessions share."""

from collections.abc import Callable, Hashable
from typing import TypeVar, cast

import streamlit as st

from pages.shell import state
from spca_core.setups import FILE, SIMULATION

T = TypeVar("T")

_SHARED_CELLS = 2**22  # larger simulations are held only by the session that asked for them


def staged(slot: str, key: Hashable, compute: Callable[[], T]) -> T:
    """Sessions share examples and small simulations. Uploads never leave their own."""
    setup = state.setup()
    large = setup.source == SIMULATION and setup.simulation.n * setup.simulation.p > _SHARED_CELLS
    if setup.source == FILE or large:
        return state.remember(slot, key, compute)
    return state.remember(slot, key, lambda: cast(T, _shared(repr((slot, key)), compute)))


@st.cache_resource(max_entries=12, show_spinner=False)
def _shared(key: str, _compute: Callable[[], object]) -> object:
    return _compute()
