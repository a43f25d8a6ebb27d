from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from matplotlib.path import Path
from scipy import stats
from scipy.spatial.distance import mahalanobis

import spca_core as sp
from spca_core.analysis.associations import associations
from spca_core.analysis.observations import reconstruct
from spca_core.analysis.selection import by_component
from spca_core.export.gallery import gallery
from spca_core.figures.cloud import MOST_POINTS, inside
from spca_core.figures.heatmap import heatmap_figure
from spca_core.figures.loadings import bars_figure, curves_figure
from spca_core.figures.reconstruction import reconstruction_figure
from spca_core.figures.scores import pair_of, pairs_figure, scores_figure
from spca_core.figures.scree import scree_figure
from spca_core.figures.style import PALETTE, shortened
from spca_core.figures.variance import variance_figure
from tests.export import cases


def best_label(result):
    return associations(result).best_label


def labelled(data, **labels):
    return sp.fit(replace(data, labels=pd.DataFrame(labels)), m=2)


@pytest.mark.parametrize("m", [2, 3])
def test_twenty_genes_a_component_separate_the_three_diagnoses(m):
    result = cases.example("leukemia", m).result
    assert np.count_nonzero(result.loadings, axis=0).tolist() == [20] * m
    assert best_label(result) == "diagnosis"
    diagnoses, scores = result.data.labels["diagnosis"].to_numpy(), result.scores
    right = 0
    for row in range(38):  # each patient goes to the nearest centre of the other 37
        centres = pd.DataFrame(np.delete(scores, row, 0)).groupby(np.delete(diagnoses, row)).mean()
        right += ((centres - scores[row]) ** 2).sum(axis=1).idxmin() == diagnoses[row]
    assert right >= 36


def test_the_default_colouring_is_the_label_that_the_scores_tell_most_about(two_spikes):
    score, rng = sp.fit(two_spikes, m=2).scores[:, 0], np.random.default_rng(0)
    useless = {"constant": "a", "name": two_spikes.sample_names, "empty": np.nan}
    noise = {"batch": rng.integers(90, size=200).astype(str), "age": rng.uniform(size=200)}
    assert best_label(labelled(two_spikes, **useless)) is None
    assert best_label(labelled(two_spikes, **useless, **noise, side=score > 0)) == "side"
    assert best_label(labelled(two_spikes, **noise, dose=np.exp(score))) == "dose"


def test_hundreds_of_groups_share_a_few_colours_and_every_point_is_drawn(two_spikes):
    column = ["trio"] * 3 + [None] + [f"group {k}" for k in range(196)]
    traces = scores_figure(labelled(two_spikes, group=column), [0, 1], "group").data
    sizes = {trace.name: len(trace.x) for trace in traces}
    assert len(traces) == len(PALETTE) + 2
    assert (sizes["trio"], sizes["missing"], sizes["189 other groups"]) == (3, 1, 189)
    assert sum(sizes.values()) == 200


def test_a_quantity_gets_a_scale_and_a_code_gets_colours(two_spikes):
    result = labelled(two_spikes, dose=[np.nan, *range(199)], grade=[1.0, 2.0] * 100)
    scaled, missing = scores_figure(result, [0, 1], "dose").data
    assert list(scaled.marker.color) == list(range(199))
    assert missing.text == ("observation 1<br>dose: missing",)
    assert [trace.name for trace in scores_figure(result, [0], "grade").data] == ["1", "2"]


def test_a_sample_of_very_many_points_keeps_small_groups_and_extremes():
    data = sp.simulate(30_000, 4, spikes=[9, 5], signals=["sparse"], k=2)
    result = labelled(data, group=["many"] * 29_997 + ["trio"] * 3)
    many, trio = scores_figure(result, [0, 1], "group").data
    assert len(trio.x) == 3
    assert len(many.x) < 1.2 * MOST_POINTS
    assert many.x.max() == result.scores[:, 0].max()


def test_bars_are_ranked_and_described():
    result = cases.example("leukemia").result
    figure = bars_figure(result, 0)
    assert np.abs(figure.data[0].x).tolist() == sorted(np.abs(result.loadings[:, 0]))[:-21:-1]
    assert figure.layout.yaxis.ticktext[0].startswith("CST3 Cystatin C")
    assert figure.layout.yaxis.ticktext[0].endswith("M27891_at")


def test_curves_lie_along_the_files_axis():
    result = cases.example("ecg").result
    _mean, first, _dots = curves_figure(result, [0]).data
    assert np.array_equal(first.x, result.data.axis)
    assert first.y == pytest.approx(result.basis[:, 0])


def test_the_heatmap_is_the_data_by_group_and_gives_each_component_its_turn():
    result = cases.example("leukemia").result
    heat, *marks = heatmap_figure(result, "diagnosis").data
    strip = [band for band in marks if band.yaxis == "y2"]
    assert [band.x[1] - band.x[0] for band in strip] == [19, 8, 11]
    gene = np.log2(result.data.values[:, result.data.feature_names.index("M27891_at")])
    rows = [result.data.sample_names.index(text.split("<br>")[0]) for text in heat.text[0]]
    assert heat.z[0] == pytest.approx(((gene - gene.mean()) / gene.std())[rows], abs=1e-6)
    assert np.abs(result.loadings[by_component(result, 3)]).argmax(axis=1).tolist() == [0, 1, 2]


