"""Damage good files at random. Reading must end in a data set or an InputError.

A longer run: ``python -m tests.readers.fuzz ROUNDS [FIRST_SEED]``.
"""

import functools
import gzip
import sys
import traceback
import warnings

import numpy as np
import pandas as pd
from scipy import io as scipy_io
from scipy import sparse

from spca_core.errors import InputError
from spca_core.readers import ReadOptions, inspect
from tests.readers.tables import HEADER, ROWS, X, as_text, as_xls, as_xlsx, beside, saved

PIECES = [
    *(
        b"",
        b",",
        b";",
        b"\t",
        b" ",
        b"\n",
        b"\n\n",
        b'"',
        b"#",
        b"-",
        b"NA",
        b"word",
        b"\xff",
        b"\0",
    ),
    *(
        b"inf",
        b"1e999",
        b"-1e308",
        b"-999",
        b"9" * 30,
        b"1,5",
        b"id",
        b"Total",
        b"2020-01-01",
        b"%",
    ),
]
CELLS = [
    *("", "", "NA", "-", "inf", "1e308", "-1e308", "-999", "007", "5%", "1,5", "# note", "---"),
    *("id", "gene", "Date", "class", "y", "nm", "Wavelength", "Total", "Length", "Start", "a b"),
    *("s1", "s2", "GSM1", "ENSG00000001", "2020-01-01", "900 nm", "x1", "<5", "__rest", "end:"),
    *("sample", "value", "n.d.", "LOD", "a area", "b area", "a TPM", "b TPM", "Reverse", "+", "1"),
]
OPTIONS = {
    "delimiter": [",", " ", "two spaces", "1"],
    "decimal": [","],
    "thousands": ["", " ", "."],
    "encoding": ["utf-16", "latin-1", "utf-7"],
    "missing_values": [[], [""], ["s1", 5, "1e999"]],
    "table": ["", "table 1", "table 2"],
    "skip_rows": [0, 1, 3, 12],
    "skip_footer": [0, 1, 12],
    "header_rows": [0, 1, 2, 12],
    "features_in_rows": [True, False],
    "name_column": ["", "1", "2"],
    "label_columns": [["1"], ["1", "2", "3", "4", "5"]],
    "label_rows": [[], ["row 2"], ["s1"]],
    "feature_columns": [["1"]],
    "ignore_columns": [["1"], ["2", "3", "4", "5"]],
    "block": ["", "TPM"],
    "drop_flagged": [True],
    "pivot": [True, False],
    "pivot_observations": [["1"], ["1", "2"], []],
    "pivot_features": [["2"], ["3"]],
    "pivot_values": ["3", "1", ""],
    "covariance": [True, False],
    "n_samples": [30],
}


@functools.cache
def quick_files():
    spectra = [["nm", *range(400, 424)], *beside(range(12), np.tile(X, 6))]
    geo = [
        ["!Sample_title", *"abcd"],
        ["!series_matrix_table_begin"],
        *ROWS,
        ["!series_matrix_table_end"],
    ]
    texts = [
        as_text(ROWS),
        as_text(X[:3, :2].tolist(), " "),
        as_text(spectra, ";"),
        as_text([*zip(*spectra, strict=True)], "\t"),
        as_text([["Title"], *ROWS[:4], [], ["Other"], HEADER[1:], *ROWS[4:8], ["End"]], " "),
        as_text([["#1.3"], [11, 3, 1, 1], *ROWS], "\t"),
        as_text(geo, "\t"),
    ]
    return [
        *(text.encode() for text in texts * 2),
        gzip.compress(texts[0].encode(), mtime=0),
        saved(np.save, X[:3]),
        saved(np.savez, X=X[:3], y=[1, 2, 1], names=["a", "b", "c"]),
        saved(sparse.save_npz, sparse.csr_array(X[:3]), compressed=False),
        saved(pd.DataFrame(ROWS[1:4], columns=HEADER).to_parquet),
    ]


@functools.cache
def isolated_files():
    """Files whose parser runs in a process of its own, which takes longer."""
    variables = {"X": X[:3], "S": sparse.csc_array(X[:3]), "c": np.array(["a", "b"], dtype=object)}
    return [
        as_xls(ROWS),
        as_xlsx(data=ROWS),
        saved(scipy_io.savemat, variables),
        saved(scipy_io.mmwrite, sparse.coo_array(X[:3])),
    ]


def damage(content, rng):
    content = bytearray(content)
    is_text = content.isascii()
    for _ in range(rng.integers(0 if is_text else 1, 6)):
        start = rng.integers(len(content) + 1)
        action = rng.random()
        if action < 0.1:
            del content[start:]
        elif not is_text:
            content[start : start + 1] = rng.bytes(1)
        elif action < 0.3:
            del content[rng.integers(start + 1) : start]
        else:
            content[start : start + rng.integers(8)] = PIECES[rng.integers(len(PIECES))]
    return bytes(content)


def jumble(rng):
    """A small table of cells that each invite some guess."""
    height, width = rng.integers(1, 14, 2)
    cells = rng.integers(0, 4, (height, width)).astype(object)
    if rng.random() < 0.5:
        cells = cells + rng.random(cells.shape).round(1)
    for _ in range(rng.integers(6)):
        lines = cells if rng.random() < 0.5 else cells.T
        line = lines[rng.choice([0, 0, 1, -1]) % len(lines)]
        kind = rng.integers(4)
        if kind == 0:
            line[:] = np.arange(len(line)) * rng.choice([1, 2.5]) + rng.choice([0, 400, 1990])
        else:
            line[:] = rng.choice(rng.choice(CELLS, [1, 3, 20][kind - 1]), len(line))
    cells[rng.random(cells.shape) < rng.choice([0, 0, 0.1])] = rng.choice(CELLS)
    rows = cells.tolist()
    for _ in range(rng.integers(3)):
        rows.insert(rng.integers(len(rows) + 1), rng.choice(CELLS, rng.integers(3)).tolist())
    return as_text(rows, rng.choice(list(",;\t "))).encode()


def try_damaged(files, seed):
    """Read one of the files damaged, or a jumble if there are none. True if that gave data."""
    rng = np.random.default_rng(seed)
    content = damage(files[rng.integers(len(files))], rng) if files else jumble(rng)
    options = {
        name: values[rng.integers(len(values))]
        for name, values in OPTIONS.items()
        if rng.random() < 0.03
    }
    sheet = (damage(quick_files()[0], rng), "sheet") if rng.random() < 0.05 else None
    try:
        reading = inspect(content, "damaged", ReadOptions(**options), sample_sheet=sheet)
    except InputError:
        return False
    data = reading.dataset
    assert data.values.shape[0] == len(data.sample_names) == len(data.labels) > 0
    assert data.p == len(data.feature_names) == len(data.feature_labels) > 0
    assert sparse.issparse(data.values) or not np.isinf(data.values).any()
    assert data.labels.index.equals(pd.RangeIndex(data.values.shape[0]))
    return True


def main(rounds, first=0):
    warnings.simplefilter("error", RuntimeWarning)
    outcomes = {"read": 0, "refused": 0, "faults": 0}
    for seed in range(first, first + rounds):
        files = isolated_files() if seed % 100 == 0 else quick_files() if seed % 2 else []
        try:
            outcomes["read" if try_damaged(files, seed) else "refused"] += 1
        except Exception:
            outcomes["faults"] += 1
            print(f"Seed {seed}:\n{traceback.format_exc(limit=-3)}")
    print(outcomes)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
