"""Files that cannot be used get an InputError, before much is allocated."""

import gzip
import io
import pickle
import struct
import tracemalloc
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy import io as scipy_io

from spca_core.errors import InputError
from spca_core.limits import Limits
from tests.readers import fuzz
from tests.readers.tables import ROWS, X, as_text, as_xlsx, load, noted, saved, zipped


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"\xef\xbb\xbf \r\n", "empty"),
        (b",,,\n,,,\n", "no table of numbers"),
        (b"a,b,c\n", "no table of numbers"),
        (b"name,town\nAda,Leeds\nBo,York\n", "no table of numbers"),
        (b"Dear reader,\nwe met in 2020 and it rained.\nYours, A\n", "no table of numbers"),
        (b"a,b\nNA,NA\nNA,NA\n", "no table of numbers"),
        (np.random.default_rng(0).bytes(5000), "binary"),
        (b"<!DOCTYPE html><p>404</p>", "web page"),
        (b"%PDF-1.7", "PDF"),
        (pickle.dumps(X), "pickle"),
        (saved(np.save, np.array([{}], dtype=object)), "never unpickled"),
        (saved(np.save, X * 1j), "real numbers"),
        (saved(np.save, X)[:-9], "cut short"),
        (gzip.compress(as_text(ROWS).encode())[:-20], "cut short"),
        (saved(pd.DataFrame(X).to_parquet)[:-30], "cut short"),
        (zipped({"a.csv": as_text(ROWS)})[:-30], "cut short"),
        (zipped({}), "no data file"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_unusable_files(content, message):
    with pytest.raises(InputError, match=message):
        load(content)


def test_pickled_members_are_left_out():
    assert noted(load(saved(np.savez, X=X, extra=np.array([{}], dtype=object))), "never unpickled")


@pytest.mark.parametrize(
    "write",
    [
        lambda: as_text(ROWS),
        lambda: as_xlsx(data=ROWS),
        lambda: saved(np.save, X),
        lambda: saved(scipy_io.savemat, {"X": X}),
        lambda: saved(pd.DataFrame(X).to_parquet),
    ],
)
def test_the_limit_on_cells(write):
    with pytest.raises(InputError, match="limit is 30"):
        load(write(), limits=Limits(cells=30))


def test_a_matrix_right_at_the_limit_is_read():
    assert load(ROWS, limits=Limits(cells=X.size)).values.size == X.size


def test_the_limit_on_bytes():
    with pytest.raises(InputError, match="larger than the limit of 100 bytes"):
        load(ROWS, limits=Limits(file_bytes=100))


def npy_header(shape):
    header = {"descr": "<f8", "fortran_order": False, "shape": shape}
    return saved(np.lib.format.write_array_header_1_0, header)


ZEROS = b"0," * 2**24


@pytest.mark.parametrize(
    "write",
    [
        lambda: gzip.compress(ZEROS, 1),
        lambda: zipped({"a.csv": ZEROS}),
        lambda: zipped({"xl/workbook.xml": ZEROS}),
        lambda: saved(scipy_io.savemat, {"X": np.zeros((2**11, 2**11))}, do_compression=True),
        lambda: npy_header((10**6, 10**6)),
        lambda: npy_header((9000, 9000)),
        lambda: b"%%MatrixMarket matrix coordinate real general\n9999999999 3 1\n1 1 1\n",
        lambda: b"%%MatrixMarket matrix coordinate real general\n90000000 90000000 1\n1 1 1\n",
        lambda: saved(
            pd.DataFrame({"a": pd.Categorical.from_codes([0] * 9999, ["x" * 9999])}).to_parquet
        ),
        lambda: b"#1.2\n999999\t999999\nName\tDescription\n",
        lambda: b"1," * 20_000 + b"\n1" * 20_000,
    ],
)
def test_files_that_promise_too_much_are_refused_in_little_memory(write):
    content = write()
    load(ROWS)  # Loading the parsers is not to be counted.
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=r"limit|cut short"):
            load(content, limits=Limits(file_bytes=2**20, unpacked_bytes=2**22))
        assert tracemalloc.get_traced_memory()[1] < 24 * 2**20
    finally:
        tracemalloc.stop()


def test_zip_methods_that_cannot_be_bounded_are_refused():
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_BZIP2) as archive:
        archive.writestr("a.csv", as_text(ROWS))
    with pytest.raises(InputError, match="unusual compression"):
        load(file.getvalue())


def test_a_workbook_with_a_cell_in_the_far_corner():
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    with pytest.raises(InputError, match="larger than it looks"):
        load(saved(book.save))


def test_a_damaged_matlab_file_cannot_crash_the_process():
    content = saved(scipy_io.savemat, {"X": X})
    doubles = struct.pack("<II", 9, X.nbytes)
    with pytest.raises(InputError, match="damaged"):
        load(content.replace(doubles, struct.pack("<II", 19, X.nbytes)))


def test_sparse_indices_are_checked_before_use():
    parts = {"data": [1.0], "indices": [10**6], "indptr": [0, 1, 1]}
    with pytest.raises(InputError, match="damaged"):
        load(saved(np.savez, format="csr", shape=[2, 2], **parts))


def test_damaged_files_are_read_or_refused():
    outcomes = [fuzz.try_damaged(fuzz.quick_files(), seed) for seed in range(300)]
    outcomes += [fuzz.try_damaged([], seed) for seed in range(300)]
    outcomes += [fuzz.try_damaged(fuzz.isolated_files(), seed) for seed in range(4)]
    assert 0.1 < np.mean(outcomes) < 0.9
