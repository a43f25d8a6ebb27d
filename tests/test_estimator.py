import inspect
import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import check_estimator

import spca_core as sp
from spca_core import ITSPCA


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    "estimator",
    [ITSPCA(), ITSPCA(2), ITSPCA(2, n_nonzero=2, scale=True, missing="error"), ITSPCA(log=True)],
    ids=str,
)
def test_passes_scikit_learns_checks(estimator):
    outcomes = check_estimator(estimator, on_fail=None)
    assert [(o["check_name"], o["exception"]) for o in outcomes if o["status"] == "failed"] == []
    assert sum(outcome["status"] == "passed" for outcome in outcomes) > 40


def test_takes_the_keywords_of_fit_with_the_same_defaults():
    keywords = {name: p.default for name, p in inspect.signature(sp.fit).parameters.items()}
    keywords.update(n_components=keywords.pop("m"), limits=None)
    del keywords["data"], keywords["n_samples"]
    assert ITSPCA().get_params() == keywords


@pytest.mark.parametrize("options", [{}, {"wavelet": "haar"}, {"n_nonzero": 5}, {"gamma": "auto"}])
def test_agrees_with_fit(two_spikes, options):
    model, result = ITSPCA(2, **options).fit(two_spikes.values), sp.fit(two_spikes, 2, **options)
    np.testing.assert_allclose(model.transform(two_spikes.values), result.scores, atol=1e-10)
    np.testing.assert_array_equal(model.loadings_, result.loadings.T)
    np.testing.assert_array_equal(model.support_, result.support)
    np.testing.assert_array_equal(model.explained_variance_ratio_, result.explained_variance_ratio)
    assert model.score(two_spikes.values) == pytest.approx(result.subspace_variance_ratio)
    assert (model.gamma_, model.n_iter_) == (result.settings.gamma, result.n_iter)


def test_grid_search_needs_no_labels(two_spikes):
    search = GridSearchCV(ITSPCA(2), {"gamma": [0, 1.5, 1000]})
    with pytest.warns(UserWarning, match="0 of 2"):
        search.fit(two_spikes.values)
    assert search.best_params_ == {"gamma": 1.5}
    assert search.cv_results_["mean_test_score"][2] == 0


def test_in_a_pipeline_with_named_columns(two_spikes):
    frame = pd.DataFrame(two_spikes.values).add_prefix("gene")
    classes = two_spikes.values @ two_spikes.truth[:, 0] > 0
    pipeline = make_pipeline(ITSPCA(2), LogisticRegression()).set_output(transform="pandas")
    search = GridSearchCV(pipeline, {"itspca__n_nonzero": [1, 10]}, cv=3).fit(frame, classes)
    assert search.best_params_ == {"itspca__n_nonzero": 10}
    assert search.best_score_ > 0.9
    assert list(search.best_estimator_[0].transform(frame)) == ["itspca0", "itspca1"]


@pytest.mark.parametrize("options", [{}, {"scale": True}, {"log": True}, {"center": False}])
def test_all_the_components_give_the_data_back(options):
    rows = np.random.default_rng(0).uniform(1, 9, (30, 5))
    rows[:, 2] = 7.0
    model = ITSPCA(4, gamma=0, **options).fit(rows)
    np.testing.assert_allclose(model.inverse_transform(model.transform(rows)), rows)
    with pytest.raises(sp.InputError, match="4 components"):
        model.inverse_transform(rows)


def test_normalising_has_no_inverse():
    assert not hasattr(ITSPCA(normalize="length"), "inverse_transform")


def test_sparse_input_scores_like_dense(two_spikes):
    rows = np.where(np.abs(two_spikes.values) > 1, two_spikes.values, 0)
    model = ITSPCA(2, scale=True, n_nonzero=10).fit(scipy.sparse.csc_matrix(rows[:150]))
    assert model.score(scipy.sparse.coo_array(rows[150:])) == pytest.approx(model.score(rows[150:]))


def test_the_training_data_are_not_kept(two_spikes):
    assert len(pickle.dumps(ITSPCA(2).fit(two_spikes.values))) < two_spikes.values.nbytes / 10


def test_warns_at_the_cap(two_spikes):
    with pytest.warns(ConvergenceWarning, match="max_iter"):
        ITSPCA(2, max_iter=1).fit(two_spikes.values)


def test_a_bad_n_components_is_named(two_spikes):
    with pytest.raises(sp.InputError, match="n_components"):
        ITSPCA(0).fit(two_spikes.values)


def test_scikit_learn_is_optional():
    script = """
import sys
import spca_core
assert "sklearn" not in sys.modules and not hasattr(spca_core, "other")
sys.modules["sklearn"] = None
from spca_core import *
spca_core.ITSPCA
"""
    error = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stderr
    assert error.splitlines()[-1].startswith("ImportError")
    assert "spca-explorer[sklearn]" in error.splitlines()[-1]
