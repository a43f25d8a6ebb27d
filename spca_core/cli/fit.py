"""Fit a file and print a summary. With --out, also write tables, figures and a report."""

import argparse
import sys
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from spca_core import validation as valid
from spca_core.api import fit
from spca_core.cli.fit_flags import MEGABYTE, add_flags, given
from spca_core.data.dataset import Dataset
from spca_core.data.simulation import draw
from spca_core.errors import InputError
from spca_core.export import settings_file
from spca_core.export.sourced import SourcedResult
from spca_core.export.summary import printable, summary
from spca_core.limits import Limits
from spca_core.readers import ReadOptions, read
from spca_core.readers.examples import EXAMPLES
from spca_core.settings import Settings
from spca_core.setups import FILE, SIMULATION, Setup


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_flags(parser)


def run(options: argparse.Namespace) -> None:
    try:
        _run(options)
    except InputError as error:  # whose message may quote the file
        raise InputError(printable(error)) from error


def _run(options: argparse.Namespace) -> None:
    limits = _limits(options)
    setup = _setup(options, limits)
    sheet = getattr(options, "sample_sheet", None)
    data = _dataset(setup, options.files, sheet, limits).with_groups(dict(setup.groups))
    data = _kept(data, setup, options)
    setup = replace(setup, left_out=tuple(data.left_out.sample_names) if data.left_out else ())
    result = fit(data, **vars(setup.settings), limits=limits)
    sourced = SourcedResult(
        result, setup, _data_path(options.files), sheet and _whole_path(sheet), limits
    )
    _say(summary(sourced))
    if options.out:
        _export(sourced, options.out.expanduser(), [*options.files, sheet, options.settings])


def _limits(options: argparse.Namespace) -> Limits:
    return Limits(
        cells=valid.integer("--max-cells", options.max_cells, 1, 10**15),
        m=valid.integer("--max-m", options.max_m, 1),
        file_bytes=valid.integer("--max-file-mb", options.max_file_mb, 1) * MEGABYTE,
        unpacked_bytes=valid.integer("--max-unpacked-mb", options.max_unpacked_mb, 1) * MEGABYTE,
    )


def _setup(options: argparse.Namespace, limits: Limits) -> Setup:
    setup = Setup(source=FILE, settings=Settings())
    if options.settings:
        setup = settings_file.from_json(_settings_content(options.settings), limits)
    changes, overrides = given(options, Settings), given(options, ReadOptions)
    if "gamma" in changes:  # a saved budget would leave it without effect
        changes.setdefault("n_nonzero", None)
    if not options.files and setup.source == FILE:
        raise InputError(
            "There is no data. Name a FILE, or --settings for a simulation or example."
        )
    if not options.files and (overrides or "sample_sheet" in options):
        raise InputError("The flags for reading need a FILE. Name one, or leave them out.")
    if options.files and setup.source != FILE:  # all but the settings is about other data
        setup = Setup(source=FILE, settings=setup.settings)
    return replace(
        setup,
        settings=replace(setup.settings, **changes),
        read_options=replace(setup.read_options, **overrides),
    )


def _settings_content(path: Path) -> bytes:
    try:
        with path.expanduser().open("rb") as file:
            return file.read(settings_file.MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot open {path}: {error.strerror}. Check the path.") from error


def _dataset(setup: Setup, paths: list[Path], sheet: Path | None, limits: Limits) -> Dataset:
    if paths:
        source: Any = paths if len(paths) > 1 else paths[0]
        return read(source, **vars(setup.read_options), sample_sheet=sheet, limits=limits)
    if setup.source == SIMULATION:
        return draw(setup.simulation, limits)
    return EXAMPLES[setup.source].load()


def _kept(data: Dataset, setup: Setup, options: argparse.Namespace) -> Dataset:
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


def _data_path(paths: list[Path]) -> str | tuple[str, ...] | None:
    whole = tuple(map(_whole_path, paths))
    return whole if len(whole) > 1 else next(iter(whole), None)


def _whole_path(path: Path) -> str:
    return str(path.expanduser().resolve())


def _say(text: str) -> None:
    """A console that lacks a letter gets a question mark, not a traceback."""
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, errors="replace").decode(encoding), end="", flush=True)


def _export(sourced: SourcedResult, folder: Path, inputs: list[Path | None]) -> None:
    from spca_core.export.bundle import OCCASIONAL, bundle  # loads Plotly

    files = bundle(sourced)
    _write(files, folder, inputs)
    _say(f"\nWrote {len(files)} files to {printable(folder)}; start with report.html.\n")
    ours = [*folder.glob("figures/*"), *filter(Path.exists, map(folder.joinpath, OCCASIONAL))]
    if stale := [path.name for path in ours if path.relative_to(folder).as_posix() not in files]:
        _say(f"These files are not from this fit: {printable(valid.listing(sorted(stale)))}.\n")


def _write(
    files: Mapping[str, Callable[[], bytes]], folder: Path, inputs: list[Path | None]
) -> None:
    """An earlier run's files are replaced, but an input is never changed."""
    sources = [path.expanduser() for path in inputs if path]
    try:
        clashes = {
            name
            for name in files
            if (folder / name).exists() and any(map((folder / name).samefile, sources))
        }
        for name in clashes:
            if (folder / name).read_bytes() != files[name]():
                raise InputError(
                    f"Writing {folder / name} would overwrite an input. Choose another --out."
                )
        for name, build in files.items():
            if name not in clashes:
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                (folder / name).write_bytes(build())
    except OSError as error:
        raise InputError(
            f"Cannot write to {folder}: {error.strerror}. Choose another --out."
        ) from error
