"""Mount the iteration player.

st.plotly_chart tears its chart down whenever the figure changes, and cannot step one frame. So
the player is a component that keeps its own graph, drawn by the plotly.js that Plotly ships.
"""

from importlib.resources import files

import streamlit as st
from streamlit.components.v1 import declare_component

from pages.shell import current, state
from spca_core.analysis import Result
from spca_core.figures.player import animate, source

_LOAD = """
export default function ({ data }) {
  window.spcaPlotly ??= new Promise((resolve, reject) => {
    const script = Object.assign(document.createElement("script"), { src: data.url });
    script.onload = () => resolve(window.Plotly);
    script.onerror = reject;
    document.head.append(script);
  });
}
"""
_MOUNT = """
export default function ({ parentElement, data }) {
  const root = parentElement.querySelector(".spca-player");
  root.wanted = new TextDecoder().decode(data);
  (async () => {
    while (!window.spcaPlotly) await new Promise(requestAnimationFrame);
    const Plotly = await window.spcaPlotly;
    root.player ??= new Player(root, Plotly);
    if (root.shown !== root.wanted) root.player.show(JSON.parse((root.shown = root.wanted)));
  })();
}
"""


def load_plotly() -> None:
    """Call this before the fit, so that the browser fetches plotly.js in the meantime."""
    # Declaring a component is how Streamlit is asked to serve a folder.
    library = declare_component("plotly", path=str(files("plotly") / "package_data"))
    base = str(st.get_option("server.baseUrlPath")).strip("/")
    url = f"{'/' if base else ''}{base}/component/{library.name}/plotly.min.js"
    st.components.v2.component("spca_plotly", js=_LOAD)(key="plotly_loader", data={"url": url})


def show_player(result: Result) -> None:
    """`result` is the session's current fit."""
    animation = state.remember("animation", current.fit_key(), lambda: animate(result).to_json())
    mount = st.components.v2.component(
        "spca_player",
        html='<div class="spca-player"><div class="stage"></div></div>',
        css=source("player.css"),
        js=source("player.js") + _MOUNT,
        isolate_styles=False,
    )
    mount(key="player", data=animation.encode())  # text would be wrapped in JSON once more
