"""Who is left out is said beside every result, and travels with it."""

import json
from dataclasses import replace

import numpy as np
import pytest

import spca_core as sp
from spca_core.export.bundle import bundle
from spca_core.export.methods import methods_paragraph
from spca_core.export.settings_file import from_json, to_json
from spca_core.setups import Group
from tests.export import cases

NAMES = ("observation 2", "observation 9")
SAID = "2 of 80 observations were left out: observation 2, observation 9."


@pytest.fixture(scope="module")
def sourced():
    whole = cases.simulated()
    setup = replace(whole.setup, left_out=NAMES, groups=(Group("odd", ("observation 1",)),))
    data = whole.result.data.with_groups(dict(setup.groups)).without(NAMES)
    return replace(whole, result=sp.fit(data, **vars(setup.settings)), setup=setup)


@pytest.mark.parametrize(
    "name", ["report.html", "summary.txt", "variance.csv", "figures/scree.svg"]
)
def test_each_file_says_who_is_left_out(sourced, name):
    assert SAID in bundle(sourced)[name]().decode()


def test_the_methods_count_everyone(sourced):
    assert "The data are 80 observations" in methods_paragraph(sourced)
    assert SAID in methods_paragraph(sourced)


def test_those_left_out_are_projected_and_the_simulation_stays_whole(sourced):
    files, whole = bundle(sourced), cases.simulated().result.data
    table = cases.frame(files["left_out.csv"]())
    assert tuple(table["observation"]) == NAMES
    assert np.allclose(table.iloc[:, 1:4], sourced.result.transform(whole.values[[1, 8]]))
    assert len(cases.frame(files["simulated_data.csv"]())) == 80


def test_the_settings_file_carries_them(sourced):
    assert from_json(to_json(sourced.setup)) == sourced.setup
    assert "left_out" not in json.loads(to_json(cases.CURVES))


@pytest.mark.parametrize(
    "bad", [{"left_out": "S1"}, {"left_out": [1]}, {"groups": ["a"]}, {"groups": {"a": None}}]
)
def test_anything_but_names_is_refused(bad):
    with pytest.raises(sp.InputError, match="settings file is not a"):
        from_json(json.dumps({"version": 1, **bad}).encode())
