import numpy as np
import pytest
import scipy.linalg

import spca_core as sp
from spca_core.method.itspca import itspca
from spca_core.method.theory import planned_steps
from spca_core.method.thresholding import RULES
from tests.method import literal

SHAPES = [(150, 120), (40, 160)]


def draw(n, p, seed):
    spikes = [60, 35, 15]
    return sp.simulate(n, p, spikes=spikes, signals=["weak_lr"], r=1.2, random_state=seed)


@pytest.mark.parametrize("rule", literal.RULES)
@pytest.mark.parametrize("stop", ["change", "theory"])
@pytest.mark.parametrize(("n", "p"), SHAPES)
@pytest.mark.parametrize("m", [1, 3])
def test_every_iterate_agrees_with_the_literal_algorithm(rule, stop, n, p, m):
    data = draw(n, p, seed=m)
    expected = literal.algorithm_1(literal.covariance(data.values), n, m, rule=rule, stop=stop)
    result = sp.fit(data, m=m, threshold=rule, stop=stop)
    assert result.stop_reason == {"change": "converged", "theory": "planned_steps"}[stop]
    assert result.n_iter == len(expected) - 1
    for step, q in zip(result.history, expected, strict=True):
        assert sp.subspace_loss(step.basis, q) < 1e-18
    assert result.loss == pytest.approx(literal.loss(expected[-1], data.truth[:, :m]), abs=1e-9)


def test_uncentred_data_with_a_known_noise_variance_agree_too():
    x = 2 * draw(150, 120, seed=0).values
    s = literal.covariance(x, center=False, noise_variance=4.0)
    expected = literal.algorithm_1(s, 150, 2, alpha=2.0, gamma=1.0)[-1]
    result = sp.fit(x, m=2, alpha=2, gamma=1, center=False, noise_variance=4)
    assert sp.subspace_loss(result.basis, expected) < 1e-18
    assert result.noise_variance == 4


@pytest.mark.parametrize(("n", "p"), SHAPES)
@pytest.mark.parametrize("alpha", [0.0, 3.0])
def test_dtspca_is_algorithm_2(n, p, alpha):
    x = draw(n, p, seed=0).values
    expected, _ = literal.algorithm_2(literal.covariance(x), n, alpha)
    basis = sp.fit(x, m=2, method="dtspca", alpha=alpha).basis
    np.testing.assert_allclose(np.abs(basis), np.abs(expected[:, :2]), atol=1e-10)


@pytest.mark.parametrize("spikes", [[50], [60, 30, 15], [90, 88, 5], [200, 9, 8, 7, 6, 5, 5]])
def test_the_choice_of_m_is_that_of_section_3_5(spikes):
    data = sp.simulate(600, 200, spikes=spikes, signals=["sparse"], k=4)
    result = sp.fit(data)
    found = result.problem.paper_rank(3.0)
    assert (found.spikes, result.m) == literal.choice_of_m(literal.covariance(data.values), 600)


@pytest.mark.parametrize("rule", literal.RULES)
def test_no_thresholding_is_ordinary_pca_under_one_sign_rule(two_spikes, rule):
    vectors = np.linalg.svd(two_spikes.values - two_spikes.values.mean(axis=0))[2][:3].T
    vectors *= np.sign(vectors[np.abs(vectors).argmax(axis=0), range(3)])
    for options in ({"gamma": 0, "threshold": rule}, {"method": "pca"}, {"n_nonzero": 300}):
        np.testing.assert_allclose(sp.fit(two_spikes, m=3, **options).basis, vectors, atol=1e-9)


def test_the_loop_itself_tends_to_pca_without_thresholding(two_spikes):
    result = sp.fit(two_spikes, m=2, gamma=0, stop="theory")
    last_iterate = result.history[-2]
    assert last_iterate.stage == "threshold"
    assert sp.subspace_loss(last_iterate.basis, result.basis) < 1e-12


def test_loadings_are_each_sparse_and_span_the_basis(two_spikes):
    result = sp.fit(two_spikes, m=2)
    assert sp.subspace_loss(result.loadings, result.basis) < 1e-20
    np.testing.assert_allclose(np.linalg.norm(result.loadings, axis=0), 1)
    np.testing.assert_allclose(result.basis.T @ result.basis, np.eye(2), atol=1e-12)
    np.testing.assert_array_equal(result.support, np.flatnonzero(result.basis.any(axis=1)))
    assert np.count_nonzero(result.loadings[:, 1]) < len(result.support) < 30


def test_planned_steps_by_hand():
    expected = 1.1 * 10 / (4 - 2) * ((1 + 1 / np.log(2)) * np.log(100) + np.log(81 / 10))
    assert planned_steps(np.array([10.0, 4, 2]), 2, 100) == np.ceil(expected)
    assert planned_steps(np.array([3.0, 0.9, 0.8]), 2, 100) == np.inf


@pytest.mark.parametrize("seed", range(5))
def test_subspace_loss_agrees_with_scipy(seed):
    a, b = np.random.default_rng(seed).standard_normal((2, 12, 3))
    expected = np.sin(scipy.linalg.subspace_angles(a, b).max()) ** 2
    assert sp.subspace_loss(a, b) == pytest.approx(expected, rel=1e-10)


def test_subspace_loss_keeps_tiny_angles_and_handles_unequal_dimensions():
    assert sp.subspace_loss([1, 0, 0], [1, 1e-12, 0]) == pytest.approx(1e-24, rel=1e-6, abs=0)
    assert sp.subspace_loss(np.eye(4)[:, :2], np.eye(4)[:, :1]) == 1
    assert sp.subspace_loss(np.zeros((4, 0)), np.eye(4)[:, :1]) == 1
    with pytest.raises(sp.InputError, match="same features"):
        sp.subspace_loss(np.eye(3), np.eye(4))


@pytest.mark.parametrize("rule", literal.RULES)
@pytest.mark.parametrize(("n", "p"), SHAPES)
def test_the_method_runs_from_an_array_and_gives_the_products_iterates(rule, n, p):
    x = draw(n, p, seed=3).values
    expected = literal.algorithm_1(literal.covariance(x), n, 3, rule=rule)
    alone, product = itspca(x, 3, rule=RULES[rule]), sp.iterate(x, 3, threshold=rule)
    for iterate, step, q in zip(alone, product, expected, strict=True):
        assert sp.subspace_loss(iterate.working_basis, q) < 1e-18
        np.testing.assert_allclose(iterate.loadings, step.loadings, atol=1e-9)


def test_the_method_alone_has_no_stand_in_for_an_empty_start():
    with pytest.raises(sp.InputError, match="Lower alpha"):
        next(itspca(sp.simulate(50, 40, spikes=[]).values, 1, alpha=10))
