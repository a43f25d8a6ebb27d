"""Load a settings file into the session."""

import streamlit as st

from pages.shell import loaded, state
from spca_core import validation as valid
from spca_core.errors import InputError
from spca_core.export.settings_file import MAX_BYTES, from_json
from spca_core.setups import FILE, SIMULATION, Setup

_KEY = "results_settings_file"


def settings_loader() -> None:
    st.file_uploader(
        "Load settings",
        key=_KEY,
        on_change=_load,
        max_upload_size=MAX_BYTES // 2**20,
        help="A settings.json saved by this app or by `spca fit --out`.",
    )


def _load() -> None:
    if (file := st.session_state[_KEY]) is None:
        return
    try:
        _apply(from_json(file.getvalue()))
    except InputError as error:
        state.session().messages.append(f"The settings were not loaded. {error}")


def _apply(saved: Setup) -> None:
    """Only what concerns the file's source is taken, so the session loses nothing else."""
    session = state.session()
    if saved.source == FILE and session.upload is None:
        session.settings_by_source[FILE] = saved.settings
        session.marks_by_data[FILE, None] = {"left_out": saved.left_out, "groups": saved.groups}
        state.change(read_options=saved.read_options)
        session.messages.append(
            "These settings are for a file of your own. Upload it on the Data page, and they "
            "will apply."
        )
        return
    if saved.source == FILE and session.upload:
        # If the upload cannot be read that way, this raises before anything has changed.
        loaded.read_upload(session.upload, session.sample_sheet, saved.read_options)
        state.change(read_options=saved.read_options)
    elif saved.source == SIMULATION:
        state.change(simulation=saved.simulation)
    state.change(
        source=saved.source, settings=saved.settings, left_out=saved.left_out, groups=saved.groups
    )
    if saved.left_out:
        _drop_strangers(saved.left_out)
    st.toast("Settings loaded.", icon=":material/check:")


def _drop_strangers(left_out: tuple[str, ...]) -> None:
    known = set(loaded.whole_dataset().sample_names)
    if strangers := [name for name in left_out if name not in known]:
        state.change(left_out=tuple(name for name in left_out if name in known))
        state.session().messages.append(
            f"The settings leave out observations that these data lack: {valid.listing(strangers)}."
        )
