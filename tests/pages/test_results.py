import html
import io
import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from streamlit.testing.v1 import AppTest

import spca_core as sp
from pages.views.results.tabs import TABS
from spca_core.export.link import from_query, to_query
from spca_core.export.settings_file import to_json
from spca_core.export.tables import dataset_csv
from spca_core.readers import ReadOptions
from spca_core.settings import Settings
from spca_core.setups import FILE, Setup
from tests.export import cases
from tests.pages.driver import SMALL, open_app, result_of, run, setup_of


def open_tab(app, tab):
    app.query_params["results_tab"] = app.session_state["results_tab"] = tab
    run(app)
    assert [error.value for error in app.error] == []
    return app


def named(widgets, label):
    return next(widget for widget in widgets if widget.label == label)


def charts(app):
    return [json.loads(chart.proto.spec) for chart in app.get("plotly_chart")]


def legend(chart):
    return [trace["name"] for trace in chart["data"] if trace.get("showlegend")]


def texts(app):
    return " ".join(each.value for each in (*app.markdown, *app.text)).replace("\\", "")


def upload(app, label, content):
    return run(named(app.file_uploader, label).upload("file", content))


def upload_data(app, content):
    run(run(app.switch_page("pages/Data.py")).file_uploader[0].upload("file", content))
    return run(app.switch_page("pages/Results.py"))


def load_settings(app, content):
    return upload(open_tab(app, "Take away"), "Load settings", content)


def visit_every_tab(app):
    result = result_of(app)
    for tab in TABS:
        drawn = open_tab(app, tab).tabs[list(TABS).index(tab)]
        if result.m or tab in ("Variance", "Take away"):
            assert drawn.get("download_button") or drawn.file_uploader, tab
        else:
            assert "no component" in drawn.info[0].value
    assert result_of(app) is result


@pytest.mark.parametrize(
    "query",
    [
        {"data": "leukemia"},
        {"data": "ecg", "refine": "true"},
        SMALL | {"spikes": "none", "m": "auto"},
        SMALL | {"gamma": 99},
        SMALL | {"method": "adaptive", "wavelet": "none"},
        SMALL | {"m": 50, "method": "pca"},
        {"n": 2, "p": 1, "spikes": 3, "signals": "sparse", "k": 1, "m": 1},
    ],
    ids=["genes", "refined curves", "no spike", "wiped out", "adaptive", "m = 50", "tiny"],
)
def test_every_tab_draws_without_a_refit(query):
    visit_every_tab(open_app("Results", **query))


def test_a_sparse_upload_draws():
    content = io.BytesIO()
    scipy.sparse.save_npz(content, scipy.sparse.random_array((60, 80), density=0.3, rng=0).tocsr())
    app = open_app("Data", data="file", m=2, n_nonzero=5, wavelet="none")
    visit_every_tab(upload_data(app, content.getvalue()))


def test_the_head_names_the_variance_and_states_the_preparation():
    app = open_app("Results", data="leukemia", m=3)
    lead = app.metric[0]
    assert lead.label == "The lists reconstruct"
    assert lead.value == f"{result_of(app).reconstructed_ratio:.0%} :small[of PCA's variance]"
    assert f"{result_of(app).pca_variance_ratio.sum():.1%}" in lead.help
    assert "Preparation: log2(x)" in app.main.caption[0].value.replace("\\", "")


def test_colours_and_axes_change_without_a_refit_and_outlive_the_tab():
    app = open_app("Results", data="leukemia", m=3)
    result = result_of(app)
    assert legend(charts(app)[0]) == [
        "ALL B-cell",
        "ALL T-cell",
        "AML",
    ]
    run(named(app.selectbox, "Colour by").select_index(1))
    run(named(app.selectbox, "x axis").select_index(2))
    run(named(app.button_group, "View").set_value("3D"))
    chart, _ = charts(open_tab(open_tab(app, "Loadings"), "Scores"))
    assert [trace["type"] for trace in chart["data"]] == ["scatter3d"]
    assert chart["layout"]["scene"]["xaxis"]["title"]["text"].startswith("component 3")
    assert result_of(app) is result
    run(app.select_slider(key="m").set_value("1"))
    assert charts(app)[0]["layout"]["yaxis"]["title"]["text"].startswith("component 1")


