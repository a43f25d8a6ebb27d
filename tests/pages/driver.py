"""Run pages under AppTest."""

from pathlib import Path

from streamlit.testing.v1 import AppTest

from pages.shell import caches

APP = Path(__file__).resolve().parents[2] / "app.py"
SMALL = {"n": 200, "p": 256, "spikes": "30,15", "signals": "peak,poly"}


def open_app(page=None, **query):
    """The app after its first run, as if opened at /page?query."""
    app = AppTest.from_file(str(APP), default_timeout=120)
    app.query_params.update({name: str(value) for name, value in query.items()})
    if page:
        app.switch_page(f"pages/{page}.py")
    return run(app)


def run(app_or_widget):
    """Rerun, and check that nothing was raised."""
    app = app_or_widget.run()
    assert [exception.value for exception in app.exception] == []
    return app


def setup_of(app):
    return app.session_state["session"].setup


def result_of(app):
    """The fit on the page that ran last: the session's own, or the shared one used last."""
    if not caches.is_shared(setup_of(app)):
        return app.session_state["session"].memo["result"][1]
    entries = reversed(caches.shared._entries.items())
    return next(entry.value for key, entry in entries if key[0] == "result")
