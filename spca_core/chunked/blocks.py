"""Tasks on the blocks of a Dask array, run by whichever scheduler is current."""

import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import dask
import dask.array as da
import numpy as np
from dask.core import flatten

from spca_core.errors import InputError
from spca_core.method.arrays import Array, Indices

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
            "array: to_dask_array(lengths=True) of a DataFrame, the data of an xarray, or "
            "dask.array.stack of several."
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


def on_each(function: Callable[..., Any], values: Any, *beside: Any) -> Any:
    """A grid of tasks: the function of each block, and of the blocks `beside` it.

    An array that is one block high, or one wide, serves a whole column or row of the grid.
    """
    pairs = [part for array in (values, *beside) for part in (array, "ij")]
    grid = da.blockwise(function, "ij", *pairs, align_arrays=False, meta=np.empty((0, 0)))
    return _reading_their_own(grid).to_delayed(optimize_graph=False)


def _reading_their_own(grid: Any) -> Any:
    """Join reading a block and using it into one task, so that the block cannot travel.

    Dask does so for a store, but not for `from_delayed` or `random`. A busy cluster would then
    read a block on one worker and send it to another, on every pass.
    """
    if dask.config.get("optimization.fuse.active", None) is False:
        return grid
    graph = dict(grid.__dask_optimize__(grid.dask, grid.__dask_keys__()))
    users = Counter(key for node in graph.values() for key in node.dependencies)

    def taken_line(key: Any) -> list[Any]:
        """The tasks behind a key, if they form a single line that nothing else needs."""
        line = [key]
        while line[-1] in graph and users[line[-1]] == 1:
            sources = graph[line[-1]].dependencies
            if not sources:
                return [graph.pop(link) for link in line]
            if len(sources) > 1:
                break
            line += sources
        return []

    for key in flatten(grid.__dask_keys__()):
        if inside := [node for source in graph[key].dependencies for node in taken_line(source)]:
            graph[key] = graph[key].fuse(*inside, graph[key], key=key)
    return da.Array(graph, grid.name, grid.chunks, meta=grid._meta)


def combined(tasks: Sequence[Any], combine: Callable[[list[Any]], Any] = sum) -> Any:
    """One task for the sum, taken on the workers a few terms at a time."""
    while len(tasks) > 1:
        groups = (list(tasks[k : k + _FAN_IN]) for k in range(0, len(tasks), _FAN_IN))
        tasks = [dask.delayed(combine)(group) for group in groups]
    return tasks[0]


def kept_by_workers(vectors: Array, values: Any) -> Any:
    """Rows of p numbers, cut as `values` is. They are sent once, and not with every pass.

    The scheduler keeps a copy of what is persisted, though not of what is scattered, so the loss
    of a worker loses nothing.
    """
    with sending_vectors():
        return da.from_array(vectors, (-1, values.chunks[1]), name=False).persist()


@contextmanager
def sending_vectors() -> Iterator[None]:
    """Dask would take a few rows of p numbers for data, and advise against sending them."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        yield


def by_rows(thin: Array, values: Any) -> Any:
    """A matrix of n rows, cut as `values` is."""
    return da.from_array(thin, (values.chunks[0], -1), name=False)


def by_columns(features: Indices, values: Any) -> list[tuple[Indices, int]]:
    """For each chunk of columns, those of the sorted features that it holds, and its first."""
    firsts = np.cumsum([0, *values.chunks[1][:-1]])
    return list(zip(np.split(features, features.searchsorted(firsts[1:])), firsts, strict=True))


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
