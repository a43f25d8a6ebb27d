import csv
import io
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import scipy.stats

import spca_core as sp
from spca_core.export import tables
from spca_core.export.bundle import bundle
from tests.export import cases


def exported(sourced, name):
    return cases.frame(bundle(sourced)[name]())


def test_the_tables_hold_the_results_numbers_to_the_last_digit():
    sourced = cases.example("leukemia")
    result, numbers = sourced.result, ["component 1", "component 2", "component 3"]
    scores = exported(sourced, "scores.csv")
    assert np.array_equal(scores[numbers], result.scores)
    assert scores["observation"].tolist() == result.data.sample_names
    assert scores["diagnosis"].tolist() == result.data.labels["diagnosis"].tolist()
    assert np.array_equal(exported(sourced, "loadings.csv")[numbers], result.loadings)
    assert np.array_equal(exported(sourced, "basis.csv")[numbers], result.basis)

    selected = exported(sourced, "selected_features.csv")
    rows = [result.data.feature_names.index(name) for name in selected["feature"]]
    assert sorted(rows) == result.support.tolist()
    assert np.array_equal(selected[numbers], result.loadings[rows])
    described = result.data.feature_labels["Description"].iloc[rows]
    assert selected["Description"].tolist() == described.tolist()


def test_the_variance_table_stands_beside_pca_and_states_the_preparation():
    sourced = cases.example("leukemia")
    table = exported(sourced, "variance.csv")
    assert np.array_equal(table["adjusted variance"], sourced.result.explained_variance_ratio)
    assert (table["cumulative"] < table["PCA cumulative"]).all()
    assert table["preparation"][0].startswith("log2(x); 188 of 5,000 features set aside")


def test_the_correlations_and_associations_are_those_of_scipy():
    sourced = cases.example("leukemia")
    result, table = sourced.result, exported(sourced, "correlations.csv")
    v, scores = result.support[0], result.scores[:, 1]
    expected = scipy.stats.pearsonr(np.log2(result.data.values[:, v]), scores).statistic
    assert (len(table), table["component 2"][v]) == (5000, pytest.approx(expected))
    groups = [scores[rows] for rows in result.data.labels.groupby("diagnosis").indices.values()]
    tests = exported(sourced, "associations.csv").set_index(["label", "component"])
    assert tests["p"]["diagnosis", 2] == pytest.approx(scipy.stats.f_oneway(*groups).pvalue)


def test_the_adaptive_method_adds_probabilities_and_weights(two_spikes):
    result = sp.fit(two_spikes, m=2, method="adaptive")
    sourced, headers = replace(cases.simulated(), result=result), ["probability 1", "probability 2"]
    assert np.array_equal(exported(sourced, "loadings.csv")[headers], result.probabilities)
    assert exported(sourced, "selected_features.csv")[headers].max(axis=1).min() > 0.2
    assert np.array_equal(exported(sourced, "scores.csv")["weight"], result.observation_weights)


def test_the_history_ends_at_the_result():
    result = cases.simulated().result
    history = exported(cases.simulated(), "history.csv")
    assert history["iteration"].tolist() == list(range(result.n_iter + 1))
    assert history["selected"].iloc[-1] == len(result.support)
    assert history["loss"].iloc[-1] == pytest.approx(result.loss)
    assert exported(cases.example("ecg"), "history.csv").iloc[-1, -1] == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("delimiter", [",", ";"])
def test_no_cell_of_any_table_is_a_formula_whichever_way_it_is_split(delimiter):
    for name, build in bundle(cases.awkward()).items():
        if name.endswith(".csv"):
            rows = csv.reader(io.StringIO(build().decode("utf-8-sig")), delimiter=delimiter)
            for cell in (cell for row in rows for cell in row if re.match(r"\s*[-+=@]", cell)):
                assert np.isfinite(float(cell.partition(",")[0]))


@pytest.mark.parametrize(
    ("name", "written"),
    [
        ("-266.7", "-266.7"),
        ("-1,5e-3", "-1,5e-3"),
        ("+5", "+5"),
        ("-", "-"),
        ("a-b=c", "a-b=c"),
        ("=A1", "'=A1"),
        (" \t=A1", "' \t'=A1"),
        ("-1-1", "'-1-1"),
        ("-inf", "'-inf"),
        ("x\r@y", "x\r'@y"),
    ],
)
def test_numbers_stay_numbers_and_formulas_become_text(name, written):
    content = tables.to_csv(pd.DataFrame({name: [name], "value": [-1.5]})).decode()
    rows = list(csv.reader(io.StringIO(content, newline="")))
    assert rows == [[written, "value"], [written, "-1.5"]]


def test_names_keep_their_letters_and_a_label_may_share_our_header():
    names = exported(cases.awkward(), "loadings.csv")["feature"]
    assert [name.replace("'", "") for name in names] == [n.replace("'", "") for n in cases.AWKWARD]
    scores = exported(cases.awkward(), "scores.csv")
    assert np.array_equal(scores["component 1"], cases.awkward().result.scores[:, 0])
    assert "component 1 (file)" in scores


@pytest.mark.parametrize(
    ("n", "p", "signal"), [(50, 64, "peak"), (30, 100, "sparse"), (2, 1, "sparse"), (90, 3, "peak")]
)
def test_simulated_data_reads_back_exactly(n, p, signal):
    data = sp.simulate(n, p, signals=[signal], k=1)
    back = sp.read(io.BytesIO(tables.dataset_csv(data)))
    assert np.array_equal(back.values, data.values)
    assert back.sample_names == data.sample_names
    assert np.array_equal(back.axis, data.axis)
