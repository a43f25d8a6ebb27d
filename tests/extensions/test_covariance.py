"""Dense, sparse and given covariances are three views of one S."""

import numpy as np
import pytest
import scipy.sparse

import spca_core as sp
from spca_core.extensions.parallel_analysis import noise_edge
from tests.benchmarks.measure import peak_bytes
from tests.method import literal


def counts(n, p, seed=0):
    """Mostly zeros, with one group of features that rise together."""
    rng = np.random.default_rng(seed)
    x = rng.poisson(0.1, (n, p)).astype(float)
    x[:, :12] += rng.poisson(2, (n, 1)) * rng.integers(1, 3, 12)
    return x


@pytest.mark.parametrize("options", [{}, {"scale": True}, {"n_nonzero": 7}, {"method": "corspca"}])
def test_sparse_data_and_a_covariance_matrix_give_the_dense_answer(options):
    x = counts(120, 200)
    dense = sp.fit(x, m=1, **options)
    sparse = sp.fit(scipy.sparse.coo_matrix(x), m=1, **options)
    given = sp.fit(np.cov(x.T, bias=True), m=1, n_samples=120, **options)
    for other in (sparse, given):
        np.testing.assert_allclose(other.basis, dense.basis, atol=1e-9)
        np.testing.assert_allclose(other.explained_variance_ratio, dense.explained_variance_ratio)
    np.testing.assert_allclose(sparse.scores, dense.scores, atol=1e-9)
    np.testing.assert_allclose(sparse.transform(scipy.sparse.csr_array(x[:3])), dense.scores[:3])


def test_a_covariance_matrix_can_be_transformed_to_wavelets():
    data = sp.simulate(200, 101, spikes=[30], signals=["poly"])
    given = sp.fit(np.cov(data.values.T, bias=True), m=1, wavelet="sym8", n_samples=200)
    np.testing.assert_allclose(given.basis, sp.fit(data, m=1, wavelet="sym8").basis, atol=1e-9)


@pytest.mark.parametrize(
    ("matrix", "cause"),
    [
        (np.ones((2, 3)), "square"),
        ([[1, 0], [0.5, 1]], "symmetric"),
        ([[1, 2], [2, 1]], "negative"),
    ],
)
def test_what_is_no_covariance_matrix_is_refused(matrix, cause):
    with pytest.raises(sp.InputError, match=cause):
        sp.fit(matrix, n_samples=10)


@pytest.mark.parametrize(
    "shape", [(30, 80), (80, 30), (540, 600)], ids=["gram", "block", "lanczos"]
)
def test_each_route_to_the_eigenpairs_is_exact(shape):
    x = counts(*shape) + np.random.default_rng(1).normal(0, 0.1, shape)
    values, vectors = sp.fit(x, m=1).problem.covariance.eigenpairs(3)
    s = literal.covariance(x)
    np.testing.assert_allclose(values, np.linalg.eigvalsh(s)[::-1][:3])
    np.testing.assert_allclose(s @ vectors, vectors * values, atol=1e-8)


@pytest.mark.parametrize("form", [np.asarray, scipy.sparse.csr_array])
def test_lanczos_on_a_small_share_of_the_features_is_exact(form):
    x, features = counts(530, 4200), np.arange(0, 4160, 8)
    covariance = sp.fit(form(x), m=1).problem.covariance
    values, vectors = covariance.eigenpairs(2, features)
    block = literal.covariance(x[:, features], noise_variance=np.median(x.var(axis=0)))
    np.testing.assert_allclose(values, np.linalg.eigvalsh(block)[::-1][:2])
    np.testing.assert_allclose(block @ vectors[features], vectors[features] * values, atol=1e-8)


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize(("dtype", "error"), [(np.float64, 1e-10), (np.float32, 1e-3)])
def test_products_of_every_width_are_exact_in_either_memory_order(order, dtype, error):
    x = counts(330, 700)  # several parts, the last of them short
    covariance, s = sp.fit(x.astype(dtype, order), m=1).problem.covariance, literal.covariance(x)
    assert covariance.values.flags[order]
    for width in range(1, 9):
        thin = np.random.default_rng(width).standard_normal((700, width))
        np.testing.assert_allclose(covariance.times(thin), s @ thin, atol=error)


def test_the_noise_edge_of_white_noise_is_just_above_marchenko_pastur():
    edge = (1 + np.sqrt(2)) ** 2
    assert edge < noise_edge(np.ones(2000), 1000) < 1.03 * edge


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("offset", [0, 1e5])
def test_a_fit_needs_under_a_quarter_of_the_datas_memory(dtype, order, offset):
    data = sp.simulate(spikes=[100, 75, 50, 25], signals=["sparse"], k=50)
    x = np.asarray(data.values + offset, dtype=dtype, order=order)
    assert peak_bytes(lambda: sp.fit(x, m=4)) < x.nbytes / 4


def test_a_sparse_matrix_is_never_made_dense():
    x = scipy.sparse.random_array((3000, 8000), density=0.005, format="csr", rng=0)
    assert peak_bytes(lambda: sp.fit(x, m=1, n_nonzero=10)) < 3000 * 8000 * 8 / 20


def test_a_read_only_memory_map_fits(tmp_path, two_spikes):
    np.save(tmp_path / "x.npy", two_spikes.values.astype(np.float32))
    result = sp.fit(np.load(tmp_path / "x.npy", mmap_mode="r"), m=2)
    assert sp.subspace_loss(result.basis, sp.fit(two_spikes, m=2).basis) < 1e-10
