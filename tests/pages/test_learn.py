from urllib.parse import parse_qsl, urlsplit

import pytest

from pages.lessons import LESSONS
from spca_core.export import link
from tests.pages.driver import open_app, run, setup_of


def claim(app):
    return app.main.subheader[0].value


def linked_setup(app):
    url = app.main.get("link_button")[0].proto.url
    setup, complaints = link.from_query(dict(parse_qsl(urlsplit(url).query)))
    assert complaints == []
    return setup


@pytest.mark.parametrize("lesson", LESSONS.values(), ids=LESSONS)
def test_a_lesson_opens_from_its_slug_and_links_to_its_case(lesson):
    app = open_app("Learn", lesson=lesson.slug)
    view = lesson.view(**{control.name: control.default for control in lesson.controls})
    assert claim(app) == lesson.claim
    components = [each.proto.component_name for each in app.main.get("bidi_component")]
    assert components.count("spca_chart") == len(view.panels)
    assert not app.sidebar.children
    assert len(app.main.latex) == len(view.formulas)
    setup = linked_setup(app)
    assert (setup.simulation, setup.settings) == (view.simulation, view.settings)


def test_buttons_and_menu_move_between_lessons_and_stop_at_the_ends():
    first, second, *_, last = LESSONS.values()
    app = open_app("Learn")
    assert claim(app) == first.claim
    assert app.button(key="learn_previous").disabled
    assert claim(run(app.button(key="learn_next").click())) == second.claim
    assert claim(run(app.button(key="learn_previous").click())) == first.claim
    assert claim(run(app.selectbox(key="learn_lesson").set_value(last.slug))) == last.claim
    assert app.button(key="learn_next").disabled


def test_a_control_changes_the_case_and_leaves_the_sidebar_alone():
    app = open_app("Learn", lesson="bias-variance", data="ecg")
    before = setup_of(app)
    run(app.select_slider(key="learn_bias-variance_gamma").set_value(3.5))
    assert linked_setup(app).settings.gamma == 3.5
    assert linked_setup(app).source == "simulation"
    assert setup_of(app) == before


def test_an_unknown_lesson_gets_one_warning_and_the_first_lesson():
    app = open_app("Learn", lesson="![x](nowhere)")
    assert claim(app) == LESSONS["pca-fails"].claim
    assert ["does not exist" in warning.value for warning in app.warning] == [True]
    assert not run(app).warning