def test_the_scree_shows_both_suggestions_and_their_cuts():
    problem = cases.example("leukemia").result.problem
    paper, paper_cut, second, second_cut = scree_figure(problem, 3.0).data
    assert paper.name.endswith("0 spikes, m = 0")
    assert max(paper.y) < paper_cut.y[0]
    above = np.sum(second.y > second_cut.y[0])
    assert above == problem.parallel_analysis() > 0
    assert f"{above} above the noise" in second.name


def test_no_figure_holds_a_users_markup():
    for name, build in gallery(cases.awkward().result).items():
        spec = str(build().to_dict())
        assert not any(markup in spec for markup in ("<a ", "<b id", "<!--", "%{x} &", "$")), name


TAXON = "Bacteria;Firmicutes;Clostridia;Lachnospiraceae;"


@pytest.mark.parametrize("most", [9, 16, 38])
@pytest.mark.parametrize(
    "names",
    [
        [f"{TAXON}g{k}" for k in range(12)],
        [f"{TAXON}{genus};unclassified species of that genus" for genus in ("Dorea", "Blautia")],
        [f"{a}{TAXON}{b}{TAXON}{c}" for a in "ab" for b in "cd" for c in "ef"],
        [TAXON, TAXON + "x", TAXON[:8], TAXON[:8] + "…", "a" * 60, "a" * 61],
    ],
    ids=["ends", "middles", "thrice", "one within another"],
)
def test_names_that_differ_still_differ_when_short(names, most):
    short = shortened([*names, names[0]], most)
    assert len(set(short)) == len(names)
    assert max(map(len, short)) <= most


def test_every_chart_keeps_the_part_of_a_name_that_differs(two_spikes):
    data = replace(two_spikes, feature_names=[f"{TAXON}g{v}" for v in range(300)], axis=None)
    result = sp.fit(data, m=1, n_nonzero=5)
    rebuilt = reconstruction_figure(result, reconstruct(result, 0)).layout.xaxis
    for axis in (
        bars_figure(result, 0).layout.yaxis,
        heatmap_figure(result, None).layout.yaxis,
        rebuilt,
    ):
        assert {tick.split("…")[-1] for tick in axis.ticktext} == {f"g{v}" for v in result.support}


def test_an_ellipse_is_the_95_percent_contour_of_its_group():
    result = cases.example("leukemia").result
    outline = scores_figure(result, [0, 2], "diagnosis", ellipses=True).data[2]
    group = result.scores[result.data.labels["diagnosis"] == "AML"][:, [0, 2]]
    inverse = np.linalg.inv(np.cov(group.T))
    for point in zip(outline.x, outline.y, strict=True):
        distance = mahalanobis(point, group.mean(axis=0), inverse)
        assert stats.chi2.cdf(distance**2, 2) == pytest.approx(0.95)


def test_an_arrow_is_a_selected_features_correlation_with_the_scores():
    result = cases.example("leukemia").result
    *_, arrows, names = scores_figure(result, [0, 1], None, arrows=True).data
    tips = np.column_stack([arrows.x, arrows.y])[1::3] / (np.ptp(result.scores[:, :2], axis=0) / 2)
    for tip, (_, v) in zip(tips, names.customdata, strict=True):
        assert result.loadings[v, :2].any()
        gene = np.log2(result.data.values[:, v])
        assert tip == pytest.approx([stats.pearsonr(gene, result.scores[:, j])[0] for j in (0, 1)])


def test_every_pair_has_a_panel_with_its_own_scores():
    result = cases.example("leukemia", 4).result
    panels = {tuple(pair_of(t.xaxis, t.yaxis)): t for t in pairs_figure(result, None).data}
    assert list(panels) == list(combinations(range(4), 2))
    for pair, trace in panels.items():
        assert np.array_equal(np.column_stack([trace.x, trace.y]), result.scores[:, pair])


def test_a_lasso_takes_what_matplotlib_finds_within_it():
    rng = np.random.default_rng(0)
    points, outline = rng.normal(size=(2000, 2)), [(-2, -2), (2, -2), (0, 0), (2, 2), (-1, 2)]
    expected = np.flatnonzero(Path(outline).contains_points(points))
    assert np.array_equal(inside(points, *zip(*outline, strict=True)), expected)


def test_the_axes_and_the_variance_chart_give_what_a_score_reconstructs():
    result = cases.example("leukemia").result
    genes = np.log2(result.data.values) - np.log2(result.data.values).mean(axis=0)
    score = result.scores[:, 0] / np.linalg.norm(result.scores[:, 0])
    share = np.sum((score @ genes) ** 2) / np.sum(genes**2)
    title = scores_figure(result, [0, 1], None).layout.xaxis.title.text
    assert title == f"component 1 ({share:.1%} of variance)"
    assert variance_figure(result).data[0].y[0] == pytest.approx(100 * share)


def test_the_arrows_of_spectra_are_peaks_on_the_axis_and_not_wavelets():
    result = cases.example("coffee").result
    shafts, names = scores_figure(result, [0, 1], None, arrows=True).data[-2:]
    channels = [v for _, v in names.customdata]
    assert list(names.text) == [result.data.feature_names[v] for v in channels]
    assert channels[0] == result.problem.to_features(result.loadings)[:, 0].argmax()
    reach = np.ptp(result.scores[:, 0]) / 2
    correlation = np.corrcoef(result.data.values[:, channels[0]], result.scores[:, 0])[0, 1]
    assert (shafts.x[1] - shafts.x[0]) / reach == pytest.approx(correlation, abs=1e-6)
