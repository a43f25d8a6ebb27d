"""Clocks and scales."""

import time
import tracemalloc

import numpy as np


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
