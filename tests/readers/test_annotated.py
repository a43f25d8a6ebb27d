"""AnnData, 10x, BIOM, R and SPSS files."""

import gzip
import json
import struct

import h5py
import numpy as np
import pandas as pd
import pytest
from scipy import io as scipy_io
from scipy import sparse

from spca_core.errors import InputError
from spca_core.limits import Limits
from spca_core.readers import inspect, read
from tests.readers import fuzz, stored
from tests.readers.stored import hdf5, put, put_frame, put_sparse, r, r_factor, r_frame, rdata, rds
from tests.readers.tables import X, assert_values, load, names, noted, saved, zipped

COUNTS = np.random.default_rng(0).poisson(0.8, (6, 9))
CELLS, GENES = names("cell", 6), [f"ENSG{number:011}" for number in range(9)]
KINDS, CODES = ["B", "T", None, "B", "T", "T"], np.array([0, 1, -1, 0, 1, 1], np.int8)


def check_counts(data, values=COUNTS):
    assert sparse.issparse(data.values)
    np.testing.assert_array_equal(data.values.toarray(), values)
    assert (data.sample_names, data.feature_names) == (CELLS, GENES[: values.shape[1]])


def words(label):
    return [None if pd.isna(word) else word for word in label]


def anndata_now(file):
    put_sparse(file, "X", sparse.csr_array(COUNTS))
    index = {"values": CELLS, "mask": np.zeros(6, bool)}
    age = {"values": np.arange(6), "mask": CODES < 0}
    put_frame(file, "obs", index, kind={"codes": CODES, "categories": ["B", "T"]}, age=age)
    put_frame(file, "var", GENES)


def anndata_0_7(file):
    put_sparse(file, "X", sparse.csc_array(COUNTS))
    put_frame(file, "obs", CELLS, kind=CODES, __categories={"kind": ["B", "T"]})
    put_frame(file, "var", GENES)


def anndata_0_6(file):
    put_sparse(file, "X", sparse.csr_array(COUNTS), is_old=True)
    obs = np.rec.fromarrays([np.array(CELLS, "S"), CODES], names="index,kind")
    var = np.rec.fromarrays([np.array(GENES, "S")], names="index")
    put(file, {"obs": obs, "var": var, "uns": {"kind_categories": np.array(["B", "T"], "S")}})


@pytest.mark.parametrize("fill", [anndata_now, anndata_0_7, anndata_0_6])
def test_anndata_of_every_age(fill):
    data = load(hdf5(fill))
    check_counts(data)
    assert words(data.labels["kind"]) == KINDS
    if fill is anndata_now:
        assert words(data.labels["age"]) == [0, 1, None, 3, 4, 5]


def test_layers_and_raw_are_other_tables():
    def fill(file):
        anndata_now(file)
        file["layers/scaled"] = COUNTS / 2
        put_sparse(file, "raw/X", sparse.csr_array(COUNTS[:, :4]))
        put_frame(file, "raw/var", GENES[:4])

    content = hdf5(fill)
    assert inspect(content, "a").tables == ("X", "layers/scaled", "raw/X")
    assert_values(load(zipped({"a.h5ad": content}), table="layers/scaled"), COUNTS / 2)
    check_counts(load(content, table="raw/X"), COUNTS[:, :4])


def test_an_hdf5_file_cannot_reach_into_another(tmp_path):
    other, raw = tmp_path / "other.h5", tmp_path / "other.bin"
    other.write_bytes(hdf5(lambda file: put(file, {"X": COUNTS})))
    raw.write_bytes(COUNTS.tobytes())
    mapped = h5py.VirtualLayout(COUNTS.shape, COUNTS.dtype)
    mapped[:] = h5py.VirtualSource(str(other), "X", COUNTS.shape)
    outside = [(str(raw), 0, COUNTS.nbytes)]
    link = h5py.ExternalLink(str(other), "/")
    for make in [
        lambda file: put(file, {"uns": {"door": link}, "X": h5py.SoftLink("/uns/door/X")}),
        lambda file: file.create_virtual_dataset("X", mapped),
        lambda file: file.create_dataset("X", COUNTS.shape, COUNTS.dtype, external=outside),
    ]:
        with pytest.raises(InputError, match="refers to other files"):
            load(with_matrix(make))


def with_matrix(make):
    def fill(file):
        put_frame(file, "obs", CELLS)
        put_frame(file, "var", GENES)
        make(file)

    return hdf5(fill)


@pytest.mark.parametrize(
    ("about", "message"),
    [
        ({"shape": (6, 9), "compression": 32001, "allow_unknown_filter": True}, "plugin"),
        ({"shape": (10**6, 10**6), "chunks": (9, 9)}, "1,000,000,000,000 cells"),
        ({"shape": (5, 9)}, "5 rows, but there are names or labels for 6"),
    ],
)
def test_a_matrix_that_cannot_be_taken_is_refused(about, message):
    with pytest.raises(InputError, match=message):
        load(with_matrix(lambda file: file.create_dataset("X", dtype="f4", **about)))


