import numpy as np
import pytest
import pywt

import spca_core as sp
from spca_core.data.wavelets import WAVELETS, WaveletBasis


@pytest.mark.parametrize("p", [1, 2, 23, 24, 25, 100, 255, 401, 1841])
def test_the_transform_is_orthonormal_and_inverts_at_any_length(p):
    basis = WaveletBasis.on_all("sym8", p)
    matrix = basis.analyse(np.eye(p))
    np.testing.assert_allclose(matrix.T @ matrix, np.eye(p), atol=1e-11)
    np.testing.assert_allclose(basis.synthesise(matrix), np.eye(p), atol=1e-11)
    assert np.concatenate([band.indices for band in basis.bands]).tolist() == list(range(p))


def test_every_wavelet_on_offer_is_orthonormal():
    for name in WAVELETS:
        matrix = WaveletBasis.on_all(name, 101).analyse(np.eye(101))
        np.testing.assert_allclose(matrix.T @ matrix, np.eye(101), atol=1e-9, err_msg=name)


def test_at_the_papers_size_it_is_seven_levels_of_pywavelets():
    signal = np.random.default_rng(0).standard_normal(2048)
    expected = np.concatenate(pywt.wavedec(signal, "sym8", mode="periodization", level=7))
    basis = WaveletBasis.on_all("sym8", 2048)
    np.testing.assert_allclose(basis.analyse(signal[:, None])[:, 0], expected, atol=1e-12)
    assert [band.name for band in basis.bands[:2]] == ["coarse", "level 4"]


@pytest.mark.parametrize("name", ["sym8", "db8", "haar", "coif3"])
def test_a_coefficient_is_placed_where_its_wavelet_lies(name):
    basis = WaveletBasis.on_all(name, 1024)
    for band in basis.bands:
        middle = len(band.indices) // 2
        wavelet = basis.synthesise(np.eye(1024)[:, [band.indices[middle]]])[:, 0]
        centre = np.sum(np.arange(1024) * wavelet**2)
        assert abs(band.locations[middle] - centre) < 1024 / len(band.indices) / 2


@pytest.mark.parametrize("name", ["bior2.2", "dmey", "morl", "nonsense"])
def test_other_wavelets_are_refused(two_spikes, name):
    with pytest.raises(sp.InputError, match="orthogonal"):
        sp.fit(two_spikes, wavelet=name)


def test_a_constant_feature_is_left_out_of_the_transform():
    x = sp.simulate(100, 201, spikes=[40], signals=["poly"]).values
    result = sp.fit(np.insert(x, 50, 7.0, axis=1), m=1, wavelet="sym8")
    expected = sp.fit(x, m=1, wavelet="sym8")
    np.testing.assert_allclose(result.basis, np.insert(expected.basis, 50, 0, axis=0), atol=1e-12)
    np.testing.assert_allclose(result.scores, expected.scores, atol=1e-10)
