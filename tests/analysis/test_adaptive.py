"""method="adaptive", through `fit`. Its rates over many runs are in the benchmark."""

import pickle
import tracemalloc

import numpy as np
import pytest
import scipy.sparse

import spca_core as sp
from spca_core.analysis import adaptive_cells, pose
from spca_core.analysis.methods.adaptive import sparse_components
from spca_core.data.spiked_model import NOISES
from spca_core.readers.examples import EXAMPLES
from spca_core.settings import Settings
from spca_core.studies import paper_tables
from spca_core.studies.contenders import CONTENDERS, contenders_for
from spca_core.studies.heldout import with_fixed_m


def planted(noise="unequal", n=120, p=400, spikes=(24, 14), k=12, seed=0):
    return sp.simulate(n, p, spikes=spikes, signals="sparse", k=k, noise=noise, random_state=seed)


def fit(data, m="auto", **options):
    return sp.fit(data, m, method="adaptive", **options)


def errors(result, truth):
    """How many features are false, and how many true ones are missed."""
    true = set(np.flatnonzero(np.abs(truth).sum(axis=1) > 1e-9))
    return len(set(result.support) - true), len(true - set(result.support))


def said(result, words):
    return any(words in note for note in result.notes)


@pytest.mark.parametrize("noise", NOISES)
def test_it_finds_the_components_and_their_number_in_any_noise(noise):
    data = planted(noise)
    result = fit(data)
    assert (result.m, result.fdr) == (2, 0.05)
    assert result.loss < 0.12
    assert max(errors(result, data.truth)) <= 2
    assert said(result, "beyond the paper")


@pytest.mark.parametrize("noise", NOISES)
@pytest.mark.parametrize("m", ["auto", 2])
def test_it_finds_nothing_in_pure_noise(noise, m):
    result = fit(sp.simulate(80, 300, spikes=[], noise=noise), m)
    assert (result.m, len(result.support), result.probabilities.shape) == (0, 0, (300, 0))
    assert said(result, "no component")


@pytest.mark.parametrize("seed", range(3))
def test_tied_neighbours_are_no_component_even_if_one_is_asked_for(seed):
    assert fit(sp.simulate(600, 200, spikes=[], noise="correlated", random_state=seed), 1).m == 0


@pytest.mark.parametrize("seed", range(3))
def test_rare_counts_that_line_up_by_chance_are_no_component(seed):
    rng = np.random.default_rng(seed)
    assert fit(rng.poisson(rng.lognormal(-2, 1.5, 1000), (150, 1000))).m == 0


@pytest.mark.parametrize(
    "shape",
    [
        {"n": 3000, "p": 100, "spikes": (2, 1), "k": 10},
        {"n": 100, "p": 5000, "spikes": (20, 14), "k": 20},
        {"spikes": (1e6, 1e4, 10), "noise": "gaussian"},
        {"spikes": (14,) * 5, "noise": "gaussian"},
        {"spikes": (8, 6), "k": 3, "noise": "gaussian"},
    ],
)
def test_tall_wide_huge_equal_and_short_components(shape):
    assert fit(planted(**shape)).loss < 0.25


@pytest.mark.filterwarnings("ignore:.*lack much of a component")
def test_the_result_means_what_it_means_for_other_methods():
    data = planted("missing")
    result = fit(data, 2)
    np.testing.assert_allclose(result.basis.T @ result.basis, np.eye(2), atol=1e-12)
    np.testing.assert_allclose(np.linalg.norm(result.loadings, axis=0), 1)
    np.testing.assert_array_equal(result.support, np.flatnonzero(result.loadings.any(axis=1)))
    assert sp.subspace_loss(result.basis, result.loadings) < 1e-20
    np.testing.assert_allclose(result.transform(data.values), result.scores, atol=1e-10)
    assert result.explained_variance_ratio[0] > result.explained_variance_ratio[1]
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(result)).basis, result.basis)


@pytest.mark.parametrize("m", ["auto", 2])
def test_the_sweeps_follow_the_steps_of_itspca(m):
    data = planted("heavy")
    history, plain = fit(data, m).history, sp.fit(data, 2, max_iter=30).history
    for ours, theirs in zip(history, plain, strict=False):
        np.testing.assert_array_equal(ours.loadings, theirs.loadings)
    assert {step.stage for step in history[len(plain) :]} == {"adaptive"}
    assert [step.index for step in history] == list(range(len(history)))
    assert [step.stop_reason for step in history[:-1]] == [None] * (len(history) - 1)


@pytest.mark.parametrize("seed", range(4))
def test_where_itspca_found_only_noise_the_components_are_numbered_by_strength(seed):
    assert fit(planted("outliers", seed=seed), 2).history[-1].components.tolist() == [0, 1]


