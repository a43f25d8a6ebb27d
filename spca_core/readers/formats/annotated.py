"""Formats that keep names and labels beside the values: AnnData, 10x, BIOM, R and SPSS."""

import re
from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from spca_core.errors import InputError
from spca_core.readers.formats.decoding import decode
from spca_core.readers.formats.isolation import run_isolated
from spca_core.readers.formats.spreadsheets import table_of_frame, tidy
from spca_core.readers.formats.variables import as_matrix, orientation_by_labels
from spca_core.readers.grid import grid_of_numbers
from spca_core.readers.margins import unique_names
from spca_core.readers.number_format import is_figure
from spca_core.readers.options import ReadOptions
from spca_core.readers.table import Job, Table
from spca_core.readers.wording import counted, listed

_TENX_MATRIX = re.compile(r"(.*)matrix\.mtx(\.gz)?")
_ALL_KINDS = "all features"


def read_hdf5(content: bytes, job: Job) -> Table:
    # Its arrays are compressed one by one, so time and memory are those of a larger file.
    size = min(10 * len(content), job.limits.unpacked_bytes)
    stored = run_isolated("hdf5", "HDF5 file", content, size, job)
    job.choose("matrix", stored["tables"], stored["chosen"])
    return _one_kind_of_feature(_table(stored, job), job)


def is_biom(content: bytes) -> bool:
    return re.match(rb"\s*\{", content) is not None and b'"matrix_type"' in content


def read_biom(content: bytes, job: Job) -> Table:
    """Version 1, which is JSON. Version 2 is HDF5."""
    stored = run_isolated("biom", "BIOM file", content, len(content), job)
    return _table(stored, job)


def read_r(content: bytes, job: Job) -> Table:
    stored = run_isolated("r_objects", "R file", content, 2 * len(content), job)
    job.choose("R object", stored["tables"], stored["chosen"])
    if stored["values"] is None:
        return _table_of_columns(stored["rows"]["labels"], stored["rows"]["names"], job)
    table = _table(stored, job)
    if described := [*table.row_labels, *table.column_labels]:
        job.notes.append(f"Took {listed(described)} as labels, by their names or lengths.")
    if stored["features_in_rows"] is not None:
        return table
    known = ReadOptions(
        features_in_rows=orientation_by_labels(table.row_labels, table.column_labels)
    )
    table = replace(table, known=known, orientation_reason="the objects beside it say so")
    if described or table.column_names is None or sparse.issparse(table.grid):
        return table
    # With headings alone a matrix is like any table: its columns may be classes or correlations.
    frame = pd.DataFrame(table.grid.numbers, columns=table.column_names)
    return _table_of_frame(frame, table.row_names, job)


def read_spss(content: bytes, job: Job) -> Table:
    variables = run_isolated("spss", "SPSS file", content, 10 * len(content), job)
    if coded := sum(variable["has_missing_codes"] for variable in variables):
        job.notes.append(f"Applied the missing-value codes of {counted(coded, 'variable')}.")
    if classes := _spss_classes(variables, job.options):
        job.notes.append(
            f"Read {listed(classes)} as their value labels, not their codes (option "
            "feature_columns)."
        )
    columns = []
    for variable in variables:
        values, words = variable["values"], dict(variable["value_labels"])
        if variable["name"] in classes:
            values = [words.get(code, None if np.isnan(code) else f"{code:g}") for code in values]
        columns.append((variable["name"], values))
    table = _table_of_columns(columns, None, job)
    descriptions = [tidy(variable["description"]) for variable in variables]
    about = pd.DataFrame({"description": descriptions} if any(descriptions) else {})
    known = replace(table.known, features_in_rows=False)
    reason = "SPSS keeps a row for each case"
    return replace(table, column_labels=about, known=known, orientation_reason=reason)


def _spss_classes(variables: list[Any], options: ReadOptions) -> list[str]:
    """Variables whose codes only stand for words. Items that share one scale are measurements."""
    numeric = [variable for variable in variables if isinstance(variable["values"], np.ndarray)]
    scales = Counter(str(variable["value_labels"]).lower() for variable in numeric)

    def is_class(variable: Any) -> bool:
        values, words = variable["values"], dict(variable["value_labels"])
        if variable["is_ordinal"] or scales[str(variable["value_labels"]).lower()] > 2 or not words:
            return False
        is_worded = not all(map(is_figure, words.values()))
        return is_worded and bool((np.isin(values, list(words)) | np.isnan(values)).all())

    found = [variable["name"] for variable in numeric if is_class(variable)]
    found = found if len(numeric) - len(found) >= 2 else []
    asked = [
        v["name"]
        for v in numeric
        if v["value_labels"] and v["name"] in (options.label_columns or ())
    ]
    return [
        name for name in dict.fromkeys(found + asked) if name not in (options.feature_columns or ())
    ]


def tenx_folders(names: list[str]) -> dict[str, tuple[str, str]]:
    """Each 10x matrix among these files, with its list of features and its list of barcodes."""
    folders, present = {}, set(names)
    for match in filter(None, map(_TENX_MATRIX.fullmatch, names)):
        features, barcodes = (
            [
                name
                for kind in kinds
                for end in ("", ".gz")
                if (name := f"{match[1]}{kind}.tsv{end}") in present
            ]
            for kinds in (("features", "genes"), ("barcodes",))
        )
        if features and barcodes:
            folders[match[0]] = features[0], barcodes[0]
    return folders


