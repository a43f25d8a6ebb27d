from decimal import Decimal
from types import SimpleNamespace

import h5py
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy import sparse

import spca_core as sp
from spca_core.data.intake import as_dataset, named_dataset

VALUES = np.random.default_rng(0).normal(size=(12, 4)).round(3)
FRAME = pd.DataFrame(VALUES, columns=list("abcd"))


@pytest.mark.parametrize("gap", [pd.NA, None, np.nan, pd.NaT])
@pytest.mark.parametrize("holder", [float, np.float64, str, lambda value: Decimal(str(value))])
def test_numbers_are_features_whatever_type_holds_them(holder, gap):
    cells = [holder(value) for value in VALUES[:, 0]]
    cells[3] = gap
    frame = FRAME.assign(a=pd.Series(cells, dtype=object))
    expected = VALUES.copy()
    expected[3, 0] = np.nan
    np.testing.assert_array_equal(as_dataset(frame).values, expected)
    assert frame["a"].dtype == object


def test_codes_flags_and_categories_stay_labels():
    frame = FRAME.assign(
        cluster=["0", "1"] * 6,
        flag=pd.Series([True, None] * 6, dtype=object),
        dose=pd.Categorical([0.5, 1.5] * 6),
    )
    assert list(as_dataset(frame).labels) == ["cluster", "flag", "dose"]


@pytest.mark.parametrize(
    "convert",
    [
        pa.Table.from_pandas,
        pa.RecordBatch.from_pandas,
        pl.from_pandas,
        lambda frame: frame.to_dict("list"),
        lambda frame: frame.to_records(index=False),
        lambda frame: frame.convert_dtypes(dtype_backend="pyarrow"),
    ],
)
def test_any_table_with_column_names_keeps_them(convert):
    data = as_dataset(convert(FRAME.assign(group=["x", "y"] * 6)))
    np.testing.assert_array_equal(data.values, VALUES)
    assert data.feature_names == list("abcd")
    assert data.labels["group"].tolist() == ["x", "y"] * 6


def test_a_bare_matrix_has_no_names():
    assert [named_dataset(data) for data in (VALUES, sparse.csr_array(VALUES), [[1]])] == [None] * 3


@pytest.mark.parametrize("holder", [np.asarray, sparse.csc_matrix])
def test_an_anndata_object_is_taken_by_its_attributes(holder):
    obs = pd.DataFrame({"kind": pd.Categorical(["x", "y"] * 6)}).add_prefix("cell", axis=0)
    var = pd.DataFrame({"symbol": list("ABCD")}, index=list("abcd"))
    data = sp.fit(SimpleNamespace(X=holder(VALUES), obs=obs, var=var), m=1).data
    assert sparse.issparse(data.values) == (holder is not np.asarray)
    np.testing.assert_array_equal(sparse.csr_array(data.values).toarray(), VALUES)
    assert (data.sample_names[1], data.labels["kind"][1]) == ("cell1", "y")
    assert (data.feature_names[2], data.feature_labels["symbol"][2]) == ("c", "C")
    with pytest.raises(sp.InputError, match="no X"):
        sp.fit(SimpleNamespace(X=None, obs=obs, var=var))


def test_a_store_on_disk_is_measured_before_it_is_loaded(tmp_path):
    with h5py.File(tmp_path / "store.h5", "w") as file:
        store = file.create_dataset("X", (10**6, 10**6), "f4", chunks=(9, 9))
        with pytest.raises(sp.InputError, match=r"1,000,000,000,000 cells.*from_array"):
            sp.fit(store)