def test_the_same_figure_or_table_twice_is_no_duplicate_element():
    def page():
        from pages.views.results import parts
        from spca_core.export.tables import selected_table
        from spca_core.figures.variance import variance_figure
        from tests.export.cases import simulated

        result = simulated().result
        for name in ("one", "other"):
            parts.chart(result, name, variance_figure(result))
            parts.table(selected_table(result))

    app = run(AppTest.from_function(page, default_timeout=120))
    first, second = charts(app)
    assert first == second
    assert len(app.dataframe) == 2


def test_the_table_is_searched_by_name_and_description_as_plain_text():
    app = open_tab(open_app("Results", data="leukemia", m=3), "Features")
    assert len(app.dataframe[0].value) == len(result_of(app).support)
    for query, found in {"cystatin c": ["M27891_at"], "M27891": ["M27891_at"], "(.*": []}.items():
        app.session_state["results_tab"] = "Features"
        run(named(app.text_input, "Search").set_value(query))
        assert app.dataframe[0].value["feature"].tolist() == found


def test_a_remedy_is_one_click():
    app = open_app("Results", data="leukemia", m=3, log="false", n_nonzero="none")
    run(app.button(key="remedy_Use the suggested settings").click())
    assert setup_of(app).settings == Settings(**sp.suggest(result_of(app).data))
    assert [button for button in app.button if button.key.startswith("remedy")] == []


def test_a_settings_file_brings_back_the_same_fit():
    app = load_settings(open_app("Results", data="ecg"), to_json(cases.CURVES))
    assert setup_of(app) == cases.CURVES
    assert np.array_equal(result_of(app).basis, cases.simulated().result.basis)


def test_settings_for_a_file_wait_for_it_and_bad_ones_change_nothing():
    data = cases.simulated().result.data
    saved = Setup(source=FILE, settings=Settings(m=1), read_options=ReadOptions(skip_footer=10))
    app = load_settings(open_app("Results", **SMALL), to_json(saved))
    assert "Upload it" in app.warning[0].value
    assert result_of(app).data.n == SMALL["n"]

    result = result_of(upload_data(app, dataset_csv(data)))
    assert (result.data.n, result.settings) == (data.n - 10, saved.settings)

    before = setup_of(app)
    for content in (b"{", to_json(replace(saved, read_options=ReadOptions(name_column="absent")))):
        assert "not loaded" in load_settings(app, content).warning[0].value
        assert setup_of(app) == before


def choose(app, label, option, tab="Scores"):
    app.session_state["results_tab"] = tab
    return run(named(app.selectbox, label).set_value(option))


def press(app, label, tab="Scores"):
    app.session_state["results_tab"] = tab
    return run(named(app.button, label).click())


def test_a_labels_value_is_left_out_shown_projected_and_put_back():
    app = choose(open_app("Results", data="leukemia"), "Select", "AML (11) · diagnosis")
    assert "diagnosis: AML (11 of 11)" in texts(app)
    press(app, "Leave out")
    assert set(result_of(app).data.labels["diagnosis"]) == {"ALL B-cell", "ALL T-cell"}
    run(named(app.button_group, "Show").set_value(["Left out"]))
    scores, _ = charts(app)
    assert legend(scores) == ["ALL B-cell", "ALL T-cell", "left out (11)"]
    choose(open_tab(app, "Observations"), "Put back", "AML_13", "Observations")
    assert result_of(app).data.n == 28
    assert result_of(press(press(app, "Undo"), "Undo")).data.n == 38


def test_a_selection_is_named_and_colours_the_scores_without_a_refit():
    app = choose(open_app("Results", data="coffee"), "Select", "Brasil (20) · origin")
    result = result_of(app)
    assert legend(charts(app)[0])[0] == "Brasil"
    assert [t["name"] for t in charts(app)[1]["data"] if "name" in t] == ["the rest", "selected"]
    named(app.text_input, "Name of the group").set_value("<b>mine</b>")
    press(app, "Make the group")
    assert legend(charts(app)[0]) == ["the rest", "&lt;b&gt;mine&lt;/b&gt;"]
    assert result_of(app) is result


