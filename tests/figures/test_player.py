import base64
import json

import numpy as np
import pandas as pd
import pytest
import scipy.linalg

import spca_core as sp
from spca_core.analysis.trace import Trace
from spca_core.figures import marks
from spca_core.figures.player import animate
from spca_core.figures.player.columns import drawn_columns
from spca_core.method.thresholding import hard
from tests.method import literal


@pytest.fixture(scope="module")
def curves():
    data = sp.simulate(300, 256, spikes=[12, 6], signals=["poly", "peak"])
    return sp.fit(data, m=2, wavelet="sym8")


def test_the_angles_are_scipys_and_pca_is_the_reference(curves):
    trace, truth = Trace.of(curves), curves.data.truth
    for step, angles in zip(curves.history, trace.angles_to_truth, strict=True):
        expected = np.degrees(scipy.linalg.subspace_angles(step.basis, truth))
        np.testing.assert_allclose(angles, expected, atol=1e-8)
    pca = np.linalg.eigh(literal.covariance(curves.data.values))[1][:, -2:]
    assert trace.pca_loss == pytest.approx(literal.loss(pca, truth))


def test_support_counts_match_the_sets(two_spikes):
    trace = Trace.of(sp.fit(two_spikes, m=2, alpha=0.5))
    sets = [set(step.support) for step in trace.steps]
    assert trace.left[1] == len(sets[0] - sets[1]) > 0
    assert trace.entered[1] == len(sets[1] - sets[0])
    true_support = set(np.flatnonzero(two_spikes.truth.any(axis=1)))
    assert set(trace.high_signal) == true_support
    assert trace.in_high_signal.tolist() == [len(found & true_support) for found in sets]


def test_the_t_on_show_is_the_one_that_was_thresholded(curves):
    columns = drawn_columns(Trace.of(curves))
    for k in range(1, len(curves.history)):
        for j in range(2):
            kept = hard(columns.products[k, :, j], columns.levels[k, j])
            np.testing.assert_allclose(kept / np.linalg.norm(kept), columns.loadings[k, :, j])


def test_drawn_signs_agree_between_steps_and_with_the_truth(curves):
    columns = drawn_columns(Trace.of(curves))
    assert np.all((columns.bases[1:] * columns.bases[:-1]).sum(axis=1) > 0)
    assert np.all((columns.bases[-1] * columns.truth).sum(axis=0) > 0.9)


def test_a_long_run_is_sampled_but_keeps_both_ends(two_spikes):
    result = sp.fit(two_spikes, m=4, stop="theory", max_iter=200)
    captions = json.loads(animate(result).to_json())["captions"]
    assert len(captions) <= 60
    assert (captions[0][0], captions[-1][0]) == ("Start", "Iteration 200 of 200")


def test_refinement_is_the_closing_frame(curves):
    refined = sp.fit(curves.data, m=2, wavelet="sym8", refine=True)
    name, facts = json.loads(animate(refined).to_json())["captions"][-1]
    assert "beyond the paper" in name
    assert facts == f"{len(curves.support)} selected · loss {refined.loss:.3g}"


def test_every_selected_feature_of_a_wide_table_has_a_stick():
    result = sp.fit(sp.simulate(50, 20_000, spikes=[400], signals=["sparse"], k=200), n_nonzero=200)
    layers = json.loads(animate(result).to_json())["layers"]
    sticks = next(layer for layer in layers if layer["style"]["xaxis"] == "x4")["frames"][-1]
    drawn = np.frombuffer(base64.b64decode(sticks["x"]["base64"]), "<f4")
    assert set(drawn) == set(result.support + 1)


@pytest.mark.parametrize("seed", range(5))
def test_thinning_leaves_every_point_under_a_drawn_one(seed):
    rng = np.random.default_rng(seed)
    x, y = np.sort(rng.random(5000))[:: rng.choice([1, -1])], rng.standard_normal(5000)
    drawn_x, drawn_y = marks.thinned(x, y, 100)
    assert len(drawn_x) <= 204
    near = np.abs(x[:, None] - drawn_x) <= 1 / 100
    covered = (np.sign(y)[:, None] * drawn_y) >= np.abs(y)[:, None]
    assert (near & covered).any(axis=1).all()


