"""A control for each of the reader's guesses, and the sample sheet."""

from dataclasses import Field, fields
from functools import partial
from typing import Any

import streamlit as st

from pages.shell import controls
from pages.shell.state import Attempt
from pages.views.data import loading
from pages.views.data.chooser import take_upload
from spca_core.readers import Reading, ReadOptions
from spca_core.readers.options import DELIMITERS

_LABELS = {
    "decimal": "Decimal mark",
    "thousands": "Thousands separator",
    "missing_values": "Codes for missing",
    "skip_rows": "Rows above the table",
    "skip_footer": "Rows below the table",
    "features_in_rows": "Each row of the file is",
    "name_column": "Column of names",
    "feature_columns": "Measurement columns",
    "ignore_columns": "Columns to leave out",
    "sheet_id_column": "Sample sheet’s identifier",
}
_SUGGESTIONS: dict[str, tuple[Any, ...]] = {
    "encoding": ("utf-8", "utf-16", "cp1252", "cp1250", "cp1251", "shift_jis", "gb18030"),
    "delimiter": tuple(DELIMITERS.values()),
    "decimal": (".", ","),
    "thousands": ("", ",", ".", " ", "'"),
    "missing_values": ("-999", "-99.99", "0"),
    "features_in_rows": (False, True),
    "label_rows": (),
    "sheet_id_column": (),
}
_SPELLINGS: dict[Any, str] = {mark: name for name, mark in DELIMITERS.items()} | {
    "": "none",
    ".": "point",
    "'": "apostrophe",
    False: "an observation",
    True: "a feature",
}
_LISTED_COLUMNS = 60  # from each end; any other can be typed


def override_controls(attempt: Attempt, reading: Reading | None) -> None:
    """Without a reading, because it failed, the controls have no guesses to show."""
    options = fields(ReadOptions)
    for first in range(0, len(options), 4):
        for column, option in zip(st.columns(4), options[first : first + 4], strict=False):
            with column:
                _control(option, attempt, reading)
    st.button(
        "Guess everything again",
        on_click=partial(loading.retry, options=ReadOptions()),
        disabled=attempt.options == ReadOptions(),
        help="Drops every override.",
    )


def sample_sheet_control(attempt: Attempt) -> None:
    take_upload(
        "A table with one row for each observation, in any order",
        "data_sheet",
        lambda sheet: loading.retry(sheet=sheet),
        "Its columns become labels, matched to the observations by name.",
    )
    if attempt.sheet:
        st.text(f"Joined: {attempt.sheet.name}")
        st.button(
            "Remove it", on_click=partial(loading.retry, sheet=None), help="Drops its labels."
        )


def _control(option: Field[Any], attempt: Attempt, reading: Reading | None) -> None:
    name, kind = option.name, option.metadata["kind"]
    value = getattr(attempt.options, name)
    guess = getattr(reading.guessed, name) if reading else None

    def write(new: Any) -> None:
        loading.override(**{name: None if new == [] else new})

    def draw(widget: controls.Widget, shown: Any, **options: Any) -> None:
        label = _LABELS.get(name, name.replace("_", " ").capitalize())
        placeholder = "guess" if guess is None else f"guess: {_spell(guess)}"
        options |= {"help": option.metadata["help"], "placeholder": placeholder}
        controls.bound(widget, label, f"read_{name}", shown, write, **options)

    if kind is int:
        draw(st.number_input, value, value=None, min_value=0, step=1)
        return
    chosen = list(value or ()) if kind is tuple else [] if value is None else [value]
    menu = {
        "options": list(dict.fromkeys([*_suggestions(name, reading), *chosen])),
        "format_func": _spell,
        "accept_new_options": kind is not bool,
    }
    if kind is tuple:
        draw(st.multiselect, chosen, **menu)
    else:
        draw(st.selectbox, value, index=None, **menu)


def _suggestions(name: str, reading: Reading | None) -> tuple[Any, ...]:
    if name in _SUGGESTIONS or reading is None:
        return _SUGGESTIONS.get(name, ())
    if name == "table":
        return reading.tables
    columns = reading.columns[:_LISTED_COLUMNS] + reading.columns[-_LISTED_COLUMNS:]
    return ("", *columns) if name == "name_column" else columns


def _spell(value: Any) -> str:
    if isinstance(value, tuple):
        return ", ".join(value[:4]) + ", …" * (len(value) > 4) or "none"
    is_count = isinstance(value, int) and not isinstance(value, bool)
    return str(value) if is_count else _SPELLINGS.get(value, str(value))
