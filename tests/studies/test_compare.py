from dataclasses import replace

import numpy as np
import pytest
import scipy.sparse

import spca_core as sp
from spca_core.analysis import pose, solve
from spca_core.extensions.covariance import PreparedCovariance
from spca_core.figures.compare import loadings_figure
from spca_core.settings import Settings
from spca_core.studies import compare
from spca_core.studies.contenders import CONTENDERS, REFINED, settings_for


def compared(data, **keywords):
    settings = Settings(**keywords)
    problem = pose(data, settings.for_data)
    return problem, compare.latest(list(compare.comparison(problem, settings)))


def test_each_row_is_the_public_fit(two_spikes):
    # The sidebar's own method and refinement must not leak into the other rows.
    _, entries = compared(two_spikes, m=2, gamma=1.2, method="pca", refine=True)
    board = compare.scoreboard(entries).set_index("method")
    assert list(board.index) == list(CONTENDERS)
    for method, row in board.iterrows():
        how = {"refine": True} if method == REFINED else {"method": method}
        result = sp.fit(two_spikes, m=2, gamma=1.2, **how)
        assert row["loss"] == pytest.approx(result.loss)
        assert row["size"] == len(result.history[-1].support)


def test_a_timed_fit_profits_from_no_earlier_one(two_spikes, monkeypatch):
    computed, original = [], PreparedCovariance.eigenpairs
    monkeypatch.setattr(
        PreparedCovariance, "eigenpairs", lambda *a: computed.append(a) or original(*a)
    )
    settings = Settings(m=2, method="pca")
    problem = pose(two_spikes, settings.for_data)
    problem.pca(2)
    compare.timed_fit(problem, settings)
    compare.timed_fit(problem, settings)
    assert len(computed) == 3


def test_more_components_than_spikes_have_no_loss(two_spikes):
    _, entries = compared(two_spikes, m=3)
    assert {entry.loss for entry in entries} == {None}
    assert {len(entry.held_out) for entry in entries} == {5}


def test_held_out_variance_exposes_overfitting(two_spikes):
    _, scored = compared(replace(two_spikes, truth=None), m=2)
    board = compare.scoreboard(scored).set_index("method")
    assert board.at["pca", "variance"] > board.at["itspca", "variance"]
    assert board.at["pca", "held_out"] < board.at["itspca", "held_out"]
    error = np.std(scored[0].held_out, ddof=1) / np.sqrt(5)
    assert board.at["itspca", "held_out_se"] == pytest.approx(error)


def test_a_sparse_matrix_scores_as_its_dense_twin(two_spikes):
    dense = replace(two_spikes, truth=None)
    sparse = replace(dense, values=scipy.sparse.csr_array(dense.values))
    boards = [compare.scoreboard(compared(data, m=2)[1]) for data in (dense, sparse)]
    np.testing.assert_allclose(boards[0]["held_out"], boards[1]["held_out"], rtol=1e-6)


def test_overlap_counts_shared_features_and_the_true_ones(two_spikes):
    problem, entries = compared(two_spikes, m=2)
    shared = compare.shared_features(problem, entries, 2)
    ours, theirs = (set(sp.fit(two_spikes, m=2, method=m).support) for m in ("itspca", "dtspca"))
    assert shared.at["itspca", "dtspca"] == len(ours & theirs)
    assert shared.at["truth", "truth"] == 20
    assert shared.at["itspca", "truth"] == len(ours & set(np.nonzero(two_spikes.truth)[0]))


def test_overlaid_curves_point_the_way_of_the_truth():
    data = sp.simulate(200, 256, spikes=[40, 15], signals=["poly", "step"])
    problem, entries = compared(data, m=2, wavelet="sym8")
    for j in range(2):
        traces = loadings_figure(problem, entries, j).data
        assert len(traces) == len(CONTENDERS) + 1
        assert min(trace.y @ data.truth[:, j] for trace in traces) > 0.5


def test_feature_names_stay_plain_text(two_spikes):
    data = replace(two_spikes, feature_names=[f"<a href='x'>{v}</a>" for v in range(300)])
    assert "<a " not in str(loadings_figure(*compared(data, m=1), 0).to_dict())


@pytest.mark.parametrize(
    ("change", "refitted"),
    [
        ({"gamma": 2.5}, {"itspca", "refined", "adaptive"}),
        ({"threshold": "soft", "start": "random"}, {"itspca", "refined", "adaptive"}),
        ({"alpha": 0.7}, {"itspca", "refined", "adaptive", "dtspca", "augspca"}),
        ({"n_nonzero": 7}, {"itspca", "refined"}),
        ({"fdr": 0.2}, {"adaptive"}),
    ],
    ids=lambda names: "+".join(sorted(names)),
)
def test_a_change_refits_only_the_methods_that_read_it(two_spikes, change, refitted):
    problem, known, worked = pose(two_spikes, Settings().for_data), {}, set()

    def memory(name, key, work):
        if (name, key) not in known:
            known[name, key] = work()
            worked.add(name)
        return known[name, key]

    list(compare.comparison(problem, Settings(m=2), memory))
    worked.clear()
    changed = Settings(m=2, **change)
    for entry in compare.comparison(problem, changed, memory):
        afresh = solve(problem, settings_for(entry.method, changed))
        assert entry.loss == pytest.approx(afresh.loss)
    assert worked - {"resolved"} == refitted
