"""The files of an archive, a folder or a list as one table, where they belong together."""

import re
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import PurePosixPath

import numpy as np
import pandas as pd

from spca_core.data.dataset import Dataset
from spca_core.errors import InputError
from spca_core.readers import assembly, programs, vocabulary
from spca_core.readers.formats import read_table
from spca_core.readers.formats.annotated import read_tenx, tenx_folders
from spca_core.readers.formats.packing import MOST_FILES, Archive, choose_member, natural_key
from spca_core.readers.grid import NUMBER, Grid
from spca_core.readers.layout.body import describe_body
from spca_core.readers.layout.draft import find_layout
from spca_core.readers.options import ReadOptions
from spca_core.readers.parts import Part, choose_unsaid, table_of_parts
from spca_core.readers.sequences import is_counter, is_distinct, is_ordered, is_whole
from spca_core.readers.spectra import LAYOUT_OPTIONS, gather_spectra
from spca_core.readers.table import Job, Table
from spca_core.readers.wording import counted, listed, quoted

ALL_FILES = "all files"
_EVERY_COLUMN = "every column"
_MOST_COLUMNS = 12
_MOST_UNREADABLE = 20
_MOST_NOTES = 8
_MEASURE = re.compile(r"(?i)count|reads|abs|intens|transm|reflect|processed")
# What the whole table's own notes will say.
_SAID_AGAIN = re.compile(r"features_in_rows|^Missing:|lie on an axis|names the rows")


@dataclass(frozen=True)
class _File:
    """A member as read. `in_columns` says how its observations stood."""

    path: str
    part: Part
    in_columns: bool
    notes: list[str]

    @property
    def is_one_observation(self) -> bool:
        return bool(self.part.values.shape[0] == 1)

    @property
    def is_narrow(self) -> bool:
        """Whether it may be one observation measured in a few ways, as in TPM and in reads."""
        return self.in_columns and self.part.values.shape[0] <= _MOST_COLUMNS


def combine(archive: Archive, job: Job) -> Table | str:
    """The members as one table, or else the name of the one member to read."""
    paths = archive.data_files
    if folders := tenx_folders(paths):
        return _tenx(archive, folders, job)
    if not job.awaits_table or job.wanted_table.startswith(ALL_FILES):
        _narrow_to_sample_files(archive, job)
    may_join = 1 < len(archive.data_files) <= MOST_FILES
    if not may_join or not (archive.is_chosen or _one_for_each(archive, job)):
        return choose_member(archive, job)
    if job.awaits_table and not f"{job.wanted_table} / ".startswith(f"{ALL_FILES} / "):
        names = [ALL_FILES, *paths]
        return names[job.choose("file", names, 1)]
    files, failures = _read_all(archive, job)
    single = [file for file in files if file.is_one_observation]
    if 2 * len(single) > len(files):
        failures |= {f.path: "It holds a whole table." for f in files if not f.is_one_observation}
        files = single
    if len(files) < 2:
        return choose_member(archive, job)
    before = replace(job, notes=job.notes.copy(), tables=job.tables.copy())
    try:
        return _together(files, failures, paths, job)
    except InputError as error:
        if job.awaits_table or len(files) > 2:
            raise
        vars(job).update(vars(before))  # Two tables may well be the data and their sample sheet.
        job.notes.append(str(error))
        return choose_member(archive, job)


def _narrow_to_sample_files(archive: Archive, job: Job) -> None:
    paths = archive.data_files
    for ending in programs.SAMPLE_FILES:
        found = [path for path in paths if path.removesuffix(".gz").endswith(ending)]
        if 1 < len(found) < len(paths):
            others = counted(len(paths) - len(found), "other file")
            job.notes.append(f"Read the files that end in {quoted(ending)}, and left out {others}.")
            archive.data_files = found
            return


def _tenx(archive: Archive, folders: dict[str, tuple[str, str]], job: Job) -> Table | str:
    """The three files count as one. Called cells come before all barcodes."""
    lists = {path for pair in folders.values() for path in pair}
    paths = [path for path in archive.data_files if path not in lists]
    first = min(folders, key=lambda path: "raw" in path.lower())
    path = paths[job.choose("archive member", paths, paths.index(first))]
    if path not in folders:
        return path
    matrix, features, barcodes = (archive.read(name, job) for name in (path, *folders[path]))
    return read_tenx(matrix, features, barcodes, job)


