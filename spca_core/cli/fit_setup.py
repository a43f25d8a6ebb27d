"""What `spca fit` is to do. Flags outrank a settings file, which outranks the suggestions."""

import argparse
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from spca_core import validation as valid
from spca_core.cli.fit_flags import given
from spca_core.data.dataset import Dataset
from spca_core.errors import InputError
from spca_core.export import settings_file
from spca_core.limits import Limits
from spca_core.readers import ReadOptions
from spca_core.settings import Settings
from spca_core.setups import FILE, Setup


def requested(options: argparse.Namespace, limits: Limits) -> tuple[Setup, dict[str, Any]]:
    """The Setup, and those of its settings that the user stated."""
    setup, stated = Setup(source=FILE, settings=Settings()), []
    if options.settings:
        content = _settings_content(options.settings)
        setup, stated = settings_file.from_json(content, limits), settings_file.stated(content)
    changes, overrides = given(options, Settings), given(options, ReadOptions)
    if "gamma" in changes:  # a saved budget would leave it without effect
        changes.setdefault("n_nonzero", None)
    changes = in_place_of(setup.settings.n_nonzero, changes)
    if not options.files and setup.source == FILE:
        raise InputError(
            "There is no data. Name a FILE, or --settings for a simulation or example."
        )
    if not options.files and (overrides or "sample_sheet" in options):
        raise InputError("The flags for reading need a FILE. Name one, or leave them out.")
    if options.files and setup.source != FILE:  # all but the settings is about other data
        setup = Setup(source=FILE, settings=setup.settings)
    setup = replace(
        setup,
        settings=replace(setup.settings, **changes),
        read_options=replace(setup.read_options, **overrides),
    )
    return setup, {name: getattr(setup.settings, name) for name in (*stated, *changes)}


def in_place_of(budget: object, changes: dict[str, Any]) -> dict[str, Any]:
    """A length that takes the place of "auto" gives lists of the same kind, as in the app."""
    is_fixed = budget == "auto" and changes.get("n_nonzero") not in (None, "auto")
    return {"distinct": True} | changes if is_fixed else changes


def applicable(advice: Mapping[str, Any], stated: Mapping[str, Any]) -> dict[str, Any]:
    """The suggestions that neither contradict what was stated, nor leave it without effect."""
    dropped, budget = set(stated), stated.get("n_nonzero")
    if "gamma" in stated or budget is not None:
        dropped |= {"method", "n_nonzero"}
    if stated.get("method", "itspca") != "itspca":
        dropped.add("n_nonzero")
    if isinstance(budget, tuple):
        dropped.add("m")
    if stated.get("log") is False:
        dropped.add("pseudocount")
    return {name: value for name, value in advice.items() if name not in dropped}


def _settings_content(path: Path) -> bytes:
    try:
        with path.expanduser().open("rb") as file:
            return file.read(settings_file.MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot open {path}: {error.strerror}. Check the path.") from error


def kept(data: Dataset, setup: Setup, options: argparse.Namespace) -> Dataset:
    """Without the observations that are to be left out."""
    names = list(getattr(options, "leave_out", setup.left_out))
    for condition in getattr(options, "leave_out_where", ()):
        names += _named_by(condition, data)
    try:
        return data.without(names)
    except InputError as error:
        if "leave_out" in options or not setup.left_out:
            raise
        raise InputError(
            f"The settings file leaves observations out. {error} --leave-out replaces its list."
        ) from error


def _named_by(condition: str, data: Dataset) -> list[str]:
    labels = {str(name): column for name, column in data.labels.items()}
    label = max((name for name in labels if condition.startswith(f"{name}=")), key=len, default="")
    if not label:
        raise InputError(
            f"--leave-out-where {condition} names no label. Write LABEL=VALUE. The labels are: "
            f"{valid.listing(labels, most=12) or 'none'}."
        )
    column, value = labels[label], condition[len(label) + 1 :]
    is_number = column.dtype.kind in "iuf"
    wanted = pd.to_numeric(value, errors="coerce") if is_number else value
    matches = ((column if is_number else column.astype("string")) == wanted).fillna(False)
    if not matches.any():
        values = valid.listing(column.dropna().unique())
        raise InputError(f"No observation has {condition}. Give one of {values}.")
    return [name for name, match in zip(data.sample_names, matches, strict=True) if match]
