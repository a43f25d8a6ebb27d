from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import spca_core as sp
from spca_core.data.dataset import GROUP_LABEL

VALUES = np.random.default_rng(0).poisson(3, size=(6, 9)).astype(float)
DATA = sp.Dataset(
    values=VALUES,
    feature_names=list("123456789"),
    sample_names=list("abcdef"),
    labels=pd.DataFrame({"dose": range(6)}),
)


@pytest.mark.parametrize(
    "chosen", [["e", "b"], {"b", "e"}, [4, 1], np.array([1, 4]), DATA.labels["dose"].isin([1, 4])]
)
def test_names_rows_and_masks_leave_out_the_same(chosen):
    kept = DATA.without(chosen)
    assert (kept.sample_names, kept.left_out.sample_names) == (list("acdf"), list("be"))
    assert kept.labels["dose"].to_dict() == dict(enumerate([0, 2, 3, 5]))
    assert np.array_equal(kept.left_out.values, VALUES[[1, 4]])
    assert kept.exclusion() == "2 of 6 observations were left out: b, e."
    assert (DATA.n, DATA.exclusion()) == (6, "")


@pytest.mark.parametrize("kind", [np.array, scipy.sparse.csr_array])
def test_the_fit_is_that_of_the_rows_kept_and_the_rest_can_be_projected(kind):
    result = sp.fit(replace(DATA, values=kind(VALUES)).without("b").without(["b", "e"]), m=1)
    direct = sp.fit(VALUES[[0, 2, 3, 5]], m=1)
    assert np.allclose(result.scores, direct.scores)
    assert np.allclose(result.transform(result.data.left_out), direct.transform(VALUES[[1, 4]]))


@pytest.mark.parametrize(
    ("chosen", "cause"),
    [
        ("z", "No observation is called 'z'"),
        ([6], "from 0 to 5"),
        ([1.5], "whole number"),
        ([True, False], "length 2"),
        (list("abcde"), "too few"),
    ],
)
def test_a_bad_choice_is_refused(chosen, cause):
    with pytest.raises(sp.InputError, match=cause):
        DATA.without(chosen)


def test_a_covariance_matrix_has_nobody_to_leave_out():
    with pytest.raises(sp.InputError, match="covariance matrix"):
        replace(DATA, covariance_n=50).without("a")


def test_groups_become_a_label_of_those_kept_and_those_left_out():
    data = DATA.without("b").with_groups({"odd": ["b", "d", "elsewhere"]})
    assert data.labels[GROUP_LABEL].tolist() == ["the rest"] * 2 + ["odd"] + ["the rest"] * 2
    assert data.left_out.labels.to_dict("list") == {"dose": [1], GROUP_LABEL: ["odd"]}
    assert list(DATA.labels) == ["dose"]