def test_10x_hdf5_of_both_versions():
    matrix = {**stored.parts_of(sparse.csc_array(COUNTS.T)), "shape": [9, 6], "barcodes": CELLS}
    old = {"mm10": {**matrix, "genes": names("ID", 9), "gene_names": GENES}}
    check_counts(load(hdf5(lambda file: put(file, old))))
    kinds = ["Gene Expression"] * 7 + ["Antibody Capture"] * 2
    new = {"matrix": {**matrix, "features": {"name": GENES, "feature_type": kinds}}}
    data = load(hdf5(lambda file: put(file, new)))
    check_counts(data, COUNTS[:, :7])
    assert noted(data, "Antibody Capture", "all features")


def test_a_10x_folder_plain_or_packed(tmp_path):
    for name, content in stored.tenx_files(COUNTS, CELLS, GENES, end="").items():
        (tmp_path / name).write_bytes(content)
    check_counts(read(tmp_path))
    kinds = ["Gene Expression"] * 9
    files = stored.tenx_files(COUNTS + 1, CELLS, GENES, "outs/raw/", kinds)
    files |= stored.tenx_files(COUNTS, CELLS, GENES, "outs/filtered/GSM1_", kinds)
    check_counts(load(zipped(files)))
    with pytest.raises(InputError, match="6 columns, but there are names or labels for 5"):
        load(zipped(stored.tenx_files(COUNTS, CELLS[:5], GENES)))


def biom_json():
    entries = sparse.coo_array(COUNTS.T)
    table = {
        "rows": [{"id": gene, "metadata": {"taxonomy": ["k__A", "p__B"]}} for gene in GENES],
        "columns": [{"id": cell, "metadata": None} for cell in CELLS],
        "matrix_type": "sparse",
        "data": np.c_[entries.row, entries.col, entries.data].tolist(),
    }
    return json.dumps(table).encode()


def test_biom_of_both_versions_and_inside_a_qiime_archive():
    rows = {"ids": GENES, "matrix": stored.parts_of(sparse.csr_array(COUNTS.T))}
    rows["metadata"] = {"taxonomy": np.array([["k__A", "p__B", ""]] * 9, "S")}
    second = hdf5(lambda file: put(file, {"observation": rows, "sample": {"ids": CELLS}}))
    archive = {"a/data/table.biom": second, "a/VERSION": "QIIME 2", "a/cited.bib": "@" * 10**5}
    for content in (biom_json(), zipped(archive)):
        check_counts(data := load(content))
        assert data.feature_labels["taxonomy"][0] == "k__A; p__B"


def test_an_r_data_frame_with_factors_dates_and_gaps():
    whole = np.array([3, 9, -(2**31), 4, 1, 7])
    columns = {"a": X[:6, 0], "b": whole, "kind": r_factor(KINDS), "dose": r_factor(list("125125"))}
    day = r(np.arange(6.0), "Date")
    data = load(rdata(note=["text"], plots=r_frame(6, CELLS, **columns, day=day)))
    assert_values(data, np.c_[X[:6, 0], np.where(whole < 0, np.nan, whole)])
    assert data.sample_names == CELLS
    assert words(data.labels["kind"]) == KINDS
    assert (data.labels["dose"][2], data.labels["day"][1]) == (5, "1970-01-02")


def test_a_matrix_column_is_the_measurements():
    spectra = r(X, "AsIs", dimnames=(None, ["900 nm", "902 nm", "904 nm", "906 nm"]))
    data = load(rds(r_frame(12, octane=X[:, 0], NIR=spectra)))
    assert_values(data, X)
    assert (data.axis[-1], data.labels["octane"].tolist()) == (906, X[:, 0].tolist())


def test_r_objects_beside_a_sparse_matrix_describe_it_by_name():
    stored_by_column = sparse.csc_array(COUNTS.T.astype(float))
    slots = {"i": stored_by_column.indices, "p": stored_by_column.indptr}
    slots |= {"x": stored_by_column.data, "Dim": np.array([9, 6]), "Dimnames": (GENES, CELLS)}
    sheet = r_frame(6, CELLS[::-1], kind=r_factor(KINDS[::-1]))
    stranger = r_frame(6, names("other", 6), site=list("uvwxyz"))
    data = load(rds({"counts": r(None, "dgCMatrix", **slots), "sheet": sheet, "more": stranger}))
    check_counts(data)
    assert (list(data.labels), words(data.labels["kind"])) == (["kind"], KINDS)


