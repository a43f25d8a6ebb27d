"""Among named arrays, find the matrix and the vectors that describe its rows and columns."""

import math
import re
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from spca_core.errors import InputError
from spca_core.readers import vocabulary
from spca_core.readers.formats.spreadsheets import table_of_frame
from spca_core.readers.grid import grid_of_numbers
from spca_core.readers.options import ReadOptions
from spca_core.readers.sequences import is_class_codes, is_ordered
from spca_core.readers.table import Job, Table, likeliest
from spca_core.readers.wording import listed


def table_of_variables(variables: dict[str, Any], job: Job) -> Table:
    usable = {name: value for name, value in variables.items() if _is_usable(value)}
    matrices = {name: value for name, value in usable.items() if not _is_vector(value)} or usable
    if not matrices:
        raise InputError(
            "The file holds no array of real numbers. Save a matrix with one row for each "
            "observation: of complex numbers their magnitude, of a MATLAB table its table2array."
        )
    names = list(matrices)
    sizes = [math.prod(value.shape) for value in matrices.values()]
    name = names[job.choose("variable", names, likeliest(sizes))]
    if sizes.count(max(sizes)) > 1 and not job.options.table:
        job.notes.append("The choice is ambiguous: several variables are equally large.")
    if matrices[name].dtype.names:
        return table_of_frame(pd.DataFrame(matrices[name]), job)

    matrix = as_matrix(matrices[name], job)
    vectors = {
        other: _as_vector(value)
        for other, value in variables.items()
        if other != name and _is_vector(value) and value.dtype.kind in "biufUS"
    }
    by_row, by_column = _companions(vectors, name, *matrix.shape)
    if described := [*by_row, *by_column]:
        job.notes.append(f"Took {listed(described)} as names, labels or axis, by their lengths.")
    row_labels, column_labels = pd.DataFrame(by_row), pd.DataFrame(by_column)
    return Table(
        grid=matrix if sparse.issparse(matrix) else grid_of_numbers(matrix),
        known=ReadOptions(features_in_rows=orientation_by_labels(row_labels, column_labels)),
        orientation_reason="the lengths of the other variables say so",
        row_labels=row_labels,
        column_labels=column_labels,
        is_matrix=True,
    )


def _is_usable(value: Any) -> bool:
    if members := value.dtype.names:
        is_flat = all(value.dtype[member].kind in "biufUSM" for member in members)
        return bool(is_flat and value.ndim == 1 and value.size and value.dtype.isnative)
    return value.dtype.kind in "biuf" and math.prod(value.shape) > 0


def _is_vector(value: Any) -> bool:
    is_plain = not sparse.issparse(value) and not value.dtype.names
    return is_plain and sum(length > 1 for length in value.shape) <= 1


def _as_vector(value: Any) -> Any:
    if value.dtype.kind == "S":
        return np.array([item.decode(errors="replace").strip() for item in value.ravel()])
    if value.dtype.kind == "U":
        valid = value.astype(value.dtype.newbyteorder("=")).ravel().view(np.uint32).copy()
        valid[(valid > 0x10FFFF) | (valid >> 11 == 0x1B)] = ord("?")  # Beyond Unicode; surrogates.
        return np.char.strip(valid.view(f"U{value.dtype.itemsize // 4}")) if valid.size else valid
    return _as_floats(value.ravel(), np.float64) if value.dtype.kind == "f" else value.ravel() + 0


def _as_floats(array: Any, dtype: type) -> Any:
    with np.errstate(over="ignore", invalid="ignore"):
        return np.ascontiguousarray(array, dtype=dtype)


def as_matrix(array: Any, job: Job) -> Any:
    if sparse.issparse(array):
        job.limits.check_cells(array.nnz)
        job.check_side(max(array.shape))
        matrix = sparse.csr_array(array.astype(np.float64))
        matrix.sum_duplicates()
        return matrix
    job.limits.check_cells(array.size)
    if array.ndim > 2:
        array = array.squeeze()
    if array.ndim > 2:
        sizes = " × ".join(map(str, array.shape))
        job.notes.append(f"The array is {sizes}: made one row of each slice along the first axis.")
    rows = array.reshape(len(array) if array.ndim else 1, -1)
    job.check_side(max(rows.shape))
    return _as_floats(rows, np.float32 if array.dtype == np.float32 else np.float64)


def _companions(
    vectors: dict[str, Any], matrix: str, height: int, width: int
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The vectors as long as a column, and those as long as a row."""
    by_row = {name: v for name, v in vectors.items() if len(v) == height > 1}
    by_column = {name: v for name, v in vectors.items() if len(v) == width > 1}
    if height == width:
        by_column = {name: v for name, v in by_column.items() if _role(name, v) > 0}
        by_row = {name: v for name, v in by_row.items() if name not in by_column}
    # Beside Xtrain and Xtest of equal height, ytrain belongs to the first alone.
    own = {name: v for name, v in by_row.items() if _stem(name) and _stem(name) == _stem(matrix)}
    rivals = {name for name in by_row if own and name[0] in {other[0] for other in own}}
    return {name: v for name, v in by_row.items() if name in own or name not in rivals}, by_column


def _stem(name: str) -> str:
    return re.sub(r"^[xy]_?|[\d_]+$", "", name.lower())


def orientation_by_labels(by_row: pd.DataFrame, by_column: pd.DataFrame) -> bool | None:
    """Whether the features are in rows, if what describes the two sides tells."""
    rows, columns = (
        sum(_role(str(name), vector.to_numpy()) for name, vector in labels.items())
        for labels in (by_row, by_column)
    )
    return None if rows == columns else rows > columns


def _role(name: str, vector: Any) -> int:
    """1 for a vector that describes features, -1 for one that describes observations, or 0."""
    if vocabulary.names_axis(name) or vocabulary.names_features(name):
        return 1
    if vocabulary.names_class(name) or vocabulary.names_response(name):
        return -1
    if vector.dtype.kind in "UO":
        return -int(vocabulary.names_observations(name))
    if is_class_codes(vector):
        return -1
    return int(len(vector) >= 20 and vector[0] not in (0, 1) and is_ordered(vector))