def test_a_higher_rate_gives_a_longer_list_whose_mean_doubt_stays_within_it():
    data, sizes = planted("gaussian", spikes=(9,), k=60), []  # faint enough to leave doubt
    for fdr in (0.001, 0.05, 0.3):
        result = fit(data, 1, fdr=fdr)
        assert result.fdr == fdr
        assert np.mean(1 - result.probabilities[result.support]) <= fdr
        left_out = np.delete(result.probabilities, result.support)
        assert left_out.max() <= result.probabilities[result.support].min()
        sizes.append(len(result.support))
    assert sizes[0] < sizes[1] < sizes[2]


def test_probabilities_of_false_features_add_up_to_about_their_number():
    expected = false = 0
    for seed in range(8):
        data = planted("gaussian", spikes=(9,), k=30, seed=seed)
        result = fit(data, 1, fdr=0.2)
        expected += np.sum(1 - result.probabilities[result.support])
        false += errors(result, data.truth)[0]
    assert false == pytest.approx(expected, rel=0.35)


def test_a_dense_component_gets_no_error_rate():
    data = sp.simulate(100, 300, spikes=[60], signals=["heavisine"])
    result = fit(data)
    assert (result.m, result.fdr) == (1, None)
    assert said(result, "is dense")
    problems = (pose(each, Settings().for_data) for each in (data, planted()))
    assert [sparse_components(problem) for problem in problems] == [0, 2]


def test_m_is_taken_from_the_strongest_and_never_padded_with_noise():
    data = planted("gaussian", spikes=(40, 20, 12))
    assert fit(data, 2).loss < 0.05
    too_many = fit(data, 5)
    assert (too_many.m, too_many.stop_reason) == (3, "wiped_out")
    assert said(too_many, "Only 3 of the 5")


def test_bad_observations_are_weighed_down_and_named():
    data = planted("outliers")
    bad = np.flatnonzero(data.values.std(axis=1) > 3)
    result = fit(data)
    np.testing.assert_array_equal(np.flatnonzero(result.observation_weights < 0.5), bad)
    np.testing.assert_allclose(result.observation_weights[bad], 1 / 25, rtol=0.3)
    assert all(said(result, f"{data.sample_names[i]} (") for i in bad)


@pytest.mark.parametrize("unit", [1e3, 1e5, 1e12])
def test_one_observation_in_other_units_does_no_harm(unit):
    data = planted("gaussian")
    x = data.values.copy()
    x[3] *= unit
    result = fit(x)
    assert sp.subspace_loss(result.basis, data.truth) < 0.05
    np.testing.assert_array_equal(np.flatnonzero(result.observation_weights < 0.5), [3])


@pytest.mark.parametrize("size", [0.0, 0.5])
def test_a_quiet_batch_of_observations_makes_no_component_of_the_others(size):
    x = np.random.default_rng(0).standard_normal((100, 1000))
    x[:40] *= size
    assert fit(x).m == 0


def test_in_a_tall_table_a_members_neighbours_are_not_listed_for_the_noise_they_share():
    data = planted("correlated", n=1000, p=300, spikes=(6, 3))
    result = fit(data)
    assert (result.m, result.fdr) == (2, 0.05)
    assert max(errors(result, data.truth)) <= 2


@pytest.mark.parametrize("seed", range(3))
def test_genes_that_seldom_leave_the_floor_neither_make_nor_hide_a_component(seed):
    rng = np.random.default_rng(seed)
    x = rng.permuted(np.log2(EXAMPLES["leukemia"].load().values), axis=0)
    assert fit(x).m == 0
    x[:, :20] += 1.5 * np.median(x.std(axis=0)) * rng.standard_normal((len(x), 1))
    assert np.sum(fit(x).support < 20) >= 15


def test_without_centring_the_mean_is_a_component():
    result = fit(planted().values + 10, center=False)
    assert abs(result.basis[:, 0].sum()) > 0.99 * np.sqrt(400)


def test_each_features_noise_is_learnt():
    noise = sp.simulate(120, 400, spikes=[], noise="unequal").values.var(axis=0)
    assert np.abs(np.log(fit(planted()).noise_variances / noise)).mean() < 0.06


def test_one_wild_cell_does_not_cost_its_feature():
    data = planted("gaussian")
    x = data.values.copy()
    x[3, np.abs(data.truth[:, 0]).argmax()] = 1e7
    assert sp.subspace_loss(fit(x).basis, fit(data).basis) < 0.002


def test_missing_cells_are_not_taken_for_the_mean():
    data = planted("gaussian", n=300, spikes=(40,))
    x, members = data.values.copy(), np.flatnonzero(data.truth)
    x[:200, members[:6]] = x[-1] = np.nan
    assert sp.subspace_loss(fit(x).basis, data.truth) < 0.01
    assert sp.subspace_loss(sp.fit(x, 1).basis, data.truth) > 0.1


def test_half_the_observations_may_lack_nearly_all_features():
    data = planted("gaussian")
    x = data.values.copy()
    x[:60, :370] = np.nan
    assert sp.subspace_loss(fit(x).basis, data.truth) < 0.1


