import threading

import pytest
from streamlit.testing.v1 import AppTest

from pages.shell import long_work
from pages.shell.long_work import Work
from spca_core.errors import InputError
from tests.pages.driver import run


def page():
    import streamlit as st

    from pages.shell import state
    from pages.shell.long_work import run_steps
    from spca_core.errors import InputError

    size = st.number_input("size", value=4, key="size")
    pause_at = st.session_state.get("pause_at")
    starts = st.session_state.setdefault("starts", [])
    drawn = st.session_state.setdefault("drawn", [])

    def count():
        starts.append(size)
        yield from range(size)
        if size == 2:
            raise InputError("Two is *too* few.")

    def draw(results):
        drawn.append(len(results))
        st.checkbox("a widget with a key", key="inside")
        if len(results) == pause_at:
            st.session_state.pause_at = None
            state.recall("count", size).running = False  # as the Stop button does

    st.text(run_steps("count", size, count, size, draw, label="Count", automatic=size < 4))


@pytest.fixture
def app(monkeypatch):
    def one_step(seconds, work, start, report):
        work.advance(start)

    monkeypatch.setattr(long_work, "_work_for", one_step)
    return run(AppTest.from_function(page, default_timeout=60))


def test_work_waits_for_a_click_and_draws_partial_results(app):
    assert app.text[0].value == "[]"
    run(app.button("count_run").click())
    assert app.text[0].value == "[0, 1, 2, 3]"
    assert set(app.session_state.drawn) == {1, 2, 3, 4}
    assert not app.button


def test_stopped_work_survives_a_display_change_and_continues(app):
    app.session_state.pause_at = 2
    run(app.button("count_run").click())
    run(app.checkbox("inside").check())
    assert app.text[0].value == "[0, 1]"
    run(app.button("count_continue").click())
    assert app.text[0].value == "[0, 1, 2, 3]"
    assert app.session_state.starts == [4]


def test_a_new_key_discards_the_results(app):
    assert run(app.number_input("size").set_value(3)).text[0].value == "[0, 1, 2]"
    assert run(app.number_input("size").set_value(5)).text[0].value == "[]"


def test_a_refusal_is_shown_as_plain_text_and_keeps_the_results(app):
    run(app.number_input("size").set_value(2))
    assert app.text[0].value == "[0, 1]"
    assert r"\*too\*" in app.error[0].value


def finish(work, start):
    while work.running:
        work.advance(start)
    return work.results


def test_overlapping_runs_take_each_step_once_and_drop_the_generator():
    inside, leave = threading.Event(), threading.Event()

    def steps():
        inside.set()
        leave.wait()
        yield from range(3)

    work = Work(running=True)
    old_run = threading.Thread(target=work.advance, args=(steps,))
    old_run.start()
    inside.wait()
    work.advance(steps)
    assert work.results == []
    leave.set()
    old_run.join()
    assert finish(work, steps) == [0, 1, 2]
    assert work.steps is None


@pytest.mark.parametrize("interruption", [KeyboardInterrupt, ZeroDivisionError])
def test_a_generator_that_was_killed_starts_again_rather_than_passing_for_done(interruption):
    faults = [interruption]

    def steps():
        yield 0
        if faults:
            raise faults.pop()
        yield 1

    work = Work(running=True)
    with pytest.raises(interruption):
        finish(work, steps)
    assert not work.done
    work.running = True
    assert finish(work, steps) == [0, 1]


def test_a_refusal_at_the_start_ends_the_work():
    def refuse():
        raise InputError("No.")

    work = Work(running=True)
    assert (finish(work, refuse), work.refusal) == ([], "No.")


def test_a_pause_is_not_a_result():
    assert finish(Work(running=True), lambda: iter([None, 0, None, 1])) == [0, 1]
