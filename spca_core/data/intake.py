"""Turn what a caller hands over (array, DataFrame, sparse matrix) into a Dataset."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import scipy.sparse

from spca_core import validation as valid
from spca_core.data.dataset import Dataset, numbered
from spca_core.errors import InputError
from spca_core.limits import DEFAULT_LIMITS, Limits


def as_dataset(data: Any, n_samples: int | None = None, limits: Limits = DEFAULT_LIMITS) -> Dataset:
    """With `n_samples`, the data are a covariance matrix from that many observations."""
    if isinstance(data, Dataset):
        dataset = replace(data, values=as_matrix(data.values, limits))
    elif isinstance(data, pd.DataFrame):
        dataset = _from_frame(data, limits)
    else:
        values = as_matrix(data, limits)
        dataset = Dataset(
            values=values,
            feature_names=numbered("feature", values.shape[1]),
            sample_names=numbered("observation", values.shape[0]),
        )
    if n_samples is None:
        return dataset
    _check_covariance(dataset.values)
    return replace(dataset, covariance_n=valid.integer("n_samples", n_samples, 2))


def as_matrix(data: Any, limits: Limits = DEFAULT_LIMITS, *, row_allowed: bool = False) -> Any:
    """A two-dimensional float array or CSR array, which is `data` itself where possible."""
    if isinstance(data, str | Path):
        raise InputError("The data are a file name. Read the file first, with read(name).")
    values = data if scipy.sparse.issparse(data) else _as_array(data)
    if row_allowed and values.ndim == 1:
        values = values.reshape(1, -1)
    if values.ndim != 2 or 0 in values.shape:
        raise InputError(
            f"The data have shape {values.shape}. Give a matrix with observations in rows and "
            "at least one feature."
        )
    if values.dtype.kind not in "biuf":
        raise InputError(f"The data are of type {values.dtype}. Give real numbers.")
    limits.check_cells(values.size)
    if values.dtype not in (np.float32, np.float64):
        values = values.astype(np.float64)
    return _canonical(values) if scipy.sparse.issparse(values) else values


def _as_array(data: Any) -> Any:
    try:
        if isinstance(data, np.ma.MaskedArray):
            return np.ma.filled(data.astype(np.float64), np.nan)
        if isinstance(data, pd.DataFrame):
            return data.to_numpy(dtype=np.float64, na_value=np.nan)
        array = np.asarray(data)
        return array.astype(np.float64) if array.dtype == object else array
    except (TypeError, ValueError) as error:
        raise InputError(
            f"The data are not a matrix of numbers ({error}). Give rows of equal length, "
            "with NaN where a value is missing."
        ) from error


def _canonical(values: Any) -> Any:
    rows = scipy.sparse.csr_array(values)
    if not rows.has_canonical_format:
        rows = rows.copy()
        rows.sum_duplicates()
    return rows


def _from_frame(frame: pd.DataFrame, limits: Limits) -> Dataset:
    limits.check_cells(frame.size)
    frame = frame.infer_objects()
    measured = np.array([dtype.kind in "iuf" for dtype in frame.dtypes], dtype=bool)
    if not measured.any():
        raise InputError("The DataFrame has no numeric column. Convert its features to numbers.")
    numbers, labels = frame.loc[:, measured], frame.loc[:, ~measured]
    for name, column in labels.items():
        _refuse_stray_word(str(name), column)
    notes = [f"Columns that are not numeric became labels: {valid.listing(labels.columns)}."]
    return Dataset(
        values=as_matrix(numbers, limits),
        feature_names=[str(name) for name in numbers.columns],
        sample_names=[str(name) for name in frame.index],
        labels=labels.reset_index(drop=True),
        notes=[] if measured.all() else notes,
    )


def _refuse_stray_word(name: str, column: "pd.Series[Any]") -> None:
    if column.dtype.kind != "O" or isinstance(column.dtype, pd.CategoricalDtype):
        return
    present = column.dropna()
    words = present[pd.to_numeric(present.astype(str), errors="coerce").isna()]
    if 0 < len(words) <= len(present) / 5:
        raise InputError(
            f"Column {name!r} holds numbers, but row {words.index[0]} holds {words.iloc[0]!r}. "
            "Replace it with a number or NaN, or make the column categorical if it is a label."
        )


def _check_covariance(matrix: Any) -> None:
    remedy = "Give a covariance matrix, or leave n_samples out to fit observations."
    if scipy.sparse.issparse(matrix) or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"With n_samples the data must be a dense square matrix. {remedy}")
    if not np.isfinite(matrix).all():
        raise InputError(f"The matrix has missing or infinite entries. {remedy}")
    spread = np.sqrt(np.abs(np.diag(matrix)))
    bound = np.outer(spread, spread)
    if np.any(np.abs(matrix - matrix.T) > 1e-5 * bound):
        raise InputError(f"The matrix is not symmetric. {remedy}")
    if np.diag(matrix).min() < 0 or np.any(np.abs(matrix) > 1.001 * bound):
        raise InputError(f"The matrix implies a negative variance. {remedy}")
