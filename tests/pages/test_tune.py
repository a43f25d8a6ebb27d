import io
import json

import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import spca_core as sp
from pages.shell import state
from pages.views.tune import subject
from spca_core.data.simulation import draw
from spca_core.settings import Settings
from spca_core.setups import FILE, Setup
from spca_core.studies.sweep import Sweep
from tests.pages.driver import open_app, run, setup_of

TABS = ["How sparse", "α × γ", "Thresholding rules", "Stability"]
TINY = {"n": 60, "p": 64, "spikes": "30", "signals": "peak", "m": 1}
NOISE = TINY | {"spikes": "none", "signals": "none", "m": "auto"}


def charts(app):
    return [json.loads(chart.proto.spec) for chart in app.get("plotly_chart")]


def show_tab(app, tab):
    app.query_params["tuning"] = app.session_state["tuning"] = tab
    assert [shown.label for shown in run(app).tabs if shown.children] == [tab]
    return app


def open_upload(name, content, **settings):
    app = open_app("Tune", **NOISE)
    session = app.session_state["session"]
    session.upload = state.Upload.of(name, content)
    session.setup = Setup(source=FILE, settings=Settings(**settings))
    return run(app)


def csv(values, names=None):
    names = names or [f"gene{v}" for v in range(values.shape[1])]
    return pd.DataFrame(values, columns=names).to_csv(index=False).encode()


def test_the_page_and_auto_agree_and_applying_refits_nothing(monkeypatch):
    app = open_app("Tune", **TINY, gamma=0.1, method="dtspca")
    setup = setup_of(app)
    auto = sp.fit(draw(setup.simulation), 1, wavelet=setup.settings.wavelet, gamma="auto")
    assert len(charts(app)) == 3
    monkeypatch.delattr(Sweep, "run_pausing")
    run(app.button("tune_use_path").click())
    assert setup_of(app).settings == auto.settings
    assert app.button("tune_use_path").disabled


def test_a_budget_is_applied_in_one_click():
    app = open_app("Tune", **TINY, n_nonzero=3)
    label = app.button("tune_use_path").label
    run(app.button("tune_use_path").click())
    assert label == f"Use a budget of {setup_of(app).settings.n_nonzero}"


def test_the_heatmap_and_the_rules_apply_their_choices():
    app = open_app("Tune", **TINY, gamma=0.1, tuning=TABS[1])
    label = app.button("tune_use_pair").label
    settings = setup_of(run(app.button("tune_use_pair").click())).settings
    assert label == f"Use α = {settings.alpha:g}, γ = {settings.gamma:g}"
    assert len(charts(show_tab(app, TABS[2]))) == 6
    assert setup_of(run(app.button("tune_use_soft").click())).settings.threshold == "soft"


def test_long_work_waits_for_a_click(monkeypatch):
    monkeypatch.setattr(subject, "_UNASKED_WORK", 0)
    app = open_app("Tune", **TINY)
    assert not charts(app)
    assert len(charts(run(app.button("tune_gamma_run").click()))) == 3


def test_pure_noise_offers_one_component():
    app = open_app("Tune", **NOISE)
    assert "nothing to tune" in app.info[0].value
    assert len(charts(run(app.main.button[0].click()))) == 2


def test_names_are_searched_and_shown_as_plain_text():
    values = np.random.default_rng(0).standard_normal((30, 4))
    values[:, 0] *= 9
    names = ["=<b>(loud", "quiet", "calm", "still"]
    app = show_tab(open_upload("t.csv", csv(values, names), m=1, gamma=6), TABS[3])
    assert "=&lt;b&gt;(loud" in charts(app)[0]["data"][1]["text"]
    assert app.dataframe[0].value.iloc[0].tolist() == ["'=<b>(loud", 1.0, True]
    app.text_input("tune_search").set_value("QUI")
    assert show_tab(app, TABS[3]).dataframe[0].value["name"].tolist() == ["quiet"]


def sparse_file():
    buffer = io.BytesIO()
    scipy.sparse.save_npz(buffer, scipy.sparse.random_array((20, 12), density=0.4, rng=0).tocsr())
    return buffer.getvalue()


DRAWS = np.random.default_rng(0).standard_normal((12, 3))


@pytest.mark.parametrize(
    ("name", "content", "settings", "splits"),
    [
        ("two rows.csv", csv(DRAWS[:2]), {"m": 50}, False),
        ("one feature.csv", csv(DRAWS[:, :1]), {"m": 1, "gamma": 1000}, True),
        ("sparse.npz", sparse_file(), {"m": 1, "gamma": "auto", "max_iter": 5}, True),
    ],
    ids=["two rows", "one feature, wiped out", "sparse"],
)
def test_every_tab_draws_or_says_why_not(name, content, settings, splits):
    app = open_upload(name, content, **settings)
    for tab in TABS:
        show_tab(app, tab)
        assert ["needs at least" in error.value for error in app.error] == [True] * (not splits)
        assert charts(app) or not splits
