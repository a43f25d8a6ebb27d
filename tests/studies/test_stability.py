from dataclasses import replace

import numpy as np
import pytest

import spca_core as sp
from spca_core.studies.stability import frequencies, resampled_supports


def frequency_of(result, count=10):
    supports = list(resampled_supports(result.problem, result.settings, count))
    return frequencies(supports, result.data.p)


def test_true_features_are_steady_and_noise_is_not(two_spikes):
    frequency = frequency_of(sp.fit(two_spikes, 2), 20)
    assert frequency[np.abs(two_spikes.truth[:, 0]) > 0.2].min() == 1
    assert 0 < frequency[~two_spikes.truth.any(axis=1)].max() < 0.8


@pytest.mark.parametrize("noise_variance", [None, 9.0])
def test_wavelet_coefficients_are_resampled_like_plain_features(noise_variance):
    data = sp.simulate(100, 128, spikes=[30], signals=["peak"])
    values = 3 * data.values
    values[:, 5] = np.arange(100) == 0  # constant in half of the halves
    result = sp.fit(values, 1, wavelet="sym8", noise_variance=noise_variance)
    plain = sp.fit(result.problem.wavelets.analyse_rows(values), 1, noise_variance=noise_variance)
    np.testing.assert_array_equal(frequency_of(result), frequency_of(plain))


def test_the_seed_fixes_the_halves(two_spikes):
    result = sp.fit(two_spikes, 2)
    reseeded = replace(result, settings=replace(result.settings, random_state=1))
    np.testing.assert_array_equal(frequency_of(result), frequency_of(result))
    assert not np.array_equal(frequency_of(result), frequency_of(reseeded))


def test_too_few_observations_are_refused(two_spikes):
    with pytest.raises(sp.InputError, match="at least 6"):
        frequency_of(sp.fit(two_spikes.values[:5], 1))
