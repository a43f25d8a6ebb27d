import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from scipy import stats

import spca_core as sp
from spca_core.analysis.associations import associations


def planted(n=60, seed=0):
    """Features 0 to 9 follow a batch, and 10 to 19 a treatment."""
    rng = np.random.default_rng(seed)
    batch, treated = np.arange(n) % 3, np.arange(n) % 2
    values = rng.normal(10, 1, (n, 200))
    values[:, :10] += 4 * batch[:, None]
    values[:, 10:20] += 4 * treated[:, None]
    labels = {"age": rng.uniform(20, 80, n), "treatment": np.array(["no", "yes"])[treated]}
    return values, pd.DataFrame(labels | {"batch": batch})


def fitted(values, labels=None, **settings):
    data = sp.fit(values, m=1).data
    return sp.fit(data if labels is None else replace(data, labels=labels), **{"m": 2} | settings)


def test_every_number_is_scipys():
    values, labels = planted()
    values[np.random.default_rng(1).random(values.shape) < 0.02] = np.nan
    labels.loc[:4, ["age", "treatment"]] = np.nan
    result = fitted(values, labels)
    table = associations(result).table()
    traits = labels.assign(
        **{"total": np.nanmean(values, axis=1), "share missing": np.isnan(values).mean(axis=1)}
    )
    assert len(table) == 2 * traits.shape[1]
    for row in table.itertuples():
        trait = traits[row.label].dropna()
        score = result.scores[trait.index, row.component - 1]
        if row.kind == "groups":
            f, p = stats.f_oneway(*(score[trait == level] for level in trait.unique()))
            terms = trait.nunique() - 1
            r_squared = f * terms / (f * terms + len(trait) - 1 - terms)
        else:
            r, p = stats.pearsonr(stats.rankdata(trait), score)
            terms, r_squared = 1, r**2
        adjusted = 1 - (1 - r_squared) * (len(trait) - 1) / (len(trait) - 1 - terms)
        assert (row.n, row.p) == (len(trait), pytest.approx(p, rel=1e-6, abs=0))
        assert row.explained == pytest.approx(max(adjusted, 0))
    expected = stats.false_discovery_control(table["p"])
    assert table["adjusted p"].to_numpy() == pytest.approx(expected, rel=1e-9, abs=0)


def test_each_label_finds_its_component_and_the_larger_comes_first():
    found = associations(fitted(*planted(), m=4, n_nonzero=10))
    assert found.labels == ["batch", "treatment", "age"]
    assert found.sentence("treatment").startswith("Component 2 goes most with treatment")
    assert found.sentence("age").startswith("No component")
    assert found.components_for("treatment", 1) == [1]
    assert found.components_for("age") == found.components_for(None) == [0, 1]


@pytest.mark.parametrize("as_matrix", [np.asarray, scipy.sparse.csr_array])
def test_depth_is_warned_of_until_it_is_evened_out(as_matrix):
    rng = np.random.default_rng(0)
    counts = rng.poisson(np.outer(rng.lognormal(0, 0.6, 40), rng.lognormal(3, 1, 300)))
    options = {"log": True, "n_nonzero": 20}
    (warning,) = associations(fitted(as_matrix(counts), **options)).warnings
    assert re.match("Components? 1 .*each observation's total", warning)
    assert associations(fitted(as_matrix(counts), normalize="total", **options)).warnings == []


def test_features_that_raise_the_total_themselves_are_no_warning():
    found = associations(fitted(*planted()))
    assert found.table().query("label == 'total'")["explained"].max() > 0.5
    assert found.warnings == []


def test_a_component_that_follows_the_gaps_is_warned_of():
    values, labels = planted()
    values[:, 20:][np.random.default_rng(1).random((60, 180)) < 0.1 * labels[["batch"]].values] = (
        np.nan
    )
    assert "Component 1 follows the share of missing" in associations(fitted(values)).warnings[-1]


def test_totals_that_differ_by_rounding_are_not_tested():
    values, _ = planted()
    for same in (values / values.sum(axis=1)[:, None], values - values.mean(axis=1)[:, None]):
        assert associations(fitted(same)).traits == []


def test_a_covariance_matrix_is_refused():
    with pytest.raises(sp.InputError, match="no observations"):
        associations(sp.fit(np.cov(planted()[0].T), n_samples=60, m=1))
