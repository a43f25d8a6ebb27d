"""Time and memory of each layout at a usual size and at ten times that, and the CSV splitter.

Run with ``python -m tests.benchmarks.layouts``. Times are CPU times.
"""

import csv
import io
import time
import tracemalloc

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from spca_core.readers import inspect

RNG = np.random.default_rng(0)


def matrix(n, p, rows, columns):
    frame = pd.DataFrame(RNG.lognormal(size=(n, p)).round(4))
    return frame.add_prefix(rows, axis=0).add_prefix(columns)


def long_table(scale):
    frame = matrix(50, 2000 * scale, "s", "g").rename_axis(index="sample", columns="gene")
    return frame.stack().rename("value").to_csv(), frame.shape


def blocks(scale):
    titles = ["Peptides", "Intensity", "iBAQ", "LFQ intensity"]
    frame = pd.concat([matrix(4000 * scale, 12, "P", f"{title} s") for title in titles], axis=1)
    return frame.rename_axis("Protein IDs").to_csv(sep="\t"), (12, len(frame))


def triangle(scale):
    size = round(400 * scale**0.5)
    values = np.corrcoef(RNG.normal(size=(size, 50))).round(3)
    return pd.DataFrame(np.where(np.tri(size), values, np.nan)).to_csv(), (size, size)


def undetected(scale):
    frame = matrix(2000 * scale, 50, "s", "m")
    return frame.mask(frame < 0.3).to_csv(na_rep="<LOD"), frame.shape


def cpu_time(work, *arguments):
    times = []
    for _ in range(3):
        start = time.process_time()
        work(*arguments)
        times.append(time.process_time() - start)
    return min(times)


def cost(write, scale):
    text, shape = write(scale)
    content = text.encode()
    tracemalloc.start()
    assert inspect(content, "table").dataset.values.shape == shape
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return np.array([len(content) / 1e6, cpu_time(inspect, content, "table"), peak / 1e6])


def with_arrow(content):
    names = [str(column) for column in range(content[: content.index(b"\n")].count(b",") + 1)]
    table = pyarrow.csv.read_csv(
        io.BytesIO(content),
        pyarrow.csv.ReadOptions(column_names=names, use_threads=False),
        convert_options=pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
    )
    return [column.slice(1).cast(pa.float64()) for column in table.columns[1:]]


def with_csv(content):
    return np.array([row[1:] for row in csv.reader(io.StringIO(content.decode()))][1:], float)


def with_pandas(content):
    return pd.read_csv(io.BytesIO(content), header=None, dtype=str).iloc[1:, 1:].to_numpy(float)


def run() -> None:
    print("Reading a layout at ten times its usual size")
    inspect(b"a,b\n1,2\n3,5\n", "loads the parsers")
    for write in (long_table, blocks, triangle, undetected):
        usual, large = cost(write, 1), cost(write, 10)
        print(
            "  {:11} {:5.1f} MB {:5.2f} s {:4.0f} MB of memory;".format(write.__name__, *large),
            "times the usual: size {:.1f}, time {:.1f}, memory {:.1f}".format(*large / usual),
        )
    print("Cells as text and then as numbers, by a library, in multiples of our whole reading")
    for n, p in [(50_000, 20), (50, 20_000)]:
        content = matrix(n, p, "s", "v").to_csv().encode()
        ours = cpu_time(inspect, content, "table")
        ratios = (
            f"{split.__name__} {cpu_time(split, content) / ours:.1f}"
            for split in (with_arrow, with_csv, with_pandas)
        )
        print(f"  {n:,} × {p:,}:", ", ".join(ratios))


if __name__ == "__main__":
    run()
