import numpy as np
import pandas as pd
import pytest

import spca_core as sp
from spca_core.settings import Settings
from tests.pages.driver import SMALL, open_app, result_of, run, setup_of
from tests.pages.test_data import click, upload, word
from tests.studies import kinds


@pytest.fixture(scope="module")
def counts():
    x = kinds.counts(np.random.default_rng(0), n=16, p=300).astype(int)
    names = pd.Index([f"S{word(i)}" for i in range(16)], name="sample")
    return pd.DataFrame(x, names, [word(j * 10) if j < 13 else f"g{j}x{j % 7}" for j in range(300)])


@pytest.fixture
def app(counts):
    return run(upload(open_app("Data", **SMALL), counts).switch_page("pages/Iterations.py"))


def test_an_upload_opens_on_the_suggestion_with_its_reasons(app, counts):
    advice = sp.suggest(counts)
    assert setup_of(app).settings == Settings(**advice)
    np.testing.assert_allclose(result_of(app).scores, sp.fit(counts, **advice).scores, atol=1e-9)
    assert [app.toggle(key=f"suggested_iterations_{name}").value for name in advice] == [
        True
    ] * len(advice)
    assert any("depth would be the first" in caption.value for caption in app.caption)
    assert app.metric[0].label == "The lists reconstruct"


def test_each_step_can_be_switched_off_and_on_again(app, counts):
    advice = sp.suggest(counts)
    for name in advice:
        run(app.toggle(key=f"suggested_iterations_{name}").set_value(False))
        assert setup_of(app).settings == Settings(**{**advice, name: getattr(Settings, name)})
        run(app.toggle(key=f"suggested_iterations_{name}").set_value(True))
        assert setup_of(app).settings == Settings(**advice)


def test_the_papers_recipe_is_one_click_away_and_so_is_the_way_back(app, counts):
    run(app.button(key="preset_The paper's recipe").click())
    assert setup_of(app).settings == Settings()
    run(app.button(key="preset_All as suggested").click())
    assert setup_of(app).settings == Settings(**sp.suggest(counts))


def test_gamma_takes_over_from_the_lists_and_keeps_the_preparation(app):
    run(app.slider(key="gamma").set_value(2.5))
    settings = result_of(app).settings
    assert (settings.gamma, settings.n_nonzero, settings.normalize) == (2.5, None, "depth")


def test_a_length_in_place_of_auto_keeps_the_lists_distinct(app):
    chosen = result_of(app)
    run(app.text_input(key="n_nonzero").set_value(str(chosen.settings.n_nonzero)))
    assert setup_of(app).settings == chosen.settings


def test_the_link_holds_the_chosen_values_and_wins_over_a_later_suggestion(app):
    query = {name: np.ravel(value)[0] for name, value in app.query_params.items()}
    other = pd.DataFrame(kinds.intensities(np.random.default_rng(0))[:20, :60]).add_prefix("g")
    opened = upload(open_app("Data", **query), other.add_prefix("S", axis=0))
    assert setup_of(opened).settings == setup_of(app).settings


def test_a_changed_reading_gets_its_own_suggestion_unless_settings_were_chosen(counts):
    app = click(upload(open_app("Data", **SMALL), counts), "Transpose")
    assert setup_of(app).settings == Settings(**sp.suggest(counts.T))
    chosen = setup_of(run(app.slider(key="alpha").set_value(1.0))).settings
    assert setup_of(click(app, "Transpose")).settings == chosen


@pytest.mark.parametrize("page", ["Results", "Tune", "Compare"])
def test_the_other_pages_work_on_it(app, page):
    assert not run(app.switch_page(f"pages/{page}.py")).error