def test_an_r_vector_of_classes_tells_which_way_a_matrix_lies():
    data = load(rdata(x=X.T, cl=np.arange(12) % 2))
    assert_values(data, X)
    assert data.labels["cl"].tolist() == [0, 1] * 6


def test_spss_codes_are_values_labels_or_missing():
    items = pd.DataFrame(COUNTS[:, :3] + 1.0, columns=["q1", "q2", "q3"])
    items.iloc[2, 1] = 9
    scale = {code: f"level {'abcdefghi'[code - 1]}" for code in range(1, 10)}
    content = stored.spss(
        items.assign(town=[1.0, 2, 1, 2, 1, 1]),
        column_labels=["First", "Second", "Third", "Home"],
        variable_value_labels={**dict.fromkeys(items, scale), "town": {1: "Ayr", 2: "Ely"}},
        missing_ranges={"q2": [{"lo": 8, "hi": 9}]},
    )
    data = load(content)
    assert_values(data, items.replace(9, np.nan))
    assert data.labels["town"].tolist()[:2] == ["Ayr", "Ely"]
    assert data.feature_labels["description"].tolist() == ["First", "Second", "Third"]
    assert load(content, feature_columns=["town"]).values[:2, 3].tolist() == [1, 2]


def small_files():
    frame = pd.DataFrame(X, columns=list("abcd"))
    matrix = rds(r(X, dimnames=(None, list("abcd"))))
    return [hdf5(anndata_now), matrix, stored.spss(frame), biom_json()]


def test_the_limit_on_cells():
    for content in small_files():
        with pytest.raises(InputError, match="limit is 20"):
            load(content, limits=Limits(cells=20))


def test_sizes_are_checked_before_anything_is_made():
    """Each of these few bytes announces far more than the parser's process is allowed."""
    count = r(np.array([2e9, 1, 1]))
    kind = stored.r_list(stored.r_symbol("compact_intseq"), stored.r_symbol("base"))
    sequence = struct.pack(">i", 238) + kind + count + r(None)
    tenx = stored.tenx_files(COUNTS, CELLS, GENES, end="")
    tenx["matrix.mtx"] = "%%MatrixMarket matrix coordinate real general\n9 6 2000000000\n1 1 1\n"
    cases = bytearray(stored.spss(pd.DataFrame([np.ones(2000)]).add_prefix("v")))
    cases[80:84] = struct.pack("<i", 10**6)  # The number of cases.
    jcamp = "##TITLE= a\n##NPOINTS= 2000000000\n##XYDATA= (X++(Y..Y))\n0 As99999999\n"
    for content in (rds(sequence), zipped(tenx), bytes(cases), jcamp):
        with pytest.raises(InputError, match="2,000,000,000"):
            load(content)


def test_damaged_files_are_read_or_refused():
    for seed, content in enumerate(small_files()):
        with pytest.raises(InputError, match="cut short"):
            load(content[: len(content) * 3 // 4])
        fuzz.try_damaged([content], seed)


def test_matlab_objects_beside_a_matrix_are_passed_over():
    def element(kind, content):
        return struct.pack("<II", kind, len(content)) + content + b"\0" * (-len(content) % 8)

    plain = saved(scipy_io.savemat, {"X": X})
    flags = element(6, struct.pack("<II", 17, 0))
    about = b"".join(element(1, text) for text in (b"when", b"MCOS", b"datetime"))
    assert_values(load(plain + element(14, flags + about + plain[128:]) * 2), X)


def test_matrix_market_numbers_are_read_whole_or_not_at_all():
    head = "%%MatrixMarket matrix coordinate {} general\n% made in 2D\n2 2 3\n"
    fortran = head.format("real") + "1 1 2.5D+02\n1 2 -4d-1\n2 2 1.5-101\n"
    data = load(gzip.compress(fortran.encode()))
    assert data.values.toarray().tolist() == [[250, -0.4], [0, 1.5e-101]]
    assert load(head.format("integer") + "1 1 1e+05\n1 2 2\n2 2 3\n").values[0, 0] == 1e5
    with pytest.raises(InputError, match="decimal point"):
        load(head.format("real") + "1 1 2,5\n1 2 2\n2 2 3\n")


@pytest.mark.parametrize(
    ("encoding", "header"),
    [
        ("cp932", "地点,気温,湿度,風速"),
        ("cp932", "サンプル,温度,pH,濃度"),
        ("gb18030", "样品,温度,湿度,风速"),
        ("cp949", "지점,기온,습도,풍속"),
        ("big5", "樣品,溫度,濕度,風速"),
        ("cp1252", "Ort,Größe °C,Maß µm,“Öl”"),
    ],
)
def test_short_names_in_legacy_code_pages(encoding, header):
    content = f"{header}\na,1.5,2.5,3.5\nb,2.5,1.5,4.5\n".encode(encoding)
    assert load(content).feature_names == header.split(",")[1:]