def test_every_features_correlation_is_listed():
    app = open_tab(open_app("Results", data="leukemia"), "Features")
    run(named(app.button_group, "Features").set_value("All correlations"))
    result, table = result_of(app), app.dataframe[0].value
    gene = np.log2(result.data.values[:, result.data.feature_names.index(table.iloc[-1, 0])])
    assert len(table) == len(result.problem.preparation.kept)
    assert table["r with 2"].iloc[-1] == pytest.approx(np.corrcoef(gene, result.scores[:, 1])[0, 1])


def test_a_second_file_is_projected_and_a_stranger_is_refused():
    app = open_tab(open_app("Results", data="leukemia"), "New data")
    result = result_of(app)
    frame = pd.DataFrame(result.data.values[:3], ["a", "b", "c"], result.data.feature_names)
    upload(app, "A second file", frame.rename(columns=str.lower).add_prefix("x").to_csv().encode())
    assert "No feature of the new data" in app.error[0].value
    app.session_state["results_tab"] = "New data"
    upload(app, "A second file", frame.assign(extra=[1, 2, 4]).T.to_csv().encode())
    unmatched, table = (each.value for each in app.dataframe)
    assert unmatched["feature"].tolist() == ["extra"]
    scores = table.sort_values("observation")[["component 1", "component 2"]].to_numpy()
    assert scores == pytest.approx(result.scores[:3])
    assert [legend(chart)[-1] for chart in charts(app)] == ["new (3)"] * 2


def test_names_in_the_lists_stay_plain_text():
    def page():
        from pages.views.component_lists import component_lists
        from tests.export.cases import awkward

        component_lists(awkward().result)

    (lists,) = run(AppTest.from_function(page, default_timeout=120)).get("html")
    assert not any(markup in lists.proto.body for markup in ("<a ", "<b id", "<!--", "<script"))
    assert all(name in html.unescape(lists.proto.body) for name in cases.AWKWARD)


def test_a_correlation_matrix_gets_the_tabs_that_need_no_observations():
    matrix = (
        pd.DataFrame(cases.example("leukemia").result.data.values[:, :30]).add_prefix("g").corr()
    )
    saved = Setup(
        source=FILE, settings=Settings(m=2, n_nonzero=5), read_options=ReadOptions(n_samples=38)
    )
    app = upload_data(
        load_settings(open_app("Results", **SMALL), to_json(saved)), matrix.to_csv().encode()
    )
    assert result_of(app).data.covariance_n == 38
    tabs = [tab.label for tab in app.tabs]
    assert tabs == ["Loadings", "Features", "Variance", "Take away"]
    for tab in tabs:
        assert open_tab(app, tab).get("download_button") or app.dataframe


def test_an_adaptive_fit_says_so_and_names_those_weighed_down():
    simulation = {"n": 100, "p": 100, "spikes": 25, "signals": "sparse", "k": 10, "m": 1}
    app = open_app("Results", **simulation, noise="outliers", method="adaptive", wavelet="none")
    result, head = result_of(app), app.main.caption[1].value.replace("\\", "")
    lightest = result.data.sample_names[result.observation_weights.argmin()]
    assert "beyond the paper" in head
    assert f"in full: {lightest}" in head
    table = open_tab(app, "Features").dataframe[0].value
    assert table["probability"].to_numpy() == pytest.approx(result.probabilities[table.index, 0])


def test_an_uploads_link_and_methods_hold_the_suggestion():
    rng = np.random.default_rng(0)
    means = rng.lognormal(4, 1, size=200) * rng.uniform(0.3, 3, size=(24, 1))
    means[:12, :15] *= 6
    counts = pd.DataFrame(rng.poisson(means)).add_prefix("gene").rename(index="S{}".format)
    app = upload_data(open_app("Results", **SMALL), counts.to_csv().encode())
    advice = sp.suggest(result_of(app).data)
    assert advice["log"]
    assert from_query(to_query(setup_of(app)))[0].settings == Settings(**advice)
    assert f"which use no label: {', '.join(advice)}." in texts(open_tab(app, "Take away"))
    run(app.select_slider(key="m").set_value("7"))
    rest = ", ".join(name for name in advice if name != "m")
    assert f"which use no label: {rest}." in texts(open_tab(app, "Take away"))
