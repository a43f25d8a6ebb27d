"""The rivals against literal versions that form S and loop over features."""

import numpy as np
import pytest
import scipy.sparse

import spca_core as sp
from spca_core.settings import PROVENANCE

RIVALS = ("dtspca", "dtspca_trimmed", "augspca", "corspca")


def pca_on(s, features, count):
    values, vectors = np.linalg.eigh(s[np.ix_(features, features)])
    padded = np.zeros((len(s), count))
    padded[features] = vectors[:, ::-1][:, :count]
    return values[::-1][:count], padded


def high_variances(s, n, alpha):
    return np.flatnonzero(np.diag(s) > 1 + alpha * np.sqrt(np.log(max(n, len(s))) / n))


def dtspca(s, n, m):
    return pca_on(s, high_variances(s, n, 3), m)[1]


def dtspca_trimmed(s, n, m):
    big = high_variances(s, n, 1)
    values, vectors = pca_on(s, big, m)
    for j, r in enumerate(values - 1):
        tau = np.sqrt((r + 1) / n) / r
        vectors[np.abs(vectors[:, j]) <= tau * np.sqrt(2 * np.log(len(big))), j] = 0
    return vectors


def spikes_found(s, n):
    big, log = high_variances(s, n, 3), np.log(max(n, len(s)))
    t = np.sqrt(6 * log / n + 2 * len(big) * (log + 1) / n)
    return int(np.sum(pca_on(s, big, len(big))[0] > (1 + np.sqrt(len(big) / n) + t) ** 2))


def augspca(s, n, m):
    first, spikes = high_variances(s, n, 2), max(m, spikes_found(s, n))
    values, vectors = pca_on(s, first, spikes)
    cut = (1.5 * (np.sqrt(np.log(max(n, len(s))) / n) + np.sqrt(spikes / n) / np.sqrt(2))) ** 2
    added = [v for v in range(len(s)) if np.sum((s[v] @ vectors) ** 2 / values) > cut]
    return pca_on(s, sorted({*first, *added}), m)[1]


def corspca(s, n, m):
    log_p = np.log(len(s))
    root = np.sqrt(2 * log_p)
    th = root - np.log(4 * np.pi * log_p) / (2 * root) - np.log(0.02) / root
    sure = np.flatnonzero(np.diag(s) > 1 + np.sqrt(2 / n) * th)
    correlations = s / np.sqrt(np.outer(np.diag(s), np.diag(s)))
    cut = (1 + np.sqrt(2) * th) / (n - 1)
    added = [v for v in range(len(s)) if np.mean(correlations[v, sure] ** 2) > cut]
    return pca_on(s, sorted({*sure, *added}), m)[1]


def pca(s, n, m):
    return pca_on(s, np.arange(len(s)), m)[1]


LITERAL = {f.__name__: f for f in (dtspca, dtspca_trimmed, augspca, corspca, pca)}


def assert_is_literal(result, x, method, m):
    s = np.cov(x.T, bias=True)
    expected = LITERAL[method](s / np.median(np.diag(s)), len(x), m)
    assert result.support.tolist() == np.flatnonzero(expected.any(axis=1)).tolist()
    assert sp.subspace_loss(result.basis, expected) < 1e-12


def planted(seed):
    spikes = [60, 30, 15]
    return sp.simulate(
        150, 300, spikes=spikes, signals=["weak_lr"], r=1.6, random_state=seed
    ).values


@pytest.mark.parametrize("method", LITERAL)
@pytest.mark.parametrize("m", [1, 2, 3])
@pytest.mark.parametrize("seed", range(3))
def test_equals_the_literal_version(method, m, seed):
    x = 7 * planted(seed) + 3
    assert_is_literal(sp.fit(x, m=m, method=method), x, method, m)


@pytest.mark.parametrize("method", RIVALS)
def test_sparse_input_and_a_covariance_matrix_give_the_same(method):
    x = planted(0)
    assert_is_literal(sp.fit(scipy.sparse.csr_array(x), m=2, method=method), x, method, 2)
    from_s = sp.fit(np.cov(x.T, bias=True), n_samples=len(x), m=2, method=method)
    assert_is_literal(from_s, x, method, 2)


def test_corspca_with_far_more_sure_features_than_observations():
    rng = np.random.default_rng(0)
    strengths = np.r_[np.full(120, 4.0), np.linspace(1.5, 0, 80), np.zeros(400)]
    x = np.outer(rng.standard_normal(30), strengths) + rng.standard_normal((30, 600)) + 5
    result = sp.fit(x, m=1, method="corspca")
    assert 130 < len(result.support) < 250
    assert_is_literal(result, x, "corspca", 1)


@pytest.mark.parametrize("method", ["augspca", "corspca"])
def test_augmenting_finds_features_that_variances_miss(method):
    x = planted(0)
    by_variance = set(high_variances(np.cov(x.T) / np.median(x.var(axis=0)), len(x), 2))
    assert len(set(sp.fit(x, m=3, method=method).support) - by_variance) >= 3


@pytest.mark.parametrize("method", RIVALS)
def test_an_empty_selection_falls_back_and_says_so(method):
    result = sp.fit(planted(0), m=2, method=method, scale=True)
    assert any("selects too few features" in note for note in result.notes)
    assert np.allclose(result.basis.T @ result.basis, np.eye(result.m))


@pytest.mark.parametrize("method", ["dtspca_trimmed", "augspca", "corspca"])
def test_a_reconstruction_says_that_it_is_one(method):
    assert PROVENANCE[method] in sp.fit(planted(0), m=1, method=method).notes
    assert "reconstruction" in PROVENANCE[method]
