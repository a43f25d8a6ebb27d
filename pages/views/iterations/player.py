"""Mount the iteration player.

st.plotly_chart tears its chart down whenever the figure changes, and cannot step one frame. So
the player is a component that keeps its own graph, drawn by the plotly.js that Plotly ships.
A change sends the last frame alone. The others follow when the browser asks for them.
"""

import json
from hashlib import blake2b
from typing import NamedTuple

import streamlit as st

from pages.shell import current, live, pin, show
from pages.shell.caches import staged
from spca_core.analysis import Result
from spca_core.errors import InputError
from spca_core.figures.player import animate
from spca_core.setups import Setup

_MOUNT = """
export default async function ({ parentElement, data }) {
  const root = parentElement.querySelector(".spca-player");
  const [about, animation] = new TextDecoder().decode(data).split("\\n");
  while (!window.spcaLibraries) await new Promise(requestAnimationFrame);
  window.spcaLibraries.withPlotly(root, (Plotly, Player) => {
    const ask = (request) => window.spcaLive?.send(...Object.entries(request)[0]);
    root.player ??= new Player(root, Plotly, ask);
    root.player.show(JSON.parse(animation), JSON.parse(about));
  });
}
"""


class Ghost(NamedTuple):
    setup: Setup
    result: Result


def pinned_run(result: Result, request: live.Request) -> Ghost | None:
    """`result` is the current fit, which the request may ask to pin."""
    if request.pin:
        pin.keep(result)
    elif request.pin is not None:
        pin.drop()
    if setup := pin.pinned():
        try:
            return Ghost(setup, pin.result_of(setup))
        except InputError as error:
            pin.drop()
            show.warning(f"The pinned run was dropped. {error}")
    return None


def show_player(result: Result, ghost: Ghost | None, request: live.Request) -> None:
    """`result` is the session's current fit."""
    key, still = (current.fit_key(), ghost and current.fit_key(ghost.setup)), not request.frames

    def drawn() -> bytes:
        return animate(result, ghost and ghost.result, still=still).to_json().encode()

    about = {
        "run": blake2b(repr(key).encode(), digest_size=8).hexdigest(),
        "held": bool(request.held),
        "pinned": ghost and _comparison(ghost, result),
    }
    animation = staged("still" if still else "animation", key, drawn)
    mount = st.components.v2.component(
        "spca_player",
        html='<div class="spca-player"><div class="stage"></div></div>',
        js=_MOUNT,
        isolate_styles=False,
    )
    # As bytes, since text would be wrapped in JSON once more.
    mount(key="player", data=json.dumps(about).encode() + b"\n" + animation)


def _comparison(ghost: Ghost, result: Result) -> str:
    if not (changes := pin.differences(ghost.setup, current.setup())):
        return "Pinned. Change a setting, and this run stays behind the new one."
    effects = [f"{len(ghost.result.support):,} → {len(result.support):,} selected"]
    if (before := ghost.result.loss) is not None and (now := result.loss) is not None:
        effects.insert(0, f"loss {before:.3g} → {now:.3g}")
    elif ghost.result.m and result.m:
        before, now = ghost.result.reconstructed_ratio, result.reconstructed_ratio
        effects.insert(0, f"{before:.0%} → {now:.0%} reconstructed")
    return f"Pinned → now: {' · '.join(changes)}. Result: {', '.join(effects)}."
