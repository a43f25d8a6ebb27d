"""Put the measurements and their margins together as a Dataset."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from spca_core.data.dataset import Dataset, numbered
from spca_core.errors import InputError
from spca_core.readers import square, vocabulary
from spca_core.readers.corner import HEIGHT, WIDTH, Corner, Role
from spca_core.readers.grid import Indices, spell_numbers
from spca_core.readers.layout.draft import Layout
from spca_core.readers.layout.orientation import matrix_orientation, stated_orientation
from spca_core.readers.layout.pivot import Side
from spca_core.readers.margins import Margin, read_labels, unique_names
from spca_core.readers.missing import mark_missing
from spca_core.readers.table import Job, Table
from spca_core.readers.values import read_values
from spca_core.readers.wording import counted, quoted

_DENSE_ONLY = (
    "skip_rows",
    "skip_footer",
    "header_rows",
    "name_column",
    "label_columns",
    "label_rows",
    "ignore_columns",
    "block",
    "pivot",
    "pivot_observations",
    "pivot_features",
    "pivot_values",
    "covariance",
    "n_samples",
)


def dense_dataset(table: Table, layout: Layout, name: str, job: Job) -> Dataset:
    """Build the data set. This spends the grid, so it comes last."""
    if pivot := layout.pivot:
        samples, features = (_side(layout, s, job) for s in (pivot.observations, pivot.features))
    else:
        down, across = _margins(table, layout, job)
        samples, features = (across, down) if layout.features_in_rows else (down, across)
    values = read_values(layout, job, is_matrix=table.is_matrix)
    values, samples, features, is_covariance = square.settle(values, samples, features, job)
    dataset = _dataset(values, samples, features, name, job)
    return replace(dataset, is_covariance=is_covariance, covariance_n=job.used.n_samples)


def _side(layout: Layout, side: Side, job: Job) -> Margin:
    parts = [layout.grid.column(column, side.firsts) for column in side.key]
    labelled = [*side.key, *side.labels] if len(side.key) > 1 else side.labels
    labels = read_labels(layout.grid, side.firsts, {layout.references[c]: c for c in labelled})
    names = [" ".join(filter(None, cells)) for cells in zip(*parts, strict=True)]
    spellings: dict[str, str] = {}
    for name in names:
        if (first := spellings.setdefault(name.casefold().rstrip("."), name)) != name:
            job.notes.append(
                f"Kept {quoted(first)} and {quoted(name)} apart, though nearly the same."
            )
            break
    return Margin(names, layout.header[side.key[0]], labels)


def _margins(table: Table, layout: Layout, job: Job) -> tuple[Margin, Margin]:
    """What is known of the rows, and of the columns."""
    grid = layout.grid
    corner, row_names = table.row_title, _pick(table.row_names, layout.rows)
    if layout.name_column is not None:
        corner = layout.header[layout.name_column]
        row_names = grid.column(layout.name_column, layout.rows)
    header = table.column_names if layout.header_row is None else layout.header
    column_names = _pick(header, layout.columns)
    absent = table.known.missing_values or ()
    down = Margin(row_names, corner, read_labels(grid, layout.rows, layout.label_columns, absent))
    # A corner cell such as "Sample/Wavelength" heads both sides.
    title = re.sub(r"^[^/\\(]{3,}[/\\]\s*", "", corner) if vocabulary.names_axis(corner) else ""
    label_rows = read_labels(grid.transposed(), layout.columns, layout.label_rows, absent)
    for labels in (down.labels, label_rows):
        _fill_merged(labels, job)
    return (
        down.with_labels(_part(table.row_labels, layout.rows)),
        Margin(column_names, title, label_rows).with_labels(
            _part(table.column_labels, layout.columns)
        ),
    )


def _fill_merged(labels: pd.DataFrame, job: Job) -> None:
    """Merged cells hold their word once, at the start of each of a few runs of like length."""
    for name in [name for name, dtype in labels.dtypes.items() if dtype.kind == "O"]:
        starts = np.flatnonzero(labels[name].notna())
        runs = np.diff(starts, append=len(labels))
        is_merged = len(starts) > 1 and starts[0] == 0 and 1 < runs.min() >= runs.max() / 3
        if is_merged and labels[name].nunique() == len(starts):
            labels[name] = labels[name].ffill()
            job.notes.append(f"Filled the gaps in {quoted(str(name))} as those of merged cells.")


def sparse_dataset(table: Table, name: str, job: Job) -> Dataset:
    if refused := [option for option in _DENSE_ONLY if getattr(job.options, option)]:
        raise InputError(f"A sparse matrix is read whole. Leave out the option {refused[0]}.")
    orientation = stated_orientation(table, job) or matrix_orientation(table)
    job.use(features_in_rows=orientation.features_in_rows)
    job.notes.append(orientation.note)
    height, width = (pd.DataFrame(index=pd.RangeIndex(length)) for length in table.grid.shape)
    down = Margin(table.row_names, table.row_title, height).with_labels(table.row_labels)
    across = Margin(table.column_names, "", width).with_labels(table.column_labels)
    matrix = table.grid.T.tocsr() if orientation.features_in_rows else table.grid.copy()
    matrix.data = mark_missing(matrix.data, job)
    samples, features = (across, down) if orientation.features_in_rows else (down, across)
    return _dataset(matrix, samples, features, name, job)


def sparse_corner(table: Table) -> Corner:
    cells = [spell_numbers(row) for row in table.grid[:HEIGHT, :WIDTH].toarray()]
    return Corner(cells, [[Role.numbers] * len(row) for row in cells])


def _pick(names: list[str] | None, indices: Indices) -> list[str] | None:
    return None if names is None else [names[index] for index in indices.tolist()]


def _part(labels: pd.DataFrame, indices: Indices) -> pd.DataFrame:
    return labels.iloc[indices] if len(labels.columns) else labels


def _dataset(values: object, samples: Margin, features: Margin, name: str, job: Job) -> Dataset:
    axis, axis_name = features.axis(job.used.decimal or ".")
    feature_names = features.names
    if feature_names is None and axis is not None:
        feature_names = spell_numbers(np.round(axis, 6))
    dataset = Dataset(
        values=values,
        sample_names=_names(samples.names, len(samples.labels), "observation", job),
        feature_names=_names(feature_names, len(features.labels), "feature", job),
        labels=samples.labels,
        feature_labels=features.labels,
        axis=axis,
        axis_name=axis_name,
        notes=job.notes,
        name=name,
    )
    if axis is not None:
        job.notes.append(f"The features lie on an axis from {axis[0]:g} to {axis[-1]:g}.")
    if missing := dataset.n_missing:
        share = missing / (dataset.n * dataset.p)
        job.notes.append(f"Missing: {counted(missing, 'value')} ({100 * share:.2g}% of all).")
    return dataset


def _names(found: list[str] | None, count: int, noun: str, job: Job) -> list[str]:
    if found is None:
        return numbered(noun, count)
    if not all(found):
        found = [name or f"{noun} {number}" for number, name in enumerate(found, start=1)]
    names = unique_names(found)
    if names != found:
        repeats = sum(new != old for new, old in zip(names, found, strict=True))
        job.notes.append(f'Numbered {counted(repeats, f"repeated {noun} name")}, as in "name (2)".')
    return names
