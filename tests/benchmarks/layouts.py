"""Time and memory of each layout at a usual size and at ten times that, and the CSV splitter.

Run with ``python -m tests.benchmarks.layouts``. Times are CPU times. Memory is the peak that
tracemalloc sees, without the file itself and without a parser's own process.
"""

import csv
import io
import resource
import time
import tracemalloc

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv
from scipy import sparse

from spca_core.readers import inspect
from tests.readers import stored
from tests.readers.tables import names, zipped
from tests.readers.test_parts import as_jcamp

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


def annotated(scale):
    frame = matrix(8000 * scale, 12, "M", "s")
    return frame.assign(mzmed=100.5, rtmed=3.5, fit=0.5).to_csv(), frame.shape[::-1]


def spectra(count):
    axis = pd.Index(np.arange(400, 1400), name="Wavelength")
    return [pd.Series(row, axis, name="Abs").to_csv() for row in RNG.random((count, 1000)).round(5)]


def files(scale):
    members = {f"leaf {i}.csv": text for i, text in enumerate(spectra(30 * scale))}
    return zipped(members), (len(members), 1000)


def stacked(scale):
    return "".join(f"leaf {i}\n{t}\n" for i, t in enumerate(spectra(100 * scale))), (
        100 * scale,
        1000,
    )


def column_pairs(scale):
    lines = zip(*(text.split() for text in spectra(100 * scale)), strict=True)
    return "\n".join(map(",".join, lines)), (100 * scale, 1000)


def jcamp(scale):
    axis, rows = np.arange(400, 1400), RNG.random((20 * scale, 1000))
    return as_jcamp({i: (axis, row) for i, row in enumerate(rows)}, "differences"), rows.shape


def anndata(scale):
    counts = sparse.random_array((3000 * scale, 2000), density=0.05, format="csr", rng=RNG)

    def fill(file):
        stored.put_sparse(file, "X", counts)
        stored.put_frame(file, "obs", names("cell", counts.shape[0]))
        stored.put_frame(file, "var", names("gene", counts.shape[1]))

    return stored.hdf5(fill), counts.shape


def r_matrix(scale):
    values = RNG.random((500 * scale, 1000))
    return stored.rds(values), values.shape


def spss(scale):
    frame = matrix(4000 * scale, 50, "s", "q")
    return stored.spss(frame), frame.shape


LAYOUTS = (long_table, blocks, annotated, triangle, undetected, files, stacked, column_pairs)
FORMATS = (jcamp, anndata, r_matrix, spss)


def clock():
    """Some parsers run in a process of their own."""
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + used.ru_utime + used.ru_stime


def cpu_time(work, *arguments):
    times = []
    for _ in range(2):
        start = clock()
        work(*arguments)
        times.append(clock() - start)
    return min(times)


def cost(write, scale):
    text, shape = write(scale)
    content = text.encode() if isinstance(text, str) else text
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
    for write in (*LAYOUTS, *FORMATS):
        usual, large = cost(write, 1), cost(write, 10)
        print(
            "  {:12} {:5.1f} MB {:5.2f} s {:4.0f} MB of memory;".format(write.__name__, *large),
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
