"""The frame around every page: navigation, sidebar, messages and the URL."""

from contextvars import ContextVar

import streamlit as st

from pages.shell import live, marking, pin, process, reloading, show, state, turns
from pages.shell.sidebar import sidebar
from spca_core.errors import InputError
from spca_core.locations import APP_ROOT, ASSETS

PAGES = {
    "Iterations": "play_circle",
    "Data": "table",
    "Results": "insights",
    "Tune": "tune",
    "Compare": "compare_arrows",
    "Learn": "school",
}

_inside = ContextVar("inside_shell", default=False)


@turns.serving()
def run() -> None:
    process.set_up()
    st.set_page_config(page_icon=ASSETS / "icon.svg", layout="wide")
    st.logo(str(ASSETS / "logo.svg"), icon_image=str(ASSETS / "icon.svg"), size="large")
    st.html(ASSETS / "app.css")
    pages = [
        st.Page(APP_ROOT / "pages" / f"{name}.py", icon=f":material/{icon}:", url_path=name)
        for name, icon in PAGES.items()
    ]
    page = st.navigation(pages, position="top")
    st.set_page_config(page_title=f"{page.title} · Sparse PCA Explorer")

    live.begin_page()
    pin.read_link()
    reloading.restore()
    session = state.session()
    uses_setup = page.title != "Learn"
    if uses_setup:
        sidebar(traced=page.title == "Iterations")
    with st.container():
        while session.messages:
            show.warning(session.messages.pop(0))
        if uses_setup:
            marking.exclusion_banner()

    token = _inside.set(True)
    try:
        page.run()
    except InputError as error:
        show.error(error)
    finally:
        _inside.reset(token)
        pin.write_url()  # last, since the browser redraws all widgets for a new address


def ensure_shell() -> None:
    """Every page calls this first. A deep link to a cold server runs the page without app.py."""
    if not _inside.get():
        run()
        st.stop()
