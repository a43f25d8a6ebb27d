import json
from dataclasses import replace

import pytest

from spca_core.studies import paper_tables
from spca_core.studies.contenders import CONTENDERS
from tests.pages.driver import SMALL, open_app, run

MONTE_CARLO, TABLES = "Monte Carlo", "The paper's tables"
TINY = {"n": 40, "p": 64, "spikes": "30,15", "signals": "peak,poly"}


def figures(app):
    return [json.loads(chart.proto.spec) for chart in app.get("plotly_chart")]


def captions(app):
    return " ".join(caption.value for caption in app.caption)


def results(app, slot):
    return app.session_state["session"].memo[slot][1].results


@pytest.mark.parametrize(
    ("query", "yardstick"),
    [
        (SMALL, "loss (lower is better)"),
        (SMALL | {"method": "pca", "refine": "true", "m": 1}, "loss (lower is better)"),
        (SMALL | {"gamma": 1000}, "loss (lower is better)"),
        (TINY | {"gamma": "auto", "m": "auto"}, "loss (lower is better)"),
        (TINY | {"m": 50, "max_iter": 5}, "% of held-out variance"),
        (TINY | {"spikes": "none", "signals": "none", "m": 1}, "% of held-out variance"),
        ({"data": "coffee", "m": 1}, "% of held-out variance"),
        ({"n": 2, "p": 1, "spikes": "none", "wavelet": "none"}, "% of variance"),
    ],
    ids=["usual", "other method", "wiped out", "automatic", "m=50", "noise", "real", "tiny"],
)
def test_every_method_is_scored(query, yardstick):
    app = open_app("Compare", **query)
    assert not app.error
    *scores, _loadings, _overlap = figures(app)
    assert scores[0]["layout"]["xaxis"]["title"]["text"] == yardstick
    for [bars] in (figure["data"] for figure in scores):
        assert bars["y"] == list(CONTENDERS.values())
        assert all(label and "nan" not in label for label in bars["text"])
    assert "reconstruction" in captions(app)


def test_no_spike_leaves_nothing_to_compare():
    app = open_app("Compare", **TINY | {"spikes": "none", "signals": "none", "m": "auto"})
    assert "No spike stands out" in app.info[0].value


def test_choosing_a_component_refits_nothing_and_survives_a_smaller_m():
    app = open_app("Compare", **SMALL | {"spikes": "30,20,10", "signals": "peak,poly,sing", "m": 3})
    fits = results(app, "compare_methods")
    run(app.selectbox("compare_component").set_value(3))
    assert figures(app)[3]["layout"]["yaxis"]["title"]["text"] == "loading of component 3"
    assert results(app, "compare_methods") is fits
    run(app.select_slider("m").set_value("2"))
    assert app.selectbox("compare_component").value == 1


@pytest.mark.parametrize("sweep", ["n", "p", "spike", "k", "r"])
def test_every_sweep_runs(sweep):
    app = open_app("Compare", comparison=MONTE_CARLO, **TINY)
    run(app.selectbox("compare_sweep_over").set_value(sweep))
    run(app.number_input("compare_sweep_runs").set_value(2))
    assert not figures(app)
    run(app.button("compare_sweep_run").click())
    assert len(results(app, "compare_sweep")) == 2 * 4
    assert len(figures(app)[0]["data"]) == 7
    assert ("stand in" in captions(app)) == (sweep in "kr")


def test_a_study_outlives_a_change_of_measure_or_of_the_sidebar_s_method():
    app = open_app("Compare", comparison=MONTE_CARLO, **TINY)
    run(app.number_input("compare_sweep_runs").set_value(1))
    run(app.button("compare_sweep_run").click())
    trials = results(app, "compare_sweep")
    run(app.toggle("refine").set_value(True))
    run(app.button_group("compare_show_monte_carlo_loss").set_value("size"))
    assert results(app, "compare_sweep") is trials
    assert "number selected" in figures(app)[0]["layout"]["yaxis"]["title"]["text"]


def test_a_study_of_pure_noise_counts_selections():
    app = open_app("Compare", comparison=MONTE_CARLO, n=2, p=1, spikes="none", wavelet="none")
    run(app.number_input("compare_sweep_runs").set_value(1))
    run(app.button("compare_sweep_run").click())
    assert "number selected" in figures(app)[0]["layout"]["yaxis"]["title"]["text"]


def test_removing_the_spikes_drops_a_sweep_over_them():
    app = open_app("Compare", comparison=MONTE_CARLO, **TINY)
    run(app.selectbox("compare_sweep_over").set_value("spike"))
    session = app.session_state["session"]
    noise = replace(session.setup.simulation, spikes=(), signals=())
    session.setup = replace(session.setup, simulation=noise)
    assert run(app).selectbox("compare_sweep_over").value == "n"


def test_monte_carlo_asks_for_a_simulation():
    app = open_app("Compare", comparison=MONTE_CARLO, data="coffee")
    assert "needs a simulation" in app.info[0].value


@pytest.mark.parametrize(("table", "published"), [(1, "0.0061"), (2, "0.0216")])
def test_tables_show_ours_beside_the_published(table, published, monkeypatch):
    monkeypatch.setattr(paper_tables, "MODELS", [paper_tables.MODELS[i] for i in (0, 20)])
    app = open_app("Compare", comparison=TABLES)
    run(app.button_group("compare_table").set_value(table))
    assert app.dataframe[0].value["ITSPCA"][0] == published
    run(app.number_input("compare_table_runs").set_value(1))
    run(app.button(f"compare_table_{table}_run").click())
    [ours] = paper_tables.whole_run(0, 0, paper_tables.models_of([table]), ["itspca"])[:1]
    assert app.dataframe[0].value["ITSPCA"][0] == f"{ours.loss:.4f} ({published})"
    assert "Refined ITSPCA" in app.dataframe[0].value
