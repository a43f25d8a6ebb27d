"""Bring a tab's upload back after a reload, and forget it on request.

A reload starts a new session. The old one left its upload on the shelf, under a random ticket that
the tab holds in its sessionStorage. Unlike a URL, that is never passed on. Unlike a cookie, it is
not shared between tabs, or with other servers on the same host.
"""

from dataclasses import replace

import streamlit as st

from pages.shell import state
from pages.shell.shelf import SHELF
from spca_core.setups import FILE, SIMULATION, Setup

_KEY = "reload_ticket"
_HOLD_TICKET = """
export default function ({ data, setTriggerValue }) {
  let held = null;
  try {
    if (data.ticket) sessionStorage.setItem("spca-ticket", data.ticket);
    else if (data.asking) held = sessionStorage.getItem("spca-ticket");
    else sessionStorage.removeItem("spca-ticket");
  } catch {
    // A browser that allows no storage just starts afresh.
  }
  clearInterval(window.spcaAnswering);
  if (!data.asking || !(held || data.waiting)) return;
  // An answer is lost if its run is interrupted, so it is repeated until it has been taken.
  const answer = () => setTriggerValue("shown", held ?? "none");
  window.spcaAnswering = setInterval(answer, 3000);
  answer();
}
"""
_NOT_HERE = (
    "This link is for someone's own file, which a link does not carry, and none is kept for this "
    "tab. Upload it on the Data page, and the link's settings will apply."
)


def restore() -> None:
    """Call this before anything is drawn from the session, which it may replace."""
    session = state.session()
    in_browser = st.context.url is not None
    if session.awaited and not in_browser:
        _take(ticket="")
    asking = not session.has_asked and session.upload is None
    data = {
        "ticket": session.upload and session.ticket,
        "asking": asking and session.owner,  # differs for each session, so the script runs anew
        "waiting": session.awaited is not None,
    }
    hide = f".st-key-{_KEY} {{ display: none; }}"
    holder = st.components.v2.component(_KEY, js=_HOLD_TICKET, css=hide, isolate_styles=False)
    shown = holder(key=_KEY, data=data, on_shown_change=lambda: None).get("shown")
    if asking and isinstance(shown, str):
        _take(shown)
        st.rerun()
    if session.awaited:  # anything drawn now would be of the wrong data
        st.stop()


def _take(ticket: str) -> None:
    fresh = state.session()
    linked, fresh.awaited, fresh.has_asked = fresh.awaited or fresh.setup, None, True
    if (kept := SHELF.get(ticket)) is None:
        fresh.messages += [_NOT_HERE] * (linked.source == FILE)
        return
    # A new ticket, since a duplicated tab shows the same one as its original.
    st.session_state.session = replace(
        kept.lasting(), ticket=fresh.ticket, messages=fresh.messages, memo=fresh.memo
    )
    _follow(linked)
    state.shelve()


def _follow(linked: Setup) -> None:
    """The address decides what is shown: it may be another link, pasted into this tab."""
    changes = {"source": linked.source, "settings": linked.settings}
    if linked.source == SIMULATION:
        changes["simulation"] = linked.simulation
    if linked.source != FILE:
        changes |= {"left_out": linked.left_out, "groups": linked.groups}
    state.change(**changes)


def forget() -> None:
    """Drop the upload and all that came of it, from the shelf and from this session."""
    session = state.session()
    SHELF.drop(session.owner)
    if session.setup.source == FILE:
        usual = session.settings_by_source.get(SIMULATION, Setup().settings)
        state.change(source=SIMULATION, settings=usual)
    st.session_state.clear()  # widgets hold names, and pasted cells
    st.session_state.session = session.without_upload()
    st.toast("Your file is forgotten.", icon=":material/check:")


def forget_button() -> None:
    """Says what is kept, if anything is."""
    session = state.session()
    if session.upload is None:
        return
    minutes = SHELF.seconds / 60
    span = f"{minutes / 60:g} hours" if minutes >= 120 else f"{minutes:g} min"
    kept = f"Kept for this tab until {span} after its last use, so a reload loses nothing."
    if not SHELF.has_room_for(session.sizes()):
        kept = "This server will not keep this file, so a reload drops it."
    with st.container(horizontal=True, vertical_alignment="center", gap="small"):
        st.caption(kept, width="content")
        st.button(
            "Forget my file",
            "forget_upload",
            "Removes your file, its sample sheet, groups and exclusions from the server's memory.",
            forget,
            type="tertiary",
            icon=":material/delete:",
        )
