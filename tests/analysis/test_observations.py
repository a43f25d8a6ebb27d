import numpy as np
import pytest
import scipy.sparse

import spca_core as sp
from spca_core.analysis.observations import distances, reconstruct


@pytest.mark.parametrize("as_matrix", [np.asarray, scipy.sparse.csr_array])
def test_distances_are_those_of_the_definition(two_spikes, as_matrix):
    values = np.maximum(two_spikes.values, 0) * np.arange(1, 301)
    result = sp.fit(as_matrix(values), m=2, scale=True, n_nonzero=10)
    prepared = (values - values.mean(axis=0)) / values.std(axis=0)
    scores = prepared @ result.basis
    squared = np.sum(scores @ np.linalg.inv(scores.T @ scores / 200) * scores, axis=1)
    found = distances(result)
    assert found.away == pytest.approx(np.linalg.norm(prepared - scores @ result.basis.T, axis=1))
    assert found.within == pytest.approx(np.sqrt(squared))


def test_both_kinds_of_outlier_are_found_and_no_others(two_spikes):
    values = two_spikes.values.copy()
    assert distances(sp.fit(values, m=2)).outliers.size == 0
    values[3] += 40 * two_spikes.truth[:, 0]
    values[7] *= 1.6
    found = distances(sp.fit(values, m=2))
    assert sorted(found.outliers) == [3, 7]
    assert found.within[3] > found.within_cut
    assert found.away[7] > found.away_cut


def test_rounding_error_is_not_an_outlier():
    rng = np.random.default_rng(0)
    flat = rng.uniform(size=(80, 2)) @ rng.standard_normal((2, 30))
    found = distances(sp.fit(flat, m=2, gamma=0))
    assert not found.away.any()
    assert found.outliers.size == 0


def test_all_components_give_the_observation_back_in_its_own_units():
    values = np.random.default_rng(0).lognormal(3, 1, (30, 5))
    values[:, 4] = 7
    options = {"gamma": 0, "log": True, "scale": True}
    whole = reconstruct(sp.fit(values, m=4, **options), 2)
    assert whole.observed[:4] == pytest.approx(np.log2(values[2, :4]))
    assert whole.fitted[:4] == pytest.approx(whole.observed[:4])
    assert np.isnan(whole.fitted[4])
    assert reconstruct(sp.fit(values, m=1, **options), 2).share < whole.share == pytest.approx(1)


def test_a_few_clean_observations_seldom_have_an_outlier_and_a_wild_one_is_found():
    rng, alarms = np.random.default_rng(0), []
    for _ in range(200):
        values = rng.normal(size=(7, 50))
        values[:, :5] += 3 * rng.normal(size=(7, 1))
        alarms.append(distances(sp.fit(values, m=1, method="dtspca")).outliers.size > 0)
    assert np.mean(alarms) < 0.1  # twice the nominal rate of the two cuts
    values[2, 5:] *= 2.5
    assert distances(sp.fit(values, m=1, n_nonzero=5)).outliers.tolist() == [2]


def test_the_share_given_back_is_of_the_selected_features(two_spikes):
    result = sp.fit(two_spikes.values, m=2, n_nonzero=5)
    row = (two_spikes.values - two_spikes.values.mean(axis=0))[4, result.support]
    assert reconstruct(result, 4).share == pytest.approx(
        result.scores[4] @ result.scores[4] / (row @ row)
    )
