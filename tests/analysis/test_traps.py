"""Where the paper is silent, a run still ends in a stop reason or a note."""

import numpy as np
import pytest

import spca_core as sp
from spca_core.analysis import run
from spca_core.readers.examples import EXAMPLES


def said(result, words):
    return any(words in note for note in result.notes)


def test_a_well_specified_fit_has_nothing_to_say(two_spikes):
    result = sp.fit(two_spikes)
    assert (result.m, result.stop_reason, result.notes) == (2, "converged", [])


def test_too_few_features_pass_the_cut(two_spikes):
    result = sp.fit(two_spikes, m=2, alpha=500)
    assert said(result, "passes 0 feature(s)")
    assert result.loss < 0.1


def test_scaled_data_start_from_pca_and_stay_sparse(two_spikes):
    result = sp.fit(two_spikes, scale=True)
    assert said(result, "same variance")
    assert (result.m, len(result.support) < 30, result.loss < 0.15) == (2, True, True)


def test_a_threshold_that_removes_everything_says_what_to_lower(two_spikes):
    result = sp.fit(two_spikes, m=2, gamma=100)
    assert (result.m, result.stop_reason, len(result.support)) == (0, "wiped_out", 0)
    assert result.scores.shape == result.transform(two_spikes).shape == (200, 0)
    assert said(result, "Lower γ")


def test_one_wiped_out_column_leaves_the_others(two_spikes):
    result = sp.fit(two_spikes, m=2, gamma=7)
    assert (result.m, result.stop_reason) == (1, "wiped_out")
    assert sp.subspace_loss(result.basis, two_spikes.truth[:, 0]) < 0.3
    assert said(result, "1 of 2")


def test_the_cap_is_reported(two_spikes):
    result = sp.fit(two_spikes, m=2, max_iter=1)
    assert (result.n_iter, result.stop_reason) == (1, "max_iter")
    assert said(result, "raise the cap")


def test_a_cycle_is_detected():
    def swap(t, level):
        return np.where(np.abs(t) == np.abs(t).max(), 0.0, t)

    result = sp.fit([[2, 1], [1, 2]], m=1, n_samples=50, threshold=swap, start=[1, 0])
    assert result.stop_reason == "cycle"
    assert result.n_iter < 6
    assert said(result, "repeat in a cycle")


@pytest.mark.parametrize("noise", ["gaussian", "heavy"])
@pytest.mark.parametrize("shape", [(38, 1000), (200, 300), (500, 20)])
@pytest.mark.parametrize("scale", [False, True])
def test_pure_noise_gives_no_component(shape, scale, noise):
    draws = [sp.simulate(*shape, spikes=[], noise=noise, random_state=s) for s in range(10)]
    results = [sp.fit(data, scale=scale) for data in draws]
    for result in results:
        # One wild value is a spike to the paper's rule, which stays as it is and gets a note.
        fooled = noise == "heavy" and said(result, "a single")
        assert fooled or (result.m, result.stop_reason) == (0, "no_spikes")


@pytest.mark.parametrize("seed", range(5))
def test_a_component_forced_out_of_noise_is_no_finding(seed):
    result = sp.fit(sp.simulate(400, 300, spikes=[], random_state=seed), m=1)
    assert said(result, "No spike stands out in component 1")


@pytest.mark.parametrize("scale", [False, True])
def test_parallel_analysis_finds_structure_that_the_papers_rule_misses(scale):
    result = sp.fit(EXAMPLES["leukemia"].load(), log=True, scale=scale)
    assert result.problem.paper_rank(3.0).m == 0
    assert result.m >= 2
    assert len(result.support) < 1000
    assert said(result, "follows parallel analysis")


@pytest.mark.parametrize("start", ["pca", "random", "truth"])
@pytest.mark.parametrize("wavelet", [None, "sym8"])
def test_other_starts_reach_the_same_accuracy(start, wavelet):
    signals = ["peak", "sing"] if wavelet else ["sparse"]
    data = sp.simulate(300, 512, spikes=[30, 12], signals=signals)
    result = sp.fit(data, m=2, wavelet=wavelet, start=data.truth if start == "truth" else start)
    assert result.stop_reason == "converged"
    assert result.loss < 1.3 * sp.fit(data, m=2, wavelet=wavelet).loss
    if start == "truth":
        assert sp.subspace_loss(result.history[0].basis, data.truth) < 1e-18


def test_m_above_the_rank_is_lowered_with_a_word(two_spikes):
    assert said(sp.fit(two_spikes.values[:4], m=10, gamma=0), "lowered from 10 to 3")
    copies = sp.fit(np.tile(two_spikes.values[:, :2], 5), m=4, gamma=0)
    assert copies.m == 2
    assert said(copies, "lowered from 4 to 2")


def test_limits_hold_and_can_be_raised(two_spikes):
    with pytest.raises(sp.InputError, match="limit is 50"):
        sp.fit(two_spikes, m=51)
    with pytest.raises(sp.InputError, match="60,000 cells"):
        sp.fit(two_spikes, limits=sp.Limits(cells=100))
    assert sp.fit(two_spikes, m=51, method="pca", limits=sp.Limits(m=60)).m == 51


def test_a_long_dense_history_is_thinned_but_keeps_its_ends(two_spikes, monkeypatch):
    options = {"m": 4, "gamma": 0.1, "stop": "theory", "max_iter": 100}
    whole = sp.fit(two_spikes, **options)
    monkeypatch.setattr(run, "_HISTORY_CELLS", 20_000)
    thinned = sp.fit(two_spikes, **options)
    assert len(thinned.history) < 20
    assert (thinned.history[0].index, thinned.n_iter) == (0, whole.n_iter)
    np.testing.assert_array_equal(thinned.basis, whole.basis)
    assert said(thinned, "one step in")
