"""The time of `read` on large clean CSV files, as a multiple of that of pandas.read_csv.

Run with ``python -m tests.benchmarks.reading``.
"""

import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from spca_core.readers import read

TARGET = 1.5
REPEATS = 5


def tables():
    rng = np.random.default_rng(0)
    for name, values in [
        ("tall", rng.normal(size=(200_000, 20)).round(5)),
        ("tall, whole numbers", rng.poisson(30, size=(60_000, 100))),
        ("square, all digits", rng.normal(size=(1024, 2048))),
        ("wide", rng.normal(size=(200, 20_000)).round(5)),
    ]:
        yield name, pd.DataFrame(values).add_prefix("v").add_prefix("s", axis=0)


def pandas_to_matrix(path):
    return pd.read_csv(path, index_col=0).to_numpy(float)


def best_times(path):
    """The readers take turns, so that all meet the same machine."""
    times = np.empty((REPEATS, 3))
    for repeat in range(REPEATS):
        for index, reader in enumerate((read, pd.read_csv, pandas_to_matrix)):
            start = time.perf_counter()
            reader(path)
            times[repeat, index] = time.perf_counter() - start
    return times.min(axis=0)


def run() -> None:
    print(f"Reading CSV, against pandas.read_csv (target: at most {TARGET} times)")
    with tempfile.TemporaryDirectory() as folder:
        for name, frame in tables():
            path = Path(folder) / "table.csv"
            frame.to_csv(path)
            np.testing.assert_array_equal(read(path).values, frame.to_numpy())
            ours, theirs, to_matrix = best_times(path)
            shape = f"{frame.shape[0]:,} × {frame.shape[1]:,}"
            print(
                f"  {name:20} {shape:>14}  {ours:5.2f} s / {theirs:5.2f} s = {ours / theirs:.2f}; "
                f"{ours / to_matrix:.2f} when pandas goes on to a matrix"
            )


if __name__ == "__main__":
    run()
