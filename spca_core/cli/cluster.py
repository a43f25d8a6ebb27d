"""`spca fit` on a Zarr store or a large .npy file, whose chunks Dask's workers read and fit."""

import argparse
import logging
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, redirect_stdout
from dataclasses import replace
from importlib.util import find_spec
from itertools import count
from pathlib import Path
from typing import Any

from spca_core import validation as valid
from spca_core.data.dataset import Dataset
from spca_core.data.intake import as_dataset
from spca_core.errors import InputError
from spca_core.export.summary import flag
from spca_core.limits import Limits
from spca_core.readers import ReadOptions

_FLAGS = ("scheduler", "workers", "worker_memory")
_ZARR_MARKS = ("zarr.json", ".zarray", ".zgroup")
_PATIENCE = 10  # seconds to wait for a scheduler, and then for its first worker


def add_flags(add: Callable[..., object]) -> None:
    about = "The Dask scheduler to fit on. Its workers must see FILE at the same path."
    add("--scheduler", metavar="ADDRESS", help=about)
    about = "Processes of the local cluster that is started otherwise. Default: one a core."
    add("--workers", type=int, metavar="N", help=about)
    about = "Memory of each, as in 2GB. Default: an equal share of the machine's."
    add("--worker-memory", metavar="SIZE", help=about)


def is_wanted(options: argparse.Namespace, limits: Limits) -> bool:
    """For a Zarr store, for a .npy file beyond the limit on size, and on request."""
    path = options.files[0].expanduser() if len(options.files) == 1 else Path()
    if options.files and _is_zarr(path):
        return True
    asked = [name for name in _FLAGS if name in options]
    if path.suffix.lower() == ".npy":
        return bool(asked) or (path.is_file() and path.stat().st_size > limits.file_bytes)
    if asked:
        raise InputError(
            f"{flag(asked[0])} is for one Zarr store or .npy file. Name one, or leave the flag out."
        )
    return False


def _is_zarr(path: Path) -> bool:
    return bool(path.name) and any((path / mark).is_file() for mark in _ZARR_MARKS)


@contextmanager
def on_cluster(options: argparse.Namespace, reading: ReadOptions) -> Iterator[Dataset]:
    """The data, which can be worked on until the block ends."""
    if not all(map(find_spec, ("dask", "distributed", "zarr"))):
        raise InputError(
            "A Zarr store, or a .npy file beyond --max-file-mb, is fitted with Dask. Install the "
            'dask extra: pip install ".[dask]" in a copy of the project.'
        )
    from distributed import KilledWorker

    from spca_core.chunked import blocks

    data = _dataset(options, reading)
    with _client(options) as client:
        token = blocks.runner.set(_with_progress(client))
        try:
            yield data
        except KilledWorker as error:
            raise InputError(
                "Workers died again and again on one chunk, most likely for lack of memory. Give "
                "each more (--worker-memory), or store the data in smaller chunks."
            ) from error
        except FileNotFoundError as error:
            raise InputError(
                f"A worker cannot find {error.filename}. Put the data where all see the same path."
            ) from error
        finally:
            blocks.runner.reset(token)


def _dataset(options: argparse.Namespace, reading: ReadOptions) -> Dataset:
    from spca_core.chunked.sources import opened

    given = [name for name, value in vars(reading).items() if value is not None]
    given += [name for name in ("sample_sheet", "auto") if getattr(options, name, None)]
    if refused := [name for name in given if name != "features_in_rows"]:
        raise InputError(
            f"{flag(refused[0])} does not apply to a matrix that is fitted with Dask. Leave it out."
        )
    path = options.files[0]
    values = opened(path, transposed=bool(reading.features_in_rows))
    rows, columns = values.chunksize
    note = f"Fitted with Dask, in {values.npartitions:,} chunk(s) of {rows:,} × {columns:,}."
    return replace(as_dataset(values), name=path.name, notes=[note])


@contextmanager
def _client(options: argparse.Namespace) -> Iterator[Any]:
    from distributed import Client

    if "scheduler" in options and ("workers" in options or "worker_memory" in options):
        raise InputError(
            "--workers and --worker-memory are for a local cluster. Leave them or --scheduler out."
        )
    with ExitStack() as stack:
        if "scheduler" not in options:
            yield stack.enter_context(Client(stack.enter_context(_local_cluster(options))))
            return
        try:
            client = stack.enter_context(Client(options.scheduler, timeout=_PATIENCE))
            client.wait_for_workers(1, timeout=_PATIENCE)
        except (OSError, ValueError) as error:
            raise InputError(
                f"No Dask scheduler with a worker answers at {options.scheduler} ({error}). Check "
                "the address, or leave --scheduler out to use this machine."
            ) from error
        yield client


def _local_cluster(options: argparse.Namespace) -> Any:
    from dask.utils import parse_bytes

    workers = valid.integer("--workers", getattr(options, "workers", os.cpu_count() or 1), 1, 1024)
    memory = getattr(options, "worker_memory", "auto")
    try:
        too_little = memory != "auto" and parse_bytes(memory) < 500e6
    except ValueError:
        too_little = True
    if too_little:
        raise InputError(f"--worker-memory is {memory!r}. Give 500MB or more, as in 2GB.")
    return local_cluster(workers, memory)


def local_cluster(workers: int, memory: str = "auto") -> Any:
    """Processes of one thread each, which only this machine can reach."""
    import dask
    from distributed import LocalCluster

    # Dask would drop a worker's copy of the features' means, and fetch it again on the next pass.
    with dask.config.set({"distributed.scheduler.active-memory-manager.start": False}):
        return LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            memory_limit=memory,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",  # Dask serves health checks even with no dashboard
            scheduler_kwargs={"dashboard": False},
            silence_logs=logging.CRITICAL,
        )


def _with_progress(client: Any) -> Callable[[str, Sequence[Any]], Sequence[Any]]:
    """A line for each pass over the data, and on a terminal a bar under it."""
    from distributed import progress

    numbers = count(1)

    def run(purpose: str, tasks: Sequence[Any]) -> Sequence[Any]:
        print(f"Pass {next(numbers)}: {purpose}", file=sys.stderr, flush=True)
        futures = client.compute(list(tasks))
        if sys.stderr.isatty():
            with redirect_stdout(sys.stderr):
                progress(futures, notebook=False)
        return list(client.gather(futures))

    return run
