"""Start the app."""

import os
import re
import runpy
import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from spca_core.errors import InputError
from spca_core.locations import APP_ROOT

_CONFIG = Path(".streamlit", "config.toml")


def serve(flags: list[str]) -> int:
    """Streamlit reads the settings beside app.py, which keep it on loopback and silent.

    It ranks those above the host's own files, and below the environment and the flags. So whatever
    the host's files say about the same options is passed on through the environment.
    """
    for option, value in _host_overrides().items():
        variable = "STREAMLIT_" + re.sub(r"\.|(?<=[a-z])(?=[A-Z])", "_", option).upper()
        os.environ.setdefault(variable, _spelled(value))
    sys.argv = ["streamlit", "run", str(APP_ROOT / "app.py"), *flags]
    runpy.run_module("streamlit", run_name="__main__")
    return 0


def _host_overrides() -> dict[str, Any]:
    bundled, host = APP_ROOT / _CONFIG, dict[str, Any]()
    for path in (Path.home() / _CONFIG, Path.cwd() / _CONFIG):
        if path.is_file() and not path.samefile(bundled):
            host |= _options(path)
    overrides = {}
    for option in _options(bundled):
        # A colour that the host gives to both themes outranks ours for either.
        general = re.sub(r"^theme\.(light|dark)\.", "theme.", option)
        if (value := host.get(option, host.get(general))) is not None:
            overrides[option] = value
    return overrides


def _options(path: Path) -> dict[str, Any]:
    try:
        return dict(_flattened(tomllib.loads(path.read_text(encoding="utf-8"))))
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read {path}: {error}. Mend the file, or move it.") from error


def _flattened(section: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in section.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value


def _spelled(value: Any) -> str:
    if isinstance(value, list):  # only allowedHosts is one, and there an empty list means any
        return " ".join(map(str, value)) or "*"
    text = str(value)
    return os.environ.get(text[4:], "") if text.startswith("env:") else text
