"""The package as people get it: its public names, its imports and its wheel."""

import inspect
import re
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest

import spca_core as sp
from spca_core.settings import Settings

ROOT = Path(__file__).resolve().parents[1]


def python(*arguments, cwd=ROOT):
    done = subprocess.run([sys.executable, *arguments], cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_importing_the_core_loads_no_interface_library():
    loaded = python("-c", "import sys, spca_core; print(*sys.modules)").split()
    assert "spca_core.api" in loaded
    assert not {"streamlit", "plotly", "sklearn", "matplotlib"} & set(loaded)


@pytest.mark.parametrize("way_in", [sp.fit, sp.ITSPCA])
def test_the_signatures_follow_the_declared_settings(way_in):
    defaults = {
        name.replace("n_components", "m"): parameter.default
        for name, parameter in inspect.signature(way_in).parameters.items()
        if name not in ("data", "n_samples", "limits")
    }
    assert defaults == vars(Settings())
    assert all(re.search(rf"\b{name}\b", way_in.__doc__) for name in defaults)


def test_every_setting_is_in_the_manual():
    manual = (ROOT / "docs" / "api.md").read_text()
    assert [name for name in vars(Settings()) if f"`{name}`" not in manual] == []


def test_the_app_is_private_by_default():
    config = tomllib.loads((ROOT / ".streamlit" / "config.toml").read_text())
    assert config["server"]["address"] == "127.0.0.1"
    assert config["browser"]["gatherUsageStats"] is False
    assert config["server"]["maxUploadSize"] * 2**20 == sp.Limits().file_bytes


def test_the_wheel_adds_one_name_and_runs_outside_the_checkout(tmp_path):
    python("-m", "build", "--no-isolation", "--outdir", tmp_path)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        names = wheel.namelist()
        wheel.extractall(tmp_path / "site")
    assert {name.split("/")[0] for name in names if ".dist-info" not in name} == {"spca_core"}
    assert "spca_core/_app/.streamlit/config.toml" in names
    assert not any("__pycache__" in name for name in names)
    script = """
from streamlit.testing.v1 import AppTest
from spca_core.locations import APP_ROOT
app = AppTest.from_file(str(APP_ROOT / "app.py"), default_timeout=120)
app.query_params["data"] = "ecg"
print(APP_ROOT.name, len(app.run().exception), len(app.metric))
"""
    assert python("-c", script, cwd=tmp_path / "site").split() == ["_app", "0", "5"]
