"""Turn what a caller hands over (array, table, sparse matrix, AnnData) into a Dataset."""

import math
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import scipy.sparse

from spca_core import validation as valid
from spca_core.chunked import is_chunked, require_in_memory
from spca_core.data.dataset import Dataset, numbered
from spca_core.errors import InputError
from spca_core.limits import DEFAULT_LIMITS, Limits


def as_dataset(data: Any, n_samples: int | None = None, limits: Limits = DEFAULT_LIMITS) -> Dataset:
    """With `n_samples`, the data are a covariance matrix from that many observations."""
    dataset = named_dataset(data, limits)
    if dataset is None:
        values = as_matrix(data, limits)
        dataset = Dataset(
            values=values,
            feature_names=numbered("feature", values.shape[1]),
            sample_names=numbered("observation", values.shape[0]),
        )
    if n_samples is not None:
        count = valid.integer("n_samples", n_samples, 2)
        dataset = replace(dataset, is_covariance=True, covariance_n=count)
    if dataset.is_covariance:
        _check_covariance(dataset)
    return dataset


def named_dataset(data: Any, limits: Limits = DEFAULT_LIMITS) -> Dataset | None:
    """Anything that names its columns as a Dataset, and None for a bare matrix."""
    if isinstance(data, Dataset):
        return replace(data, values=as_matrix(data.values, limits))
    if _is_annotated(data):
        return _from_annotated(data, limits)
    frame = as_frame(data, limits)
    return None if frame is None else _from_frame(frame, limits)


def as_frame(data: Any, limits: Limits = DEFAULT_LIMITS) -> pd.DataFrame | None:
    """A table with column names as a DataFrame whose numbers have a numeric type, or None."""
    if is_chunked(data) or scipy.sparse.issparse(data):  # a dok matrix is a Mapping too
        return None
    is_records = isinstance(data, np.ndarray) and bool(data.dtype.names)
    converts = _converts_to_frame(data)
    if not (is_records or converts or isinstance(data, pd.DataFrame | Mapping)):
        return None
    limits.check_cells(math.prod(getattr(data, "shape", ())))
    try:
        frame = pd.DataFrame(data.to_pandas() if converts else data)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"The data are not a table ({error}). Give columns of equal length."
        ) from error
    places = [place for place, dtype in enumerate(frame.dtypes) if _may_hide_numbers(dtype)]
    has_numbers = any(dtype.kind in "iuf" for dtype in frame.dtypes)
    frame = frame.copy(deep=False)
    for place in places:
        numbers = _as_numbers(frame.iloc[:, place], may_be_codes=has_numbers)
        if numbers is not None:
            frame.isetitem(place, numbers)
    return frame


def _converts_to_frame(data: Any) -> bool:
    """Arrow and polars tables have columns, and an xarray with coordinates has indexes."""
    if isinstance(data, pd.DataFrame) or not hasattr(data, "to_pandas"):
        return False
    return len(getattr(data, "columns", getattr(data, "indexes", ()))) > 0


def _may_hide_numbers(dtype: Any) -> bool:
    return dtype.kind in "OU" and not isinstance(dtype, pd.CategoricalDtype)


def _as_numbers(column: "pd.Series[Any]", *, may_be_codes: bool) -> Any:
    """Objects, decimals and text as floats. Whole numbers kept as text may be a label's codes."""
    cells = column.to_numpy(dtype=object, na_value=np.nan)
    kinds = set(map(type, cells[column.notna().to_numpy()]))
    if bool in kinds or not all(issubclass(kind, Real | Decimal | str) for kind in kinds):
        return None
    try:
        numbers = cells.astype(np.float64)
    except (ValueError, OverflowError):
        return None
    is_text = bool(kinds) and all(issubclass(kind, str) for kind in kinds)
    if is_text and may_be_codes and not (numbers > np.floor(numbers)).any():
        return None
    return numbers


def _is_annotated(data: Any) -> bool:
    tables = (getattr(data, name, None) for name in ("obs", "var"))
    return all(isinstance(table, pd.DataFrame) for table in tables)


def _from_annotated(data: Any, limits: Limits) -> Dataset:
    """An AnnData object, known by its attributes so that its package is never needed."""
    matrix = getattr(data, "X", None)
    if matrix is None:
        raise InputError("The AnnData object has no X. Set X to the layer that is to be fitted.")
    if hasattr(matrix, "to_memory"):  # A sparse matrix that is backed by its file.
        matrix = matrix.to_memory()
    return Dataset(
        values=as_matrix(matrix, limits),
        feature_names=[str(name) for name in data.var.index],
        sample_names=[str(name) for name in data.obs.index],
        labels=data.obs.reset_index(drop=True),
        feature_labels=data.var.reset_index(drop=True),
    )


def as_matrix(data: Any, limits: Limits = DEFAULT_LIMITS, *, row_allowed: bool = False) -> Any:
    """A two-dimensional float array or CSR array, which is `data` itself where possible."""
    if isinstance(data, str | Path):
        raise InputError("The data are a file name. Read the file first, with read(name).")
    if _is_annotated(data):
        return _from_annotated(data, limits).values
    if (frame := as_frame(data, limits)) is not None:
        data = frame
    if is_chunked(data):
        from spca_core.chunked.blocks import checked

        values = checked(data)
    else:
        values = data if scipy.sparse.issparse(data) else _as_array(data, limits)
    if row_allowed and values.ndim == 1:
        values = values.reshape(1, -1)
    if values.ndim != 2 or 0 in values.shape:
        raise InputError(
            f"The data have shape {values.shape}. Give a matrix with observations in rows and "
            "at least one feature."
        )
    if values.dtype.kind not in "biuf":
        raise InputError(f"The data are of type {values.dtype}. Give real numbers.")
    if not is_chunked(values):  # which is never in memory
        limits.check_cells(values.size)
    if values.dtype not in (np.float32, np.float64):
        values = values.astype(np.float64)
    return _canonical(values) if scipy.sparse.issparse(values) else values


def _as_array(data: Any, limits: Limits) -> Any:
    try:  # before a store on disk, such as zarr's or h5py's, is loaded whole
        limits.check_cells(math.prod(getattr(data, "shape", ())))
    except InputError as error:
        if isinstance(data, np.ndarray | pd.DataFrame):
            raise
        raise InputError(f"{error} For a store on disk, give dask.array.from_array(it).") from None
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
        raise InputError("The table has no numeric column. Convert its features to numbers.")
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
    if not _may_hide_numbers(column.dtype):
        return
    present = column.dropna()
    words = present[pd.to_numeric(present.astype(str), errors="coerce").isna()]
    are_low = words.astype(str).str.fullmatch(r"(?i)\s*(<.*|n\.?d\.?|b?(dl|lod|l?loq))\s*").all()
    if 0 < len(words) <= (len(present) - 1 if are_low else len(present) / 5):
        raise InputError(
            f"Column {name!r} holds numbers, but row {words.index[0]} holds {words.iloc[0]!r}. "
            "Replace it with a number, or with NaN if it is unknown rather than too low to "
            "detect: read() counts n.d. and <LOD as low. If the column is a label, make it "
            "categorical."
        )


def _check_covariance(dataset: Dataset) -> None:
    if dataset.covariance_n is None:
        raise InputError(
            "The data are a correlation or covariance matrix, which does not tell how many "
            "observations are behind it. Give that number as n_samples (--n-samples), or read the "
            "rows as observations with covariance=False."
        )
    matrix = dataset.values
    require_in_memory(matrix, "A covariance matrix (n_samples)", "Give the observations")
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
