"""Fit a file and print a summary. With --out, also write tables, figures and a report."""

import argparse
import os
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from spca_core import validation as valid
from spca_core.analysis.projection import project, read_alike
from spca_core.api import fit
from spca_core.cli import cluster
from spca_core.cli.fit_flags import MEGABYTE, add_flags
from spca_core.cli.fit_setup import applicable, in_place_of, kept, requested
from spca_core.data.dataset import Dataset
from spca_core.data.intake import as_dataset
from spca_core.data.simulation import draw
from spca_core.errors import InputError
from spca_core.export.sourced import NewData, SourcedResult
from spca_core.export.summary import printable, summary
from spca_core.limits import Limits
from spca_core.readers import ReadOptions, read
from spca_core.readers.examples import EXAMPLES
from spca_core.settings import Settings
from spca_core.setups import SIMULATION, Setup
from spca_core.studies.suggest import advise


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_flags(parser)


def run(options: argparse.Namespace) -> None:
    try:
        _run(options)
    except InputError as error:  # whose message may quote the file
        raise InputError(printable(error)) from error


def _run(options: argparse.Namespace) -> None:
    limits = _limits(options)
    setup, stated = requested(options, limits)
    if cluster.is_wanted(options, limits):
        with cluster.on_cluster(options, setup.read_options) as data:
            _fit(data, setup, stated, options, limits)
    else:
        sheet = getattr(options, "sample_sheet", None)
        _fit(_dataset(setup, options.files, sheet, limits), setup, stated, options, limits)


def _fit(
    data: Dataset, setup: Setup, stated: dict[str, Any], options: argparse.Namespace, limits: Limits
) -> None:
    sheet, second = getattr(options, "sample_sheet", None), getattr(options, "project", None)
    data = kept(data.with_groups(dict(setup.groups)), setup, options)
    setup = replace(setup, left_out=tuple(data.left_out.sample_names) if data.left_out else ())
    new = second and _read_second(second, data, setup, limits)  # a bad file need not wait for a fit
    reasons = {}
    with _progress() as show:
        if options.auto:
            advice = advise(as_dataset(data, limits=limits), show)
            stated = in_place_of(advice.get("n_nonzero"), stated)
            taken = applicable(advice, stated)
            setup = replace(setup, settings=Settings(**taken, **stated))
            reasons = {name: advice.reasons[name] for name in taken}
        show(1.0, "Fitting…")
        result = fit(data, **vars(setup.settings), limits=limits)
    sourced = SourcedResult(
        result,
        setup,
        _data_path(options.files),
        sheet and _whole_path(sheet),
        limits,
        new and NewData(project(result, new[0]), _whole_path(options.project), new[1]),
        reasons,
    )
    _say(summary(sourced))
    if options.out:
        inputs = [*options.files, sheet, second, options.settings]
        _export(sourced, options.out.expanduser(), inputs)


@contextmanager
def _progress() -> Iterator[Callable[[float, str], None]]:
    """One line that is written over and then wiped. A pipe or a log gets nothing."""

    def show(_: float, doing: str) -> None:
        if sys.stderr.isatty():
            print(f"\r{doing:60}\r", end="", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        show(1.0, "")


def _read_second(
    path: Path, fitted: Dataset, setup: Setup, limits: Limits
) -> tuple[Dataset, ReadOptions]:
    def read_with(options: ReadOptions) -> Dataset:
        return read(path, **vars(options), limits=limits)

    return read_alike(fitted, read_with, setup.read_options)


def _limits(options: argparse.Namespace) -> Limits:
    return Limits(
        cells=valid.integer("--max-cells", options.max_cells, 1, 10**15),
        m=valid.integer("--max-m", options.max_m, 1),
        file_bytes=valid.integer("--max-file-mb", options.max_file_mb, 1) * MEGABYTE,
        unpacked_bytes=valid.integer("--max-unpacked-mb", options.max_unpacked_mb, 1) * MEGABYTE,
    )


def _dataset(setup: Setup, paths: list[Path], sheet: Path | None, limits: Limits) -> Dataset:
    if paths:
        source: Any = paths if len(paths) > 1 else paths[0]
        return read(source, **vars(setup.read_options), sample_sheet=sheet, limits=limits)
    if setup.source == SIMULATION:
        return draw(setup.simulation, limits)
    return EXAMPLES[setup.source].load()


def _data_path(paths: list[Path]) -> str | tuple[str, ...] | None:
    whole = tuple(map(_whole_path, paths))
    return whole if len(whole) > 1 else next(iter(whole), None)


def _whole_path(path: Path) -> str:
    return str(path.expanduser().resolve())


def _say(text: str) -> None:
    """A console that lacks a letter gets a question mark, not a traceback."""
    encoding = sys.stdout.encoding or "utf-8"
    try:
        print(text.encode(encoding, errors="replace").decode(encoding), end="", flush=True)
    except BrokenPipeError:  # a reader such as head has had enough, but the files are still wanted
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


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
