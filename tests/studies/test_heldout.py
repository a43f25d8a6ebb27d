from dataclasses import replace

import numpy as np
import pytest
import scipy.sparse

import spca_core as sp
from spca_core.analysis import pose
from spca_core.data.intake import as_dataset
from spca_core.settings import Settings
from spca_core.studies import heldout
from spca_core.studies.heldout import Folds


def folds_of(values, **options):
    settings = Settings(**{"m": 2} | options)
    return Folds(pose(as_dataset(values), settings.for_data), settings), settings


def shares_of(values, **options):
    folds, settings = folds_of(values, **options)
    return folds.held_out(settings)


def unseen_rows(n):
    fold_of = np.random.default_rng(0).permutation(n) % 5
    return [fold_of == number for number in range(5)]


@pytest.fixture
def values(two_spikes):
    return two_spikes.values[:60, :80] + np.outer(np.arange(60) % 3, np.arange(80) < 6) * 3 + 20


@pytest.mark.parametrize("scale", [False, True])
def test_filling_centring_and_scaling_are_learnt_inside_each_fold(values, scale):
    values[np.random.default_rng(1).random(values.shape) < 0.05] = np.nan
    expected = []
    for unseen in unseen_rows(60):
        rows = np.nan_to_num(values - np.nanmean(values[~unseen], axis=0))
        rows /= rows[~unseen].std(axis=0) if scale else 1
        axes = np.linalg.svd(rows[~unseen])[2][:2].T
        expected.append(np.sum((rows[unseen] @ axes) ** 2) / np.sum(rows[unseen] ** 2))
    np.testing.assert_allclose(shares_of(values, method="pca", scale=scale), expected)


def test_tuning_follows_the_fits_policy_for_missing_values(values):
    without = np.delete(values, 2, axis=1)
    values[7, 2] = np.nan
    np.testing.assert_allclose(shares_of(values, missing="drop"), shares_of(without))
    assert np.isnan(values[7, 2])
    assert not np.allclose(shares_of(values, missing="mean"), shares_of(without))
    with pytest.raises(sp.InputError, match="row 8, column 3"):
        sp.fit(values, 2, gamma="auto", missing="error")


@pytest.mark.parametrize("options", [{"scale": True}, {"wavelet": "haar"}, {"log": True}], ids=str)
def test_a_feature_constant_within_a_fold_is_named_and_set_aside(values, options):
    values[:, 9] = 1.0
    values[4, 9] = 0.0  # the only zero, which also decides the kind of logarithm
    folds, settings = folds_of(values, **options)
    named = ["feature 10" in " ".join(fold.problem.preparation.notes) for fold in folds]
    assert named == [unseen[4] for unseen in unseen_rows(60)]
    assert np.all((folds.held_out(settings) >= 0) & (folds.held_out(settings) < 1))
    assert np.all(folds.held_out(replace(settings, method="pca")) > 0)


@pytest.mark.parametrize("options", [{}, {"scale": True}, {"log": True, "normalize": "total"}])
def test_sparse_data_stay_sparse_and_score_like_dense(values, options):
    counts = np.maximum(values - 20.5, 0)
    folds, settings = folds_of(scipy.sparse.csr_array(counts), method="pca", **options)
    assert all(scipy.sparse.issparse(fold.problem.covariance.values) for fold in folds)
    np.testing.assert_allclose(folds.held_out(settings), shares_of(counts, method="pca", **options))


@pytest.mark.parametrize("unit", [1e-170, 1e170])
def test_units_change_nothing(values, unit):
    np.testing.assert_allclose(shares_of(values * unit), shares_of(values))


@pytest.mark.parametrize(("cells", "poses"), [(10**6, 5), (0, 10)])
def test_folds_are_posed_once_unless_they_are_too_big_to_keep(values, monkeypatch, cells, poses):
    posed = []
    monkeypatch.setattr(heldout, "_REMEMBERED_CELLS", cells)
    monkeypatch.setattr(heldout, "pose", lambda *given: posed.append(1) or pose(*given))
    folds, settings = folds_of(values)
    np.testing.assert_array_equal(folds.held_out(settings), folds.held_out(settings))
    assert len(posed) == poses


def test_m_comes_from_all_the_data():
    # The second direction rests on one row, so the fold without it would choose m = 1.
    values = sp.simulate(100, 60, spikes=[30], signals=["sparse"], k=5).values
    values[0, :3] += 30
    assert sp.fit(values).m == 2
    np.testing.assert_array_equal(shares_of(values, m="auto"), shares_of(values, m=2))


def test_no_component_keeps_nothing():
    noise = np.random.default_rng(0).standard_normal((80, 100))
    assert shares_of(noise, m="auto").tolist() == [0] * 5


def test_data_that_cannot_be_split_are_refused(values):
    with pytest.raises(sp.InputError, match="at least 5 observations, and there are 4"):
        shares_of(values[:4])
    with pytest.raises(sp.InputError, match="Too little varies"):
        shares_of(np.eye(8, 1))
