"""Independent tasks on several cores, with the same answers as on one."""

import os
import signal
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from typing import TypeVar

from threadpoolctl import threadpool_limits

Task = TypeVar("Task")
Answer = TypeVar("Answer")


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def in_parallel(
    work: Callable[[Task], Answer], tasks: Iterable[Task], workers: int
) -> Iterator[Answer]:
    """`work(task)` for each task, in order. With several workers, `work` must be picklable."""
    alone = partial(_on_one_thread, work)
    if workers == 1:
        yield from map(alone, tasks)
        return
    # Ctrl-C reaches the workers too, and each would print a traceback.
    ignore_interrupts = partial(signal.signal, signal.SIGINT, signal.SIG_IGN)
    pool = ProcessPoolExecutor(workers, get_context("spawn"), ignore_interrupts)
    try:
        yield from pool.map(alone, tasks)
    finally:
        pool.shutdown(cancel_futures=True)


def _on_one_thread(work: Callable[[Task], Answer], task: Task) -> Answer:
    # How BLAS splits a sum among threads changes its last digits, and a threshold can notice.
    with threadpool_limits(1):
        return work(task)
