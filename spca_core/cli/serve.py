"""Start the app."""

import runpy
import sys

from spca_core.locations import APP_ROOT


def serve(flags: list[str]) -> int:
    """Streamlit reads the settings beside app.py, which keep it on loopback and silent."""
    sys.argv = ["streamlit", "run", str(APP_ROOT / "app.py"), *flags]
    runpy.run_module("streamlit", run_name="__main__")
    return 0
