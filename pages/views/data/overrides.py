"""A control for each of the reader's guesses, and the sample sheet."""

import re
from dataclasses import fields
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from pages.shell import controls
from pages.shell.state import Attempt
from pages.shell.uploads import take_upload
from pages.views.data import loading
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
    "block": "Block of sample columns",
    "drop_flagged": "Flagged rows",
    "pivot": "Shape of the table",
    "pivot_observations": "Observations are named by",
    "pivot_features": "Features are named by",
    "pivot_values": "Values are in",
    "covariance": "The numbers are",
    "n_samples": "Number of observations",
    "sheet_id_column": "Sample sheet’s identifier",
}
_SUGGESTIONS: dict[str, tuple[Any, ...]] = {
    "encoding": ("utf-8", "utf-16", "cp1252", "cp1250", "cp1251", "shift_jis", "gb18030"),
    "delimiter": tuple(DELIMITERS.values()),
    "decimal": (".", ","),
    "thousands": ("", ",", ".", " ", "'"),
    "missing_values": ("-999", "-99.99", "0"),
    "label_rows": (),
    "sheet_id_column": (),
}
_SPELLINGS: dict[Any, str] = {mark: name for name, mark in DELIMITERS.items()} | {
    "": "none",
    ".": "point",
    "'": "apostrophe",
}
_NO_AND_YES = {
    "features_in_rows": ("an observation", "a feature"),
    "drop_flagged": ("kept", "left out"),
    "pivot": ("wide", "long, to be pivoted"),
    "covariance": ("observations", "correlations or covariances"),
}
_OPTIONS = {option.name: option for option in fields(ReadOptions)}
_PIVOT = ("pivot_observations", "pivot_features", "pivot_values")
_ONLY_WHERE_GUESSED = ("block", "drop_flagged", "covariance", "n_samples", *_PIVOT)
_ANY_OPTION = "|".join(_OPTIONS)
_MENTION = re.compile(
    rf'"[^"]*"|(?P<aside>[(;] ?)?\b(?P<noun>options? )'
    rf"(?P<names>(?:(?:, | and )?(?:{_ANY_OPTION})\b)+)"
    rf"|\b(?P<bare>{'|'.join(name for name in _OPTIONS if '_' in name)})\b(?!=)"
)
_LISTED_COLUMNS = 60  # from each end; any other can be typed


def in_page_words(sentence: str) -> str:
    """A note or error of the reader, naming this page's controls in place of Python's options."""

    def reword(match: re.Match[str]) -> str:
        names = match["names"] or match["bare"]
        if names is None:
            return match[0]
        if match["aside"] and names == "features_in_rows":
            return f"{match['aside']}see “Transpose”"
        lead = f"{match['aside']}see " if match["aside"] else match["noun"] or ""
        labels = re.sub(rf"\b({_ANY_OPTION})\b", lambda name: f"“{_label(name[0])}”", names)
        return lead.replace("option", "control") + labels

    return _MENTION.sub(reword, sentence)


def main_controls(attempt: Attempt, reading: Reading) -> None:
    """The choices that make this table what it is. They stay in view, showing what is in use."""
    if names := _main(reading):
        for column, name in zip(st.columns(max(len(names), 3)), names, strict=False):
            with column:
                control(name, attempt, reading, shows_guess=True)


def _main(reading: Reading | None) -> list[str]:
    if reading is None:
        return []
    shown = {"block": len(reading.blocks) > 1, "n_samples": reading.dataset.is_covariance}
    shown |= dict.fromkeys(_PIVOT, bool(reading.guessed.pivot))
    return [name for name, applies in shown.items() if applies]


def _applies(name: str, attempt: Attempt, reading: Reading | None) -> bool:
    if getattr(attempt.options, name) is not None:
        return True
    if name == "sheet_id_column":
        return attempt.sheet is not None
    if reading is None:
        is_long = name in _PIVOT and bool(attempt.options.pivot or "pivot" in (attempt.error or ""))
        return is_long or name not in _ONLY_WHERE_GUESSED or name in (attempt.error or "")
    if name == "table":
        return False  # Its menu stands beside the table's size.
    # Where several files or spectra were put together, each had guesses of its own.
    is_joined = not reading.columns and isinstance(reading.dataset.values, np.ndarray)
    return getattr(reading.guessed, name) is not None or (
        is_joined and name not in (*_ONLY_WHERE_GUESSED, "pivot")
    )


def override_controls(attempt: Attempt, reading: Reading | None) -> None:
    """Without a reading, because it failed, the controls have no guesses to show."""
    names = [n for n in _OPTIONS if n not in _main(reading) and _applies(n, attempt, reading)]
    for first in range(0, len(names), 3):
        for column, name in zip(st.columns(3), names[first : first + 3], strict=False):
            with column:
                control(name, attempt, reading)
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
        several=False,
    )
    if attempt.sheet:
        st.text(f"Joined: {attempt.sheet.name}")
        st.button(
            "Remove it", on_click=partial(loading.retry, sheet=None), help="Drops its labels."
        )


def control(
    name: str, attempt: Attempt, reading: Reading | None, *, shows_guess: bool = False
) -> None:
    """A guess is the control's placeholder or, with `shows_guess`, its value."""
    kind, help_text = (_OPTIONS[name].metadata[key] for key in ("kind", "help"))
    guess = getattr(reading.guessed, name) if reading else None
    value = guess if shows_guess else getattr(attempt.options, name)

    def write(new: Any) -> None:
        loading.override(**{name: None if new == [] else new})

    def draw(widget: controls.Widget, shown: Any, **options: Any) -> None:
        placeholder = "guess" if guess is None else f"guess: {_spell(name, guess)}"
        options |= {"help": help_text, "placeholder": None if shows_guess else placeholder}
        controls.bound(widget, _label(name), f"read_{name}", shown, write, **options)

    if kind is int:
        draw(st.number_input, value, value=None, min_value=2 * (name == "n_samples"), step=1)
        return
    chosen = list(value or ()) if kind is tuple else [] if value is None else [value]
    menu = {
        "options": list(dict.fromkeys([*_suggestions(name, reading), *chosen])),
        "format_func": partial(_spell, name),
        "accept_new_options": kind is not bool and not (name == "block" and reading),
    }
    if kind is tuple:
        draw(st.multiselect, chosen, **menu)
    else:
        draw(st.selectbox, value, index=None, **menu)


def _label(name: str) -> str:
    return _LABELS.get(name, name.replace("_", " ").capitalize())


def _suggestions(name: str, reading: Reading | None) -> tuple[Any, ...]:
    if name in _NO_AND_YES:
        return False, True
    if name in _SUGGESTIONS or reading is None:
        return _SUGGESTIONS.get(name, ())
    if name == "table":
        return reading.tables
    if name == "block":
        return (*reading.blocks, "")
    columns = reading.columns[:_LISTED_COLUMNS] + reading.columns[-_LISTED_COLUMNS:]
    return ("", *columns) if name == "name_column" else columns


def _spell(name: str, value: Any) -> str:
    if isinstance(value, tuple):
        return ", ".join(value[:4]) + ", …" * (len(value) > 4) or "none"
    if isinstance(value, bool):
        return _NO_AND_YES[name][value]
    return "all columns" if (name, value) == ("block", "") else _SPELLINGS.get(value, str(value))
