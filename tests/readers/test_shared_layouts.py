"""Files that imitate real exports, read against a record of what they hold."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse

from spca_core.readers import inspect, read

FOLDER = Path(__file__).resolve().parents[3] / "shared" / "layouts"
TABLES = FOLDER.with_name("tables")
RECORD = FOLDER / "expected.json"
CASES = json.loads(RECORD.read_text(encoding="utf-8")) if RECORD.exists() else []
SPARSE = {"tenx_folder.zip", "tenx_matrix.h5", "cells.h5ad", "fortran_exponents.mtx"}


@pytest.mark.skipif(not CASES, reason="The files are not here.")
@pytest.mark.parametrize("case", CASES or [{"file": "none"}], ids=lambda case: case["file"])
def test_a_file_is_read_as_recorded(case):
    content = (FOLDER / case["file"]).read_bytes()
    reading = inspect(content, case["file"])
    data = reading.dataset
    assert sparse.issparse(data.values) == (case["file"] in SPARSE)
    values = sparse.csr_array(data.values, dtype=float).toarray()
    assert values.shape == (case["n"], case["p"])
    assert data.n_missing == case["missing"]
    assert np.nansum(np.abs(values)) == pytest.approx(case["sum_abs"], rel=1e-9)
    assert data.sample_names[0] == (case["first_sample_name"] or "observation 1")
    assert data.feature_names[0] == (case["first_feature_name"] or "feature 1")
    assert set(case["labels"]) <= set(data.labels)
    for label, count in case.get("missing_in_labels", {}).items():
        assert data.labels[label].isna().sum() == count
    assert data.is_covariance == ("kind" in case)

    again = inspect(content, case["file"], reading.guessed).dataset
    np.testing.assert_array_equal(sparse.csr_array(again.values).toarray(), values)
    assert (again.sample_names, again.feature_names) == (data.sample_names, data.feature_names)


@pytest.mark.skipif(not TABLES.exists(), reason="The files are not here.")
def test_real_tables_come_with_their_groups():
    sheet = TABLES / "pasilla_sample_annotation.csv"
    flies = read(TABLES / "pasilla_gene_counts.tsv", sample_sheet=sheet)
    assert flies.values.shape == (7, 14_599)
    assert flies.labels["condition"].tolist() == [name[:-1] for name in flies.sample_names]
    airway, urine = read(TABLES / "airway.h5ad"), read(TABLES / "human_cachexia.csv")
    assert (airway.values.shape, urine.values.shape) == ((8, 64_102), (77, 63))
    assert airway.labels[["dex", "cell"]].nunique().tolist() == [2, 4]
    assert urine.labels["Muscle loss"].nunique() == 2
