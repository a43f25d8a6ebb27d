"""Tasks on the blocks of a Dask array, run by whichever scheduler is current."""

import warnings
from collections.abc import Callable, Sequence
from contextvars import ContextVar
from typing import Any

import dask
import dask.array as da
import numpy as np

from spca_core.errors import InputError
from spca_core.method.arrays import Array

_BAND_BYTES = 2**25
_FAN_IN = 4  # results that one task combines

# Given what a pass is for and its tasks, their results. The command sets one that shows progress.
Runner = Callable[[str, Sequence[Any]], Sequence[Any]]
runner: ContextVar[Runner | None] = ContextVar("runner", default=None)


def checked(data: Any) -> Any:
    """A Dask array of known size, with no empty chunk. Nothing is computed."""
    if not isinstance(data, da.Array):
        raise InputError(
            f"The data are a {type(data).__name__} that Dask has yet to compute. Give a Dask "
            "array: to_dask_array(lengths=True) of a DataFrame, or the data of an xarray."
        )
    if np.isnan(data.shape).any():
        raise InputError("The Dask array's size is unknown. Call its compute_chunk_sizes() first.")
    if type(data._meta) not in (np.ndarray, np.memmap):
        raise InputError(
            f"The Dask array's chunks are of type {type(data._meta).__name__}. Give chunks that "
            "are NumPy arrays, with NaN where a value is missing."
        )
    if data.size and any(0 in sizes for sizes in data.chunks):
        data = data.rechunk(tuple(tuple(filter(None, sizes)) for sizes in data.chunks))
    return data


def compute(purpose: str, *tasks: Any) -> tuple[Any, ...]:
    run = runner.get()
    return tuple(run(purpose, tasks) if run else dask.compute(*tasks))


def task(function: Callable[..., Any], *arguments: Any) -> Any:
    return dask.delayed(function)(*arguments)


def on_each(function: Callable[..., Any], values: Any, *beside: Any) -> Any:
    """A grid of tasks: the function of each block, and of the blocks `beside` it.

    An array that is one block high, or one wide, serves a whole column or row of the grid. Dask
    joins reading a block and using it into one task, so blocks do not travel.
    """
    pairs = [part for array in (values, *beside) for part in (array, "ij")]
    grid = da.blockwise(function, "ij", *pairs, align_arrays=False, meta=np.empty((0, 0)))
    return grid.to_delayed()


def combined(tasks: Sequence[Any], combine: Callable[[list[Any]], Any] = sum) -> Any:
    """One task for the sum, taken on the workers a few terms at a time."""
    while len(tasks) > 1:
        groups = (list(tasks[k : k + _FAN_IN]) for k in range(0, len(tasks), _FAN_IN))
        tasks = [task(combine, group) for group in groups]
    return tasks[0]


def kept_by_workers(vectors: Array, values: Any) -> Any:
    """Rows of p numbers, cut as `values` is. They are sent once, and not with every pass.

    The scheduler keeps a copy of what is persisted, though not of what is scattered, so the loss
    of a worker loses nothing.
    """
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        return da.from_array(vectors, (-1, values.chunks[1]), name=False).persist()


def by_rows(thin: Array, values: Any) -> Any:
    """A matrix of n rows, cut as `values` is."""
    return da.from_array(thin, (values.chunks[0], -1), name=False)


def column_starts(values: Any) -> Any:
    """The first feature of each chunk of columns, and then p."""
    return np.cumsum([0, *values.chunks[1]])


def by_chunk(things: Sequence[Any]) -> Any:
    """One thing for each chunk of columns. A task gets its own as the `item()` of a block."""
    row = np.empty((1, len(things)), dtype=object)
    for k, thing in enumerate(things):
        row[0, k] = thing
    return da.from_array(row, 1, name=False)


def in_whole_rows(values: Any) -> Any:
    if len(values.chunks[1]) == 1:
        return values
    return values.rechunk({0: "auto", 1: -1}, block_size_limit=_BAND_BYTES)


def on_whole_rows(function: Callable[[Any], Array], values: Any) -> Any:
    """A function that keeps the shape, but must see whole observations."""
    return in_whole_rows(values).map_blocks(function, meta=np.empty((0, 0)))
