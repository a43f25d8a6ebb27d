"""The session's data: its upload as read, an example, or a simulation."""

from collections.abc import Hashable
from functools import partial

from pages.shell import state
from pages.shell.caches import staged
from spca_core.data.dataset import Dataset
from spca_core.data.simulation import draw
from spca_core.readers import Reading, ReadOptions, inspect
from spca_core.readers.examples import EXAMPLES
from spca_core.setups import FILE, SIMULATION


def data_key() -> Hashable:
    """Changes whenever the data to be fitted do. Naming a group does not change it."""
    return _source_key(), state.setup().left_out


def _source_key() -> Hashable:
    session = state.session()
    setup = session.setup
    if setup.source == FILE:
        return session.upload, session.sample_sheet, setup.read_options
    return setup.simulation if setup.source == SIMULATION else setup.source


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
    """What is fitted. Its `left_out` holds the rest. Sessions may share it, so it has no groups."""
    whole = whole_dataset()
    if not (names := state.setup().left_out):
        return whole
    # A name can be absent for a while, as when the file is transposed.
    return state.remember(
        "kept", data_key(), lambda: whole.without(set(names).intersection(whole.sample_names))
    )


def whole_dataset() -> Dataset:
    """With those left out still in their places."""
    setup = state.setup()
    if setup.source == FILE and (uploaded := reading()):
        return uploaded.dataset
    load = (
        partial(draw, setup.simulation)
        if setup.source == SIMULATION
        else EXAMPLES[setup.source].load
    )
    return staged("dataset", _source_key(), load)
