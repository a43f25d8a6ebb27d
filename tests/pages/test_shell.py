"""The sidebar, the URL and the Iterations page."""

import pytest

from pages.shell import current
from pages.shell.navigation import PAGES
from spca_core.analysis import problem
from spca_core.data.spiked_model import Simulation
from spca_core.readers.examples import EXAMPLES
from spca_core.studies.presets import PRESETS
from tests.pages.driver import SMALL, open_app, result_of, run, setup_of

FOLDED = ("show_simulation", "show_preparation", "show_algorithm")


def headline(app):
    return {metric.label: metric.value for metric in app.metric}


def unfolded(app):
    for key in FOLDED:
        app.session_state[key] = True
    return run(app)


def test_the_first_screen_is_a_finished_fit():
    app = open_app()
    assert headline(app)["Why it stopped"] == "Converged"
    assert headline(app)["The paper's rule picks"] == "m = 2"
    assert not app.warning
    assert not app.error


@pytest.mark.parametrize("page", PAGES)
@pytest.mark.parametrize(
    "query",
    [SMALL, {**SMALL, "spikes": "none", "m": "auto"}, {"data": "leukemia"}],
    ids=["simulated", "noise", "real"],
)
def test_every_page_runs_and_every_control_has_help(page, query):
    app = unfolded(open_app(page, **query))
    kinds = ("slider", "select_slider", "selectbox", "toggle", "number_input", "text_input")
    assert [widget.label for kind in kinds for widget in app.get(kind) if not widget.help] == []
    assert len(app.main.children) > 1
    assert not app.error


def test_the_four_controls_change_the_fit_and_the_url():
    app = open_app(**SMALL)
    seen = [headline(app)]
    for key, value in [("gamma", 3.0), ("threshold", "soft"), ("m", "1"), ("alpha", 9.0)]:
        seen.append(headline(run(app.get_by_key(key).set_value(value))))
        assert seen[-1] != seen[-2]
    again = open_app(**app.query_params)
    assert headline(again) == seen[-1]


def test_changing_gamma_neither_simulates_nor_prepares_again(monkeypatch):
    app = open_app(**SMALL)
    before = headline(app)
    monkeypatch.delattr(Simulation, "truth")
    monkeypatch.delattr(problem, "prepare")
    assert headline(run(app.slider(key="gamma").set_value(2.5))) != before


def test_opening_a_fold_or_another_page_does_not_refit(monkeypatch):
    app = open_app(**SMALL)
    before = headline(app)
    monkeypatch.delattr(current, "solve")
    run(unfolded(app).switch_page("pages/Data.py"))
    assert headline(run(app.switch_page("pages/Iterations.py"))) == before


@pytest.mark.parametrize("choice", [*EXAMPLES, *(preset.title for preset in PRESETS[1:7])])
def test_examples_and_presets_open_with_a_fit(choice):
    app = run(open_app(**SMALL).selectbox(key="source").set_value(choice))
    assert app.selectbox(key="source").value == choice
    assert headline(app)["Why it stopped"] == "Converged"


@pytest.mark.parametrize("name", ["alpha", "gamma"])
def test_moving_alpha_or_gamma_drops_a_budget_and_its_switch_brings_it_back(name):
    app = open_app(data="leukemia", m=2, n_nonzero=7)
    assert "drop the budget" in app.slider(key=name).label
    run(app.slider(key=name).set_value(2.0))
    assert (getattr(setup_of(app).settings, name), setup_of(app).settings.n_nonzero) == (2.0, None)
    run(app.toggle(key="budget").set_value(True))
    assert setup_of(app).settings.n_nonzero == 7


@pytest.mark.parametrize("mode", [{"n_nonzero": 9}, {"method": "adaptive"}], ids=str)
def test_the_four_controls_move_the_iterations_beyond_the_paper_too(mode):
    def course(app):
        return [step.rows.round(8).tobytes() for step in result_of(app).history]

    usual = course(open_app(**SMALL, **mode))
    for kind, key, value in (
        ("slider", "alpha", 9.0),
        ("slider", "gamma", 2.5),
        ("segmented_control", "threshold", "soft"),
        ("select_slider", "m", "1"),
    ):
        moved = course(run(getattr(open_app(**SMALL, **mode), kind)(key=key).set_value(value)))
        assert len(moved) > 2
        assert moved != usual


def test_spikes_can_be_added_and_all_taken_away():
    app = unfolded(open_app(**SMALL))
    for count in (8, 0, 1):
        app.slider(key="model_spike_count").set_value(count)
        assert len(setup_of(unfolded(app)).simulation.spikes) == count


def test_a_refused_value_gets_a_message_and_the_control_goes_back():
    app = unfolded(open_app(**SMALL))
    app.number_input(key="model_sigma").set_value(-1.0)
    assert "sigma is" in unfolded(app).warning[0].value
    assert app.number_input(key="model_sigma").value == 1


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ({"n": 10**6, "p": 10**6}, "limit is 100"),
        ({"m": 51}, "limit is 50"),
        ({"log": "true"}, "log"),
    ],
)
def test_a_url_gets_past_no_limit_and_leaves_the_controls_usable(query, words):
    app = unfolded(open_app(**SMALL | query))
    assert words in app.error[0].value
    assert app.slider(key="gamma").value == 1.5


@pytest.mark.parametrize("query", [{"max_iter": 1}, {"m": 1}, {"n": 2, "m": 9}, {"gamma": 999}])
def test_extreme_settings_still_draw(query):
    app = open_app(**SMALL | query)
    assert len(headline(app)) == 5
    assert not app.error


def test_m_is_clamped_with_a_word():
    app = open_app(**SMALL | {"n": 4, "m": 9})
    assert any("lowered from 9 to 3" in text.value for text in app.markdown)
