"""Exclusions and groups belong to their data and to their session."""

import numpy as np
import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

from spca_core.data.dataset import GROUP_LABEL
from spca_core.export.settings_file import to_json
from spca_core.settings import Settings
from spca_core.setups import FILE, Group, Setup
from tests.pages.driver import open_app, run, setup_of

TINY = {"n": 40, "p": 32, "spikes": 30, "signals": "peak", "m": 1}
FIRST, SECOND, THIRD = (f"observation {k}" for k in (1, 2, 3))


def _shell():
    import streamlit as st

    from pages.shell import current, loaded, marking, reloading, sources, state

    names = {"marking": marking, "reloading": reloading, "sources": sources, "state": state}
    module, function, arguments, keywords = st.session_state.pop("call", (None,) * 4)
    if module:
        getattr(names[module], function)(*arguments, **keywords)
    st.session_state.result, st.session_state.whole = current.result(), loaded.whole_dataset()


class Shell:
    """The shell without a page: call("marking.undo") calls that, and gives the fit."""

    def __init__(self):
        self.app = AppTest.from_function(_shell, default_timeout=120)
        self.app.query_params.update({name: str(value) for name, value in TINY.items()})
        self.first = run(self.app).session_state["result"]

    def __call__(self, name, *arguments, **keywords):
        self.app.session_state["call"] = (*name.split("."), arguments, keywords)
        return run(self.app).session_state["result"]

    @property
    def session(self):
        return self.app.session_state["session"]


@pytest.fixture
def call():
    return Shell()


def table(seed):
    values = np.random.default_rng(seed).normal(size=(20, 8))
    return pd.DataFrame(values).add_prefix("g").rename(index="S{}".format).to_csv().encode()


def send(app, label, content):
    uploader = next(each for each in app.file_uploader if label in each.label)
    return run(uploader.upload("file.csv", content))


def test_leaving_out_refits_and_undo_goes_back_a_step_at_a_time(call):
    assert call("marking.leave_out", [FIRST]).data.n == 39
    assert call("marking.leave_out", [THIRD, SECOND]).scores.shape == (37, 1)
    assert call("marking.put_back").data.n == 40
    assert [call("marking.undo").data.n for _ in range(2)] == [37, 39]
    assert np.array_equal(call("marking.undo").scores, call.first.scores)


def test_leaving_out_nearly_all_is_refused(call):
    assert call("marking.leave_out", call.first.data.sample_names[1:]).data.n == 40
    assert "too few" in call.session.messages[0]


def test_naming_a_group_neither_refits_nor_reaches_another_session(call):
    call("marking.name_group", "odd", [FIRST, SECOND])
    grouped = call("marking.name_group", " even ", [SECOND])
    assert grouped.scores is call.first.scores
    assert grouped.data.labels[GROUP_LABEL][:3].tolist() == ["odd", "even", "the rest"]
    call("marking.leave_out", [THIRD])
    other = Shell().first
    assert other.scores is call.first.scores  # they do share the fit
    assert (other.data.n, GROUP_LABEL in other.data.labels) == (40, False)


def test_marks_stay_with_their_data(call):
    call("marking.leave_out", [FIRST])
    call("marking.name_group", "odd", [SECOND])
    redrawn = call("state.change_simulation", random_state=7).data
    assert (redrawn.n, GROUP_LABEL in redrawn.labels) == (40, False)
    again = call("state.change_simulation", random_state=call.first.data.simulation.random_state)
    assert (again.data.n, again.data.labels[GROUP_LABEL][0]) == (39, "odd")


def test_settings_wait_for_a_file_and_another_file_starts_clean():
    groups = (Group("ill", ("S1",)),)
    saved = Setup(source=FILE, settings=Settings(m=1), left_out=("S3",), groups=groups)
    app = send(open_app("Data", **TINY), "Load settings", to_json(saved))
    assert setup_of(app).left_out == ()
    send(app, "Your own file", table(0))
    assert (setup_of(app).left_out, setup_of(app).groups) == (("S3",), groups)
    assert "S3" not in str(app.query_params)
    send(app, "Your own file", table(1))  # the same names, but other observations
    assert (setup_of(app).left_out, setup_of(app).groups) == ((), ())


def test_settings_that_name_strangers_say_so():
    app = send(open_app("Data", **TINY), "Your own file", table(0))
    send(app, "Load settings", to_json(Setup(source=FILE, left_out=("S3", "Zed"))))
    assert "Zed" in app.warning[0].value
    assert setup_of(app).left_out == ("S3",)


def test_a_link_that_leaves_out_everyone_can_be_mended():
    app = open_app("Results", **TINY, left_out="1-40")
    assert "too few" in app.error[0].value
    assert not run(app.button("exclusion_clear").click()).error