def _one_for_each(archive: Archive, job: Job) -> bool:
    """Whether typical members hold one observation each, and no larger table outweighs them."""
    paths = sorted(archive.data_files, key=archive.sizes.__getitem__)
    sizes = [archive.sizes[path] for path in paths]
    if sizes[-1] > 3 * sum(sizes[:-1]):
        return False
    probes = []
    for path in dict.fromkeys(paths[len(paths) * quarter // 4] for quarter in (2, 1, 3)):
        with suppress(InputError):
            probes.append(_read(archive, path, job))
            if not (probes[-1].is_one_observation or probes[-1].is_narrow or len(paths) > 3):
                return False
        if sum(probe.is_one_observation for probe in probes) > 1:
            break
    if sum(probe.is_one_observation for probe in probes) < 2:
        return len(paths) > 2 and len(probes) > 1 and _have_same_columns(probes)
    if sizes[-1] > sum(sizes[:-1]):
        with suppress(InputError):
            return _read(archive, paths[-1], job).is_one_observation
    return True


def _have_same_columns(files: list[_File]) -> bool:
    names = files[0].part.sample_names
    return all(file.is_narrow and file.part.sample_names == names for file in files)


def _read_all(archive: Archive, job: Job) -> tuple[list[_File], dict[str, str]]:
    files: list[_File] = []
    failures, cells = dict.fromkeys(archive.empty_files, "The file is empty."), 0
    most_failures = len(failures) + _MOST_UNREADABLE
    paths = archive.data_files
    for path in paths if archive.is_chosen else sorted(paths, key=natural_key):
        try:
            file = _read(archive, path, job)
        except InputError as error:
            archive.check_total(job)
            failures[path] = str(error)
            if len(failures) > most_failures:
                raise InputError(
                    f"Many files cannot be read, as {quoted(path)}. {error}"
                ) from error
            continue
        job.limits.check_cells(cells := cells + file.part.values.size)
        if files and (last := files[-1].part).keys == file.part.keys:  # One copy serves all.
            shared = replace(file.part, keys=last.keys, feature_labels=last.feature_labels)
            file = replace(file, part=shared)
        files.append(file)
    return files, failures


def _read(archive: Archive, path: str, job: Job) -> _File:
    own = Job(replace(job.options, table=None), job.limits)
    table = read_table(archive.read(path, job), own, _no_archive)
    table = gather_spectra(table, own) or table
    if not isinstance(table.grid, Grid):
        data = assembly.sparse_dataset(table, path, own)
    else:
        own.options = _as_one_column(table, own.options)
        data = assembly.dense_dataset(table, find_layout(table, own), path, own)
    in_columns = bool(own.used.features_in_rows)
    if data.p == 1 < data.n and isinstance(data.values, np.ndarray):
        part = Part(values=data.values.T, name=path, keys=_given(data.sample_names, "observation"))
        return _File(path, part, not in_columns, data.notes)
    return _File(path, _part(data), in_columns, data.notes)


def _no_archive(archive: Archive, job: Job) -> str:
    raise InputError("It is an archive itself.")


def _as_one_column(table: Table, options: ReadOptions) -> ReadOptions:
    """Keys beside one column of values need no guess, whatever their headings suggest."""
    grid = table.grid
    data = np.flatnonzero(grid.figures)
    if table.is_matrix:
        is_pair = grid.width == 2 and grid.height > 4 and is_ordered(grid.numbers[:, 0])
        columns, rows = [0, 1] if is_pair else [], data
    elif len(data) > 2:
        body = describe_body(grid, data)
        columns, rows = body.columns.tolist(), data[data > body.first]
    else:
        return options
    if len(columns) == 3 and is_counter(
        grid.numbers[rows[:50], columns[0]] - grid.numbers[rows[:1], columns[0]]
    ):
        columns = columns[1:] if is_ordered(grid.numbers[rows[:50], columns[1]]) else columns
    if len(columns) != 2 or options.name_column is not None:
        return options
    keys = grid.numbers[rows[grid.kinds[rows, columns[0]] == NUMBER], columns[0]]
    are_words = 2 * len(keys) < len(rows)
    if not (are_words or is_ordered(keys) or (is_whole(keys) and is_distinct(keys))):
        return options
    key, values = (f"column {column + 1}" for column in columns)
    if not are_words and options.label_rows is None:  # No point of a spectrum is a label.
        options = replace(options, label_rows=())
    return replace(options, name_column=key, feature_columns=(values,), features_in_rows=True)


def _given(names: list[str], noun: str) -> list[str] | None:
    return None if names[0] == f"{noun} 1" and names[-1] == f"{noun} {len(names)}" else names


def _part(data: Dataset) -> Part:
    is_single = data.values.shape[0] == 1
    return Part(
        values=data.values,
        name=data.name,
        keys=_given(data.feature_names, "feature"),
        axis=data.axis,
        title=data.axis_name,
        unit=(_given(data.sample_names, "observation") or [""])[0] if is_single else "",
        sample_names=None if is_single else data.sample_names,
        labels=data.labels,
        feature_labels=data.feature_labels,
    )


def _together(files: list[_File], failures: dict[str, str], paths: list[str], job: Job) -> Table:
    choose_unsaid([ALL_FILES, *paths], job)
    parts = [file.part for file in files]
    if not files[0].is_one_observation and _have_same_columns(files):
        parts = _one_column(parts, job)
    names, folders = _names([file.path for file in files])
    repeats = len({tuple((part.sample_names or [])[:3]) for part in parts}) < len(parts)
    for index, (part, name) in enumerate(zip(parts, names, strict=True)):
        about = {"folder": folders[index]} if 1 < len(set(folders)) < len(parts) else {}
        own = part.sample_names
        if own:
            about["file"] = name
            own = [f"{name}: {each}" for each in own] if repeats else own
        labels = part.labels.assign(**about) if about else part.labels
        parts[index] = replace(part, name=name, sample_names=own, labels=labels)
    table = table_of_parts(parts, "file", job, in_columns=files[0].in_columns)
    for reason in list(dict.fromkeys(failures.values()))[:_MOST_NOTES]:
        job.notes.append(
            f"Left out {listed([p for p in failures if failures[p] == reason])}. {reason}"
        )
    if len(set(failures.values())) > _MOST_NOTES:
        job.notes.append(f"All the files left out: {listed(list(failures), 40)}.")
    job.notes += _notes(files)
    job.options = replace(job.options, **dict.fromkeys(LAYOUT_OPTIONS))  # The files have had them.
    return table


def _one_column(parts: list[Part], job: Job) -> list[Part]:
    names = parts[0].sample_names or []
    if not _given(names, "observation"):
        names = [f"values {number}" for number in range(1, len(names) + 1)]
    are_samples = vocabulary.share(vocabulary.looks_like_sample, names) > 0.5
    usual = next((index for index, name in enumerate(names) if _MEASURE.search(name)), 0)
    is_open = not job.awaits_table
    chosen = job.choose("column", [*names, _EVERY_COLUMN], len(names) if are_samples else usual)
    if is_open:
        job.notes.append("Which column of each file is meant is ambiguous (option table).")
    if chosen == len(names):
        return parts
    return [
        replace(
            part, values=part.values[[chosen]], sample_names=None, labels=pd.DataFrame(index=[0])
        )
        for part in parts
    ]


def _names(paths: list[str]) -> tuple[list[str], list[str]]:
    """The shortest of these that tells the files apart, and each file's folder."""
    files = [PurePosixPath(re.sub(r"(?i)\.(gz|bz2|xz)$", "", path)) for path in paths]
    stems = [file.name if file.suffix[1:].isdigit() else file.stem for file in files]
    folders = [file.parent.name for file in files]
    both = [f"{folder}/{stem}".lstrip("/") for folder, stem in zip(folders, stems, strict=True)]
    return next((n for n in (stems, folders, both) if len(set(n) - {""}) == len(n)), paths), folders


def _notes(files: list[_File]) -> list[str]:
    """Each kind of note once, with the files of which it was said. The rare ones matter most."""
    kinds: dict[str, list[tuple[str, str]]] = defaultdict(list)
    for file in files:
        for note in file.notes:
            is_doubt = "ambiguous" in note and not file.is_one_observation
            if is_doubt or not _SAID_AGAIN.search(note):
                kinds[re.sub(r'"[^"]*"', "", note)].append((file.path, note))
    notes = []
    for said in sorted(kinds.values(), key=len)[:_MOST_NOTES]:
        where = "Every file" if len(said) == len(files) else listed([path for path, _ in said], 2)
        notes.append(f"{where}: {said[0][1]}")
    return notes