def test_with_wavelets_a_sharp_peak_is_not_taken_for_noisy_features():
    data = sp.simulate(200, 512, spikes=[25], signals=["sing"])
    refined = sp.fit(data, 1, wavelet="sym8", refine=True)
    assert fit(data, wavelet="sym8").loss < 1.2 * refined.loss


@pytest.mark.parametrize("noise", ["gaussian", "unequal", "outliers", "missing"])
@pytest.mark.filterwarnings("ignore:.*lack much of a component")
def test_with_wavelets_it_loses_little_more_than_refinement_does_in_white_noise(noise):
    model = {"spikes": [20, 10], "signals": ["poly", "peak"]}
    data = sp.simulate(200, 256, noise=noise, **model)
    result = fit(data, 2, wavelet="sym8")
    assert (
        result.loss
        < 2 * sp.fit(sp.simulate(200, 256, **model), 2, wavelet="sym8", refine=True).loss
    )
    assert len(result.support) < 80
    np.testing.assert_allclose(result.transform(data.values), result.scores, atol=1e-9)


def test_refine_changes_the_basis_and_not_the_list():
    plain, refined = (fit(planted(), refine=refine) for refine in (False, True))
    np.testing.assert_array_equal(refined.loadings, plain.loadings)
    assert [step.stage for step in refined.history[-2:]] == ["adaptive", "refined"]
    assert refined.basis.any(axis=1).sum() > len(refined.support)


@pytest.mark.parametrize("options", [{}, {"scale": True}, {"wavelet": "haar"}, {"center": False}])
def test_units_change_nothing_and_a_fit_repeats(options):
    x = planted().values
    expected = fit(x, **options)
    np.testing.assert_array_equal(fit(x, **options).basis, expected.basis)
    for unit in (1e-200, -37.0, 1e200):
        np.testing.assert_allclose(fit(x * unit, **options).basis, expected.basis, atol=1e-6)


def counts_with_two_groups(n, p):
    rng = np.random.default_rng(0)
    x = scipy.sparse.random_array(
        (n, p), density=0.02, rng=rng, data_sampler=lambda size: np.ones(size)
    ).tolil()
    truth = np.zeros((p, 2))
    for j in range(2):
        x[100 * j : 100 * j + 80, 30 * j : 30 * j + 20] = rng.poisson(1, (80, 20))
        truth[30 * j : 30 * j + 20, j] = 1
    return x.tocsr(), truth


def test_sparse_data_give_what_dense_data_give(monkeypatch):
    x, truth = counts_with_two_groups(600, 300)
    dense = fit(x.toarray())
    np.testing.assert_allclose(fit(x).basis, dense.basis, atol=1e-6)
    monkeypatch.setattr(adaptive_cells, "_FILLED_IN", 0)
    unclipped = fit(x)
    assert said(unclipped, "stay sparse")
    assert sp.subspace_loss(unclipped.basis, dense.basis) < 0.02
    assert max(errors(unclipped, truth)) <= 2
    np.testing.assert_allclose(unclipped.transform(x), unclipped.scores, atol=1e-10)


def test_a_large_sparse_matrix_is_not_filled_in_and_no_p_by_p_matrix_is_formed():
    x, truth = counts_with_two_groups(1500, 6000)
    tracemalloc.start()
    result = fit(x)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * 1500 * 6000 / 2
    assert sp.subspace_loss(result.basis, truth) < 0.05


@pytest.mark.parametrize("shape", [(2, 1), (2, 5), (3, 3), (5, 1), (6, 2), (4, 40)])
@pytest.mark.parametrize("options", [{}, {"m": 2}, {"wavelet": "haar"}])
def test_a_tiny_table_gives_a_result_or_says_why_not(shape, options):
    result = fit(np.random.default_rng(0).standard_normal(shape), **options)
    assert result.scores.shape == (shape[0], result.m)
    assert result.m or said(result, "no component")


def test_a_covariance_matrix_is_refused_by_name_and_left_out_of_a_comparison():
    covariance = np.cov(planted(p=60).values.T)
    with pytest.raises(sp.InputError, match=r"adaptive.*covariance matrix"):
        fit(covariance, n_samples=120)
    problem = sp.fit(covariance, n_samples=120).problem
    assert set(CONTENDERS) - set(contenders_for(problem)) == {"adaptive"}


def test_the_estimator_gives_what_fit_gives():
    x = planted().values
    model = sp.ITSPCA(n_components=2, method="adaptive", fdr=0.1).fit(x)
    np.testing.assert_allclose(model.transform(x), fit(x, 2, fdr=0.1).scores, atol=1e-10)


def test_studies_hold_m_at_the_methods_own_choice():
    settings = Settings(method="adaptive")
    assert with_fixed_m(pose(planted("outliers"), settings.for_data), settings).m == 2


def test_the_papers_tables_leave_it_out():
    assert "adaptive" not in paper_tables.TABLE_METHODS