def test_feature_names_reach_plotly_as_text(two_spikes):
    names = [f"<a href='x'>{v}</a>" for v in range(300)]
    spec = animate(sp.fit(pd.DataFrame(two_spikes.values, columns=names), m=2)).to_json()
    assert "&lt;a href" in spec
    assert "<a " not in spec


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"wavelet": "sym8"},
        {"refine": True},
        {"n_nonzero": 9},
        {"gamma": 0},
        {"gamma": 900},
        {"m": 5, "gamma": 4},
        {"method": "pca"},
        {"method": "adaptive"},
    ],
    ids=str,
)
@pytest.mark.parametrize("truth", [True, False])
def test_a_still_is_the_last_frame_of_the_whole_animation(two_spikes, settings, truth):
    data = two_spikes if truth else two_spikes.values
    result, pinned = sp.fit(data, **{"m": 2} | settings), sp.fit(data, m=3, threshold="soft")
    whole, still = (json.loads(animate(result, pinned, still=s).to_json()) for s in (False, True))
    assert (whole["layout"], whole["captions"]) == (still["layout"], still["captions"])
    for ours, theirs in zip(still["layers"], whole["layers"], strict=True):
        (only,) = ours["frames"]
        np.testing.assert_allclose(heights(only), heights(theirs["frames"][-1]), atol=1e-5)


def heights(frame):
    return np.frombuffer(base64.b64decode(frame["y"]["base64"]), "<f4")


def test_the_ghost_is_the_pinned_run(curves):
    pinned = sp.fit(curves.data, m=2, wavelet="sym8", threshold="soft", gamma=2.5)
    layers = json.loads(animate(curves, pinned).to_json())["layers"]
    angles, sizes, sticks, *_ = (
        heights(layer["frames"][0])
        for layer in layers
        if layer["style"].get("line", {}).get("color") == "currentColor"
    )
    assert np.sin(np.radians(angles[-1])) ** 2 == pytest.approx(pinned.loss, rel=1e-5)
    assert sizes.tolist() == [len(step.support) for step in pinned.history]
    assert len(sticks) == 3 * np.count_nonzero(pinned.loadings[:, 0])


def test_adaptive_sweeps_are_counted_and_marked(two_spikes):
    result = sp.fit(two_spikes, m=2, method="adaptive")
    sweeps = [step.index for step in result.history if step.stage == "adaptive"]
    spec = json.loads(animate(result).to_json())
    assert spec["captions"][-1][0] == f"Adaptive sweep {len(sweeps)} of {len(sweeps)}"
    assert spec["layout"]["shapes"][0]["x0"] == sweeps[0] - 0.5


def test_the_largest_loadings_are_named_in_full_beside_their_own_bars(two_spikes):
    table = pd.DataFrame(two_spikes.values).rename(columns="ENSG{:011}".format)
    result = sp.fit(table, m=2, n_nonzero=4)
    panel = animate(result).panels[-1]
    names = dict(zip(panel.y_axis["tickvals"], panel.y_axis["ticktext"], strict=True))
    for column, layer in zip(result.loadings.T, panel.layers, strict=True):
        lengths, rows = (part[1::3] for part in layer.points[-1])
        drawn = {names[row]: length for row, length in zip(rows, lengths, strict=True)}
        assert drawn == {table.columns[v]: column[v] for v in np.flatnonzero(column)}


def test_pca_is_not_run_for_a_loss_that_the_dimensions_decide():
    result = sp.fit(sp.simulate(200, 300, spikes=[40], signals=["sparse"], k=10), m=3)
    pca = result.problem.pca
    pca.cache_clear()
    assert Trace.of(result).pca_loss == 1
    assert not pca.cache_info().misses
    assert sp.subspace_loss(pca(3).vectors, result.data.truth) == 1


def test_the_logarithmic_angle_axis_ends_at_a_right_angle():
    values = sp.simulate(200, 300, spikes=[40], signals=["sparse"], k=10).values
    axis = animate(sp.fit(values, m=1, start="random")).panels[0].y_axis
    assert axis["type"] == "log"
    assert max(axis["tickvals"]) == 90
    assert axis["ticktext"][0] == "90°"
