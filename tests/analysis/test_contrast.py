import numpy as np
import pytest
import scipy.sparse
from scipy import stats

import spca_core as sp
from spca_core.analysis.contrast import contrast, curves, feature_values
from spca_core.analysis.selection import Feature


@pytest.fixture
def values():
    values = 2 ** np.random.default_rng(0).normal(8, 1, (40, 32))
    values[:6, 3] *= 16
    values[:6, 9] /= 8
    values[:, 31] = 5
    return values


@pytest.mark.parametrize("options", [{}, {"scale": True}, {"center": False}, {"wavelet": "haar"}])
def test_effects_are_students_t_rescaled(values, options):
    result = sp.fit(values, m=1, log=True, n_nonzero=4, **options)
    found, logs = contrast(result, range(6)), np.log2(values[:, :31])
    t = stats.ttest_ind(logs[:6], logs[6:]).statistic
    assert found.effect[:31] == pytest.approx(t * np.sqrt(1 / 6 + 1 / 34))
    assert found.chosen[:31] == pytest.approx(logs[:6].mean(axis=0))
    assert found.rest[:31] == pytest.approx(logs[6:].mean(axis=0))
    assert found.ranked[:2].tolist() == [3, 9]
    assert len(found.table(result)) == 31
    assert feature_values(result, Feature(3)) == pytest.approx(logs[:, 3])
    assert curves(result, np.array([2, 5]))[:, :31] == pytest.approx(logs[[2, 5]])


def test_a_feature_seen_once_does_not_head_the_list_of_one_observation():
    counts = np.random.default_rng(0).poisson(20, (30, 50)).astype(float)
    counts[:, 0], counts[4, 0], counts[4, 7] = 0, 1, 90
    found = contrast(sp.fit(scipy.sparse.csr_array(counts), m=1, n_nonzero=3), [4])
    assert found.ranked[0] == 7
    assert np.isfinite(found.effect).all()


def test_observations_are_names_rows_or_a_mask(values):
    result = sp.fit(values, m=1)
    ways = ([0, 2], ["observation 1", "observation 3"], np.isin(np.arange(40), [0, 2]))
    assert len({contrast(result, way).effect.tobytes() for way in ways}) == 1
    for bad, message in [(["nobody"], "nobody"), ([40], "40"), ([], "some"), (range(40), "all")]:
        with pytest.raises(sp.InputError, match=message):
            contrast(result, bad)


def test_a_missing_value_is_not_shown_as_the_mean(values):
    values[7, 3] = np.nan
    shown = feature_values(sp.fit(values, m=1), Feature(3))
    assert shown == pytest.approx(values[:, 3], nan_ok=True)
