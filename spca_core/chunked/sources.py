"""A Zarr store or a .npy file as a Dask array, from which each worker reads its own chunks."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import dask.array as da
import numpy as np
from dask.array.core import normalize_chunks

from spca_core import validation as valid
from spca_core.errors import InputError

_CHUNK_BYTES = 2**26


def opened(path: Path, *, transposed: bool = False) -> Any:
    path = path.expanduser().resolve()  # workers have their own working directories
    source = _zarr(path) if path.is_dir() else _npy(path)
    if len(source.shape) != 2 or 0 in source.shape or source.dtype.kind not in "biuf":
        raise InputError(
            f"{path.name} holds an array of shape {source.shape} and type {source.dtype}. Give a "
            "matrix of real numbers, with observations in rows."
        )
    values = da.from_array(
        source, _chunks(source), name=False, inline_array=True, meta=np.empty((0, 0), source.dtype)
    )
    return values.T if transposed else values


def _chunks(source: Any) -> Any:
    """Whole columns of a wide matrix and whole rows of a tall one, if stored chunks allow it."""
    (n, p), stored = source.shape, getattr(source, "chunks", (1, 1))
    least = n * stored[1] if p >= n else p * stored[0]
    if 8 * least > _CHUNK_BYTES:
        return normalize_chunks("auto", (n, p), _CHUNK_BYTES, np.dtype(float), stored)
    lines = _CHUNK_BYTES // (8 * least)  # of stored chunks, so that none is read twice
    return (n, lines * stored[1]) if p >= n else (lines * stored[0], p)


@dataclass(frozen=True)
class _NpyFile:
    """Unlike a memory map, this travels as a path, and keeps no page once a chunk is done."""

    path: Path
    shape: tuple[int, ...]
    dtype: Any
    ndim = 2

    def __getitem__(self, where: Any) -> Any:
        return np.asarray(np.load(self.path, mmap_mode="r")[where])


def _npy(path: Path) -> _NpyFile:
    try:
        mapped = np.lib.format.open_memmap(path, mode="r")
    except OSError as error:
        raise InputError(f"Cannot open {path}: {error.strerror}. Check the path.") from error
    except ValueError as error:
        raise InputError(
            f"{path.name} is not a whole .npy file of numbers ({error}). Save it again with "
            "numpy.save."
        ) from error
    return _NpyFile(path, mapped.shape, mapped.dtype)


def _zarr(path: Path) -> Any:
    import zarr

    try:
        store = zarr.open(path, mode="r")
        if isinstance(store, zarr.Array):
            return store
        matrices = sorted(name for name, array in store.arrays() if array.ndim == 2)
    except (OSError, ValueError, TypeError, KeyError) as error:
        raise InputError(
            f"{path.name} is not a Zarr store that can be read ({error}). Check the path."
        ) from error
    raise InputError(
        f"{path.name} is a Zarr group, and its matrices are: {valid.listing(matrices) or 'none'}. "
        f"Name one, as in {path.name}/{next(iter(matrices), 'NAME')}."
    )
