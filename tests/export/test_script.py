import ast
import runpy
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import spca_core as sp
from spca_core.export.bundle import data_files
from spca_core.export.script import script
from spca_core.export.sourced import SourcedResult
from spca_core.readers import ReadOptions
from spca_core.setups import FILE, Group, Setup
from tests.export import cases


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs a result's script in a folder of its own, and checks the numbers that it gets."""

    def run_script(sourced, *arguments):
        (tmp_path / "reproduce.py").write_text(script(sourced), encoding="ascii")
        monkeypatch.setattr(sys, "argv", ["reproduce.py", *map(str, arguments)])
        again = runpy.run_path(str(tmp_path / "reproduce.py"))["result"]
        for name in ("loadings", "basis", "scores", "explained_variance_ratio"):
            assert np.array_equal(getattr(again, name), getattr(sourced.result, name))
        return again

    return run_script


def test_the_script_repeats_a_simulation(run, capsys):
    run(cases.simulated())
    assert "Preparation: features centred" in capsys.readouterr().out


def test_the_script_repeats_an_example_from_the_files_that_come_with_it(run, tmp_path):
    sourced = cases.example("leukemia")
    for name, build in data_files(sourced).items():
        (tmp_path / name).write_bytes(build())
    run(sourced)
    assert (tmp_path / "leukemia.LICENSE").exists()


def test_the_script_repeats_read_options_a_sample_sheet_and_limits(run, tmp_path, two_spikes):
    path, sheet = tmp_path / "it's Größe.csv", tmp_path / "sheet.csv"
    table = pd.DataFrame(two_spikes.values[:40], index=[f"s{i}" for i in range(40)])
    table.add_prefix("g").rename_axis("id").to_csv(path)
    pd.DataFrame({"id": table.index, "group": ["a", "b"] * 20}).to_csv(sheet, index=False)
    options, limits = ReadOptions(ignore_columns=("g7",)), sp.Limits(m=60)
    result = sp.fit(sp.read(path, **vars(options)), m=2, n_nonzero=[5, 3], threshold="soft")
    setup = Setup(source=FILE, settings=result.settings, read_options=options)
    sourced = SourcedResult(result, setup, path.name, sheet.name, limits)
    assert list(run(sourced).data.labels) == ["group"]
    run(replace(sourced, data_path="moved.csv"), path)


def test_the_script_uses_only_the_public_api_and_names_are_only_strings():
    sourced = cases.awkward()
    setup = replace(sourced.setup, read_options=ReadOptions(label_columns=tuple(cases.AWKWARD)))
    nodes = list(ast.walk(ast.parse(script(replace(sourced, setup=setup)))))
    strings = {node.value for node in nodes if isinstance(node, ast.Constant)}
    assert strings >= set(cases.AWKWARD)
    assert not any(isinstance(node, ast.Raise) for node in nodes)
    imported = {node.name for node in nodes if isinstance(node, ast.alias)}
    assert imported == {"sys", "Path", "spca_core"}
    attributes = [node for node in nodes if isinstance(node, ast.Attribute)]
    used = {node.attr for node in attributes if getattr(node.value, "id", "") == "sp"}
    assert used == {"read", "fit"}


def test_the_script_leaves_out_and_groups_by_awkward_names(run, tmp_path, two_spikes):
    names = [*cases.AWKWARD, *(f"s{i}" for i in range(20))]
    table = pd.DataFrame(two_spikes.values[: len(names), :30], index=names).add_prefix("g")
    table.rename_axis("id").to_csv(tmp_path / "table.csv")
    data = sp.read(tmp_path / "table.csv")
    group = Group(cases.AWKWARD[10], tuple(data.sample_names[6:20]))
    result = sp.fit(data.with_groups(dict([group])).without(range(12)), m=2, n_nonzero=5)
    again = run(SourcedResult(result, Setup(source=FILE, groups=(group,)), "table.csv"))
    assert again.data.left_out.sample_names == data.sample_names[:12]
    assert again.data.labels.equals(result.data.labels)