def read_tenx(matrix: bytes, features: bytes, barcodes: bytes, job: Job) -> Table:
    def columns(content: bytes) -> list[list[str]]:
        text = decode(content, Job(ReadOptions(), job.limits))
        job.check_side(text.count(b"\n"))
        rows = [line.split("\t", 3)[:3] for line in text.decode().split("\n") if line]
        return [list(column) for column in zip(*rows, strict=False)] or [[]]

    about = dict(zip(("id", "name", "feature_type"), columns(features), strict=False))
    text = decode(matrix, job)
    stored = {
        "values": run_isolated("matrix_market", "Matrix Market file", text, len(text), job),
        "rows": {"names": about.pop("name" if "name" in about else "id"), "labels": about.items()},
        "columns": {"names": columns(barcodes)[0], "labels": []},
        "features_in_rows": True,
        "reason": "10x matrices are stored that way",
    }
    return _one_kind_of_feature(_table(stored, job), job)


def _one_kind_of_feature(table: Table, job: Job) -> Table:
    """10x puts genes, antibodies and peaks in one matrix, though their counts are not alike."""
    kinds = table.row_labels.get("feature_type") if table.known.features_in_rows else None
    if kinds is None or kinds.nunique() < 2 or not sparse.issparse(table.grid):
        return table
    choices = [*map(str, kinds.unique()), _ALL_KINDS]
    kind = choices[job.choose("features of type", choices, 0)]
    rows = np.flatnonzero((kinds == kind) | (kind == _ALL_KINDS))
    names = table.row_names and [table.row_names[row] for row in rows]
    labels = table.row_labels.iloc[rows]
    return replace(table, grid=table.grid[rows], row_names=names, row_labels=labels)


def _table(stored: dict[str, Any], job: Job) -> Table:
    if stored["values"].dtype.kind not in "biuf" or 0 in stored["values"].shape:
        raise InputError("The matrix is empty, or not of real numbers. Save one that holds data.")
    matrix = as_matrix(stored["values"], job)
    row_names, row_labels = _side(stored["rows"], matrix.shape[0], "row")
    column_names, column_labels = _side(stored["columns"], matrix.shape[1], "column")
    return Table(
        grid=matrix if sparse.issparse(matrix) else grid_of_numbers(matrix),
        known=ReadOptions(features_in_rows=stored["features_in_rows"]),
        orientation_reason=stored["reason"],
        row_names=row_names,
        column_names=column_names,
        row_labels=row_labels,
        column_labels=column_labels,
        is_matrix=True,
    )


def _side(side: dict[str, Any], length: int, noun: str) -> tuple[list[str] | None, pd.DataFrame]:
    labels = _frame(side["labels"], length, noun)
    if side["names"] is None:
        return None, labels
    names = _names(_frame([("", side["names"])], length, noun)[""])
    only_count = all(name == str(number) for number, name in enumerate(names))
    return None if only_count else names, labels


def _names(values: "pd.Series[Any]") -> list[str]:
    return [str(name) for name in values.astype(object).where(values.notna(), "")]


def _frame(columns: Any, length: int, noun: str) -> pd.DataFrame:
    names = unique_names(tidy(name) for name, _ in columns)
    values = [_column(values) for _, values in columns]
    if odd := [len(column) for column in values if len(column) != length]:
        raise InputError(
            f"The matrix has {counted(length, noun)}, but there are names or labels for "
            f"{odd[0]:,}. The parts are damaged or do not belong together: get them again."
        )
    return pd.DataFrame(dict(zip(names, values, strict=True)))


def _column(values: Any) -> Any:
    """Numbers, words, or codes with their levels, which become words."""
    if isinstance(values, dict):
        levels = np.array([*_names(pd.Series(_column(values["levels"]))), None], dtype=object)
        codes = np.asarray(values["codes"])
        if codes.dtype.kind not in "iu" or ((codes < -1) | (codes >= len(levels) - 1)).any():
            raise InputError("The categories of a column are damaged. Save the file again.")
        return levels[codes]
    if isinstance(values, np.ndarray):
        return values.astype(values.dtype.newbyteorder("="))
    return [tidy(value) if isinstance(value, str) else value for value in values]


def _table_of_columns(columns: list[Any], row_names: list[str] | None, job: Job) -> Table:
    height = max((len(_column(values)) for _, values in columns[:1]), default=0)
    table = _table_of_frame(_frame(columns, height, "row"), row_names, job)
    # A factor is a label even if its levels are numbers, unless nothing else is measured.
    first = 1 if row_names is None else 2
    factors = [
        f"column {number}"
        for number, (_, values) in enumerate(columns, start=first)
        if isinstance(values, dict) and all(is_figure(level or "") for level in values["levels"])
    ]
    if not factors or not any(isinstance(values, np.ndarray) for _, values in columns):
        return table
    return replace(table, known=replace(table.known, label_columns=tuple(factors)))


def _table_of_frame(frame: pd.DataFrame, row_names: list[str] | None, job: Job) -> Table:
    if row_names is None:
        return table_of_frame(frame, job)
    names = _names(_frame([("", row_names)], len(frame), "row")[""])
    table = table_of_frame(frame.set_axis(names), job)
    # Whole numbers are what is left of R's row numbers, and a column may hold better names.
    if all(name.isdigit() for name in names):
        return table
    return replace(table, known=replace(table.known, name_column="column 1"))
