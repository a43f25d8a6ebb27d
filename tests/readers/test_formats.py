"""Workbooks, arrays, Parquet, genomics formats and their wrappings."""

import bz2
import datetime
import gzip
import io
import lzma
import tarfile

import numpy as np
import pandas as pd
import pytest
from scipy import io as scipy_io
from scipy import sparse

from spca_core.errors import InputError
from spca_core.readers import inspect
from tests.readers.tables import (
    HEADER,
    ROWS,
    X,
    as_text,
    as_xls,
    as_xlsx,
    assert_values,
    beside,
    load,
    names,
    saved,
    zipped,
)

FRAME = pd.DataFrame(X, pd.Index(names("s", 12), name="id"), HEADER[1:])
CSV = as_text(ROWS).encode()


def tarred(content):
    file, member = io.BytesIO(), tarfile.TarInfo("a.csv")
    member.size = len(content)
    with tarfile.open(fileobj=file, mode="w:gz") as archive:
        archive.addfile(member, io.BytesIO(content))
    return file.getvalue()


@pytest.mark.parametrize(
    "write",
    [
        lambda: gzip.compress(CSV),
        lambda: bz2.compress(CSV),
        lambda: lzma.compress(CSV),
        lambda: tarred(CSV),
        lambda: zipped({"__MACOSX/._a.csv": b"\0" * 999, "README": "x" * 999, "a.csv": CSV}),
        lambda: zipped({"a.csv.gz": gzip.compress(CSV)}),
        lambda: gzip.compress(as_xls(ROWS)),
        lambda: saved(FRAME.to_excel, engine="odf"),
        lambda: saved(FRAME.to_parquet),
        lambda: saved(
            np.save, FRAME.reset_index().to_records(index=False, column_dtypes={"id": "U5"})
        ),
    ],
)
def test_the_content_tells_the_format(write):
    data = inspect(write(), "misleading.txt").dataset
    assert_values(data, X)
    assert (data.sample_names, data.feature_names) == (names("s", 12), HEADER[1:])


def test_choices_nest():
    days = [datetime.datetime(2020, 1, day) for day in range(1, 13)]
    book = as_xlsx(
        about=[["Made in", 2020]],
        raw=[[], [None, "Prices"], [], *([None, *row] for row in [HEADER, *beside(days, X)])],
        text=[[str(cell).replace(".", ",") for cell in row] for row in ROWS[:5]],
    )
    content = zipped({"small.csv": CSV, "book.xlsx": book})
    reading = inspect(content, "all.zip")
    assert reading.tables == (
        "small.csv",
        "book.xlsx / about",
        "book.xlsx / raw",
        "book.xlsx / text",
    )
    assert reading.guessed.table == "book.xlsx / raw"
    assert_values(reading.dataset, X)
    assert reading.dataset.sample_names[0] == "2020-01-01"
    assert_values(load(content, table="book.xlsx / text"), X[:4])
    with pytest.raises(InputError, match=r'no table "other".*"small.csv"'):
        load(zipped({"small.csv": CSV, "b.csv": CSV}), table="other")


@pytest.mark.parametrize("dtype", [">f8", np.int16, bool, np.float16])
def test_a_stored_array_is_taken_as_it_is(dtype):
    array = np.asfortranarray(np.vstack([np.arange(30), np.tile(X[:, :1], 30)]).astype(dtype))
    data = load(saved(np.save, array))
    assert_values(data, array)
    assert data.values.flags.c_contiguous


def test_float32_stays_and_options_apply_to_arrays():
    assert load(saved(np.save, X.astype(np.float32))).values.dtype == np.float32
    data = load(saved(np.save, X), label_columns=["column 1"], header_rows=1)
    assert_values(data, X[1:, 1:])
    assert data.labels.iloc[:, 0].tolist() == X[1:, 0].tolist()


def test_a_stack_of_images_gives_one_row_each():
    assert_values(load(saved(np.save, X.reshape(12, 2, 2))), X)


@pytest.mark.parametrize("flipped", [False, True])
def test_vectors_describe_the_matrix(flipped):
    content = saved(
        np.savez,
        X=X.T if flipped else X,
        y=[0, 1] * 6,
        wavelengths=[400, 410, 420, 430],
        ids=names("s", 12),
    )
    data = load(content)
    assert_values(data, X)
    assert data.labels.to_dict("list") == {"y": [0, 1] * 6}
    assert data.sample_names == names("s", 12)
    assert data.axis.tolist() == [400, 410, 420, 430]


def test_matlab_structs_and_cell_arrays():
    study = {"data": X, "genes": np.array(HEADER[1:], dtype=object)}
    reading = inspect(saved(scipy_io.savemat, {"study": study, "other": X[:3]}), "a.mat")
    assert_values(reading.dataset, X)
    assert reading.dataset.feature_names == HEADER[1:]
    assert reading.tables == ("study.data", "other")


