"""An uploader that hands its files over and empties, ready for the next."""

from collections.abc import Callable
from typing import Any

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.runtime.uploaded_file_manager import UploadedFile

from pages.shell.state import Upload


def take_upload(
    label: str, key: str, take: Callable[[Upload], None], help_text: str, *, several: bool = True
) -> None:
    """Several files at once arrive as one Upload, which reads as one table."""
    turn = st.session_state.setdefault(f"{key}_turn", 0)

    def hand_over() -> None:
        chosen = st.session_state[f"{key}_{turn}"]
        if files := [chosen] if isinstance(chosen, UploadedFile) else chosen:
            st.session_state[f"{key}_turn"] += 1
            _release(files)
            take(_as_one(files))

    options: dict[str, Any] = {"accept_multiple_files": several, "help": help_text}
    st.file_uploader(label, key=f"{key}_{turn}", on_change=hand_over, **options)


def _as_one(files: list[UploadedFile]) -> Upload:
    if len(files) == 1:
        return Upload.of(files[0].name, files[0].getvalue())
    from spca_core.readers.formats.packing import natural_key, pack

    files = sorted(files, key=lambda file: natural_key(file.name))
    content = pack((file.name, file.getvalue()) for file in files)
    return Upload.of(f"{len(files):,} files", content, tuple(file.name for file in files))


def _release(files: list[UploadedFile]) -> None:
    """Streamlit keeps a file until its uploader removes it, and this one is never drawn again."""
    context = get_script_run_ctx()
    if context and (remove := getattr(context.uploaded_file_mgr, "remove_file", None)):
        for file in files:
            remove(context.session_id, file.file_id)
