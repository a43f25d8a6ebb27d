"""Mount the iteration player.

st.plotly_chart tears its chart down whenever the figure changes, and cannot step one frame. So
the player is a component that keeps its own graph, drawn by the plotly.js that Plotly ships.
"""

from importlib.resources import files

import streamlit as st
from streamlit.components.v1 import declare_component

from spca_core.figures.player.animation import source

_MOUNT = """
function loadPlotly(url) {
  return (window.spcaPlotly ??= new Promise((resolve, reject) => {
    const script = Object.assign(document.createElement("script"), { src: url, onerror: reject });
    script.onload = () => resolve(window.Plotly);
    document.head.append(script);
  }));
}

export default function ({ parentElement, data }) {
  const root = parentElement.querySelector(".spca-player");
  loadPlotly(data.library).then((Plotly) => {
    root.player ??= new Player(root, Plotly);
    if (root.shown !== data.animation) root.player.show(JSON.parse(data.animation));
    root.shown = data.animation;
  });
}
"""


def show_player(animation_json: str) -> None:
    # Declaring a component is how Streamlit is asked to serve a folder.
    library = declare_component("plotly", path=str(files("plotly") / "package_data"))
    base = str(st.get_option("server.baseUrlPath")).strip("/")
    mount = st.components.v2.component(
        "spca_player",
        html='<div class="spca-player"><div class="graph"></div></div>',
        css=source("player.css"),
        js=source("player.js") + _MOUNT,
        isolate_styles=False,
    )
    url = f"{'/' if base else ''}{base}/component/{library.name}/plotly.min.js"
    mount(key="player", data={"library": url, "animation": animation_json})
