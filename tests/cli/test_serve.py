"""What Streamlit ends up with when `spca` starts it. No server is started."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from spca_core.cli import main

ROOT = Path(__file__).parents[2]
SHOW_OPTIONS = """
import json, sys
from streamlit import config
from streamlit.web import bootstrap
from spca_core.cli import main

bootstrap.run = bootstrap.run_asgi_app = lambda *_: print(
    json.dumps({name: option.value for name, option in config.get_config_options().items()})
)
main(["--server.headless=true", *sys.argv[1:]])
"""


def write_config(folder, text):
    (folder / ".streamlit").mkdir(parents=True)
    (folder / ".streamlit" / "config.toml").write_text(text)


def options(home, folder, *flags, **variables):
    clean = {name: value for name, value in os.environ.items() if not name.startswith("STREAMLIT")}
    variables |= {"HOME": str(home), "USERPROFILE": str(home), "PYTHONPATH": str(ROOT)}
    command = [sys.executable, "-c", SHOW_OPTIONS, *flags]
    done = subprocess.run(command, cwd=folder, env=clean | variables, capture_output=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout.splitlines()[-1])


def test_where_the_host_sets_nothing_the_app_is_on_loopback_and_silent(tmp_path):
    write_config(tmp_path, "[server]\nmaxUploadSize = 20")
    found = options(tmp_path, ROOT)  # as with `make run`, where ours is the project's file too
    assert found["server.maxUploadSize"] == 20
    assert found["server.address"] == "127.0.0.1"
    assert found["server.allowedHosts"] == ["localhost", "127.0.0.1"]
    assert found["browser.gatherUsageStats"] is False


def test_flags_outrank_the_environment_then_the_project_then_the_user_then_ours(tmp_path):
    home, project = tmp_path / "home", tmp_path / "project"
    write_config(
        home,
        "server.maxUploadSize = 10\nserver.allowedHosts = ['a.test', 'b.test']\n"
        "runner.postScriptGC = true\ntheme.primaryColor = '#112233'",
    )
    write_config(
        project,
        "server.maxUploadSize = 20\nclient.toolbarMode = 'auto'\ntheme.baseRadius = '1px'\n"
        "theme.dark.primaryColor = 'env:BRAND'",
    )
    variables = {"STREAMLIT_CLIENT_TOOLBAR_MODE": "minimal", "STREAMLIT_THEME_BASE_RADIUS": "2px"}
    expected = {
        "theme.baseRadius": "3px",
        "client.toolbarMode": "minimal",
        "server.maxUploadSize": 20,
        "theme.dark.primaryColor": "#445566",
        "theme.light.primaryColor": "#112233",
        "server.allowedHosts": ["a.test", "b.test"],
        "runner.postScriptGC": True,
        "server.address": "127.0.0.1",
    }
    found = options(home, project, "--theme.baseRadius=3px", BRAND="#445566", **variables)
    assert {name: found[name] for name in expected} == expected


def test_a_damaged_config_file_is_named(tmp_path, monkeypatch, capsys):
    write_config(tmp_path, "[server")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("runpy.run_module", lambda *_, **__: pytest.fail("The app was started."))
    assert main([]) == 2
    assert "config.toml" in capsys.readouterr().err
