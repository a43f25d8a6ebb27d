"""Data in chunks that Dask's workers hold or read, and section 4 of the paper on top of them.

Dask is optional. This file works without it; the others load it, so import them only once a
chunked array has arrived.
"""

from typing import Any

import numpy as np

from spca_core.errors import InputError
from spca_core.method.arrays import Array


def is_chunked(data: Any) -> bool:
    """Whether this is a Dask collection, or holds some, which NumPy would quietly load."""
    if isinstance(data, list | tuple | dict):
        return any(map(_is_collection, data.values() if isinstance(data, dict) else data))
    return _is_collection(data)


def _is_collection(data: Any) -> bool:
    return hasattr(type(data), "__dask_graph__") and data.__dask_graph__() is not None


def require_in_memory(values: Any, what: str, remedy: str = "") -> None:
    if is_chunked(values):
        raise InputError(
            f"{what} needs the data in memory, and they are a Dask array. "
            f"{remedy + ', or load' if remedy else 'Load'} a part that fits, with its compute()."
        )


def computed(purpose: str, *parts: Any) -> tuple[Any, ...]:
    """Reductions of a chunked array, found in one pass. Others are returned as they are."""
    if not any(map(is_chunked, parts)):
        return parts
    from spca_core.chunked.blocks import compute

    return compute(purpose, *parts)


def per_feature(values: Any, vector: Array) -> Any:
    """A number for each column of `values`, in the form in which to combine the two."""
    if not is_chunked(values):
        return vector
    from spca_core.chunked.blocks import kept_by_workers

    return kept_by_workers(vector[None, :], values)


def lowest(values: Any, axis: int | None = None) -> Any:
    """The least value that is not NaN, or infinity. Still to be computed, if they are chunked."""
    if not is_chunked(values):
        return _lowest(values, axis)
    import dask.array as da

    return da.reduction(values, _lowest, _lowest, axis=axis, dtype=values.dtype)


def _lowest(values: Any, axis: Any, keepdims: Any = False) -> Any:
    return np.fmin.reduce(values, axis=axis, keepdims=keepdims, initial=np.inf)