def test_matlab_4_is_read_and_matlab_73_gets_advice():
    assert_values(load(saved(scipy_io.savemat, {"X": X}, format="4")), X)
    with pytest.raises(InputError, match="-v7"):
        load(b"MATLAB 7.3 MAT-file".ljust(512, b"\0") + b"\x89HDF")


@pytest.mark.parametrize(
    "write",
    [
        *(lambda m, f=f: saved(sparse.save_npz, m.asformat(f)) for f in ("csr", "csc", "coo")),
        lambda matrix: gzip.compress(saved(scipy_io.mmwrite, matrix)),
        lambda matrix: saved(scipy_io.savemat, {"X": matrix}),
    ],
)
def test_sparse_matrices_stay_sparse(write):
    # Dense, this would be far past the limit on cells.
    matrix = sparse.coo_array(([1, 2, 3], ([0, 5, 19_999], [7, 7, 29_999])), dtype=float)
    data = load(write(matrix), features_in_rows=True)
    assert isinstance(data.values, sparse.csr_array)
    assert (data.n, data.p, len(data.labels)) == (30_000, 20_000, 30_000)
    assert (data.values != matrix.T).nnz == 0


def test_parquet_keeps_types_and_gaps():
    frame = FRAME.reset_index(drop=True).assign(kind=pd.Categorical(["a", "b"] * 6))
    frame["count"] = pd.array([None, *range(30, 8, -2)], dtype="Int64")
    data = load(saved(frame.to_parquet))
    assert (data.p, data.n_missing, list(data.labels)) == (5, 1, ["kind"])


def gct(version, sizes, rows):
    return as_text([[version], sizes, *rows], "\t")


def test_gct_12():
    rows = [["Name", "Description", *"abcd"], *beside(range(12), ["na"] * 12, X)]
    assert_values(load(gct("#1.2", [12, 4], rows)), X.T)
    with pytest.raises(InputError, match="announces 12 rows of 4 samples, but holds 10"):
        load(gct("#1.2", [12, 4], rows[:-2]))


def test_gct_13_counts_its_annotations():
    rows = [
        ["id", "symbol", "score", *"abcd"],
        ["dose", "na", "na", 0.1, 0.5, 2.5, 12.5],
        ["line", "na", "na", "u", "u", "v", "v"],
        *beside(names("g", 12), names("G", 12), X[:, 0] + 1, X),
    ]
    data = load(gct("#1.3", [12, 4, 2, 2], rows))
    assert_values(data, X.T)
    assert data.labels.to_dict("list") == {"dose": [0.1, 0.5, 2.5, 12.5], "line": list("uuvv")}
    assert list(data.feature_labels) == ["symbol", "score"]


SERIES = [
    ["!Series_title", "A study, of 4"],
    [],
    ["!Sample_title", *"abcd"],
    ["!Sample_characteristics_ch1", "age: 30", "age: 41", "sex: f", "age: 8"],
    ["!Sample_characteristics_ch1", "sex: m", "sex: f", "", "sex: m"],
    ["!series_matrix_table_begin"],
    ["ID_REF", *names("GSM", 4)],
    *beside(range(1, 13), X),
    ["!series_matrix_table_end"],
]


def test_geo_series_matrix():
    data = load(as_text(SERIES, "\t"))
    assert_values(data, X.T)
    assert data.labels["sex"].tolist() == list("mffm")
    np.testing.assert_array_equal(data.labels["age"], [30, 41, np.nan, 8])
    assert data.axis is None


def test_geo_files_without_a_whole_table():
    with pytest.raises(InputError, match="cut short"):
        load(as_text(SERIES[:-3], "\t"))
    with pytest.raises(InputError, match="supplementary"):
        load(as_text([*SERIES[:7], SERIES[-1]], "\t"))


def test_geo_soft_with_full_annotation():
    lines = ["^DATASET = GDS1"]
    for state, samples in [("ill", "GSM1,GSM4"), ("well", "GSM2,GSM3")]:
        lines += ["^SUBSET = s", f"!subset_description = {state}"]
        lines += [f"!subset_sample_id = {samples}", "!subset_type = state"]
    rows = [
        ["ID_REF", "IDENTIFIER", *names("GSM", 4), "GI"],
        *beside(names("p", 12), names("g", 12), X, range(50, 62)),
    ]
    text = "\n".join([*lines, "!dataset_table_begin", as_text(rows, "\t") + "!dataset_table_end"])
    data = load(text)
    assert_values(data, X.T)
    assert data.labels["state"].tolist() == ["ill", "well", "well", "ill"]
