"""Clocks and scales."""

import os
import time
import tracemalloc

import numpy as np
from threadpoolctl import threadpool_limits


def each_number_of_threads():
    """One, then all. The limit holds for NumPy's BLAS, SciPy's and OpenMP alike."""
    for threads in sorted({1, os.cpu_count()}):
        print(f"-- every contender on {threads} thread(s)", flush=True)
        with threadpool_limits(threads):
            yield threads


def seconds(*works, repeats=15):
    """The median time of each work. They take turns, so that a busy spell slows all alike."""
    times = np.zeros((repeats, len(works)))
    for row in times:
        for j, work in enumerate(works):
            began = time.perf_counter()
            work()
            row[j] = time.perf_counter() - began
    return np.median(times, axis=0)


def peak_bytes(work):
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
