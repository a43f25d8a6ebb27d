"""The live part of a page, which follows a slider while it is held and reruns on its own.

Streamlit's sliders report only on release. So live.js watches them, and asks for a picture of
where the hand is, some ten times a second. Such a picture changes no state: only the
slider's own report does, which is why the value at release always wins.
"""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import streamlit as st
from streamlit.components.v1 import declare_component
from streamlit.errors import StreamlitAPIException

from pages.shell import pin, show, state, turns
from spca_core.errors import InputError
from spca_core.figures.player import source

T = TypeVar("T")

_STAGE, _FOLLOWER = "stage", "follower"
_DRAWN = "live_drawn"  # the Setup that all of the page shows; None until a full run has drawn it
_HEAD_START = 0.06  # seconds


class Held(NamedTuple):
    slider: str  # its key
    position: float  # its value, or the number of its stop

    def among(self, stops: Sequence[T]) -> T:
        return stops[int(min(max(self.position, 0), len(stops) - 1))]


class Request(NamedTuple):
    """What the browser asks of this one run."""

    held: Held | None
    frames: bool  # every step of the animation
    pin: bool | None  # pin the current run, or drop the pinned one


def stage(draw: Callable[[Request], None], sliders: Sequence[str]) -> None:
    """Call this last on a page. `sliders` are the keys of those to follow."""
    _load_libraries()
    _stage(draw, sliders)


def begin_page() -> None:
    st.session_state[_DRAWN] = None


def is_up_to_date() -> bool:
    """Whether the page has a stage, and all around it is drawn for the current Setup."""
    session = state.session()
    return st.session_state.get(_DRAWN) == session.setup and not session.messages


def rerun_only(*fragments: str) -> None:
    """From a callback whose change shows nowhere but on the stage and in these fragments."""
    # Only a browser, which has an address, keeps the rest of a page while a part is run.
    if st.context.url and not state.session().messages:
        st.session_state[_DRAWN] = state.setup()
        with suppress(StreamlitAPIException):  # one is not on the page, so all of it runs
            st.rerun([_STAGE, *fragments])


@contextmanager
def picture_first(request: Request, then: Callable[[], None]) -> Iterator[None]:
    """The browser lays out all that has come before it paints, so a picture gets a head start.

    Not on a fresh page, where the rest would push it down, nor under a hand, which wants the next.
    """
    if request.held or st.session_state[_DRAWN] is None:
        then()
        yield
    else:
        yield
        turns.idle(_HEAD_START)
        then()


@cache
def script(name: str) -> str:
    """The text of a file in this folder."""
    return Path(__file__).with_name(name).read_text(encoding="utf-8")


@st.fragment(key=_STAGE)
@turns.serving()
def _stage(draw: Callable[[Request], None], sliders: Sequence[str]) -> None:
    alone = st.session_state[_DRAWN] is not None
    if alone and not is_up_to_date():  # a button on the stage has changed a setting
        st.rerun()
    request = _request(sliders)
    with st.container(key=_STAGE):
        try:
            draw(request)
        except InputError as error:
            show.error(error)
    st.components.v2.component("spca_follower", js=script("live.js"))(
        key=_FOLLOWER,
        data={"sliders": sliders, "held": bool(request.held), "run": time.monotonic()},
        on_held_change=lambda: None,
        on_frames_change=lambda: None,
        on_pin_change=lambda: None,
    )
    st.session_state[_DRAWN] = state.setup()
    if alone:
        pin.write_url()


def _request(sliders: Sequence[str]) -> Request:
    asked: Any = st.session_state.get(_FOLLOWER) or {}
    held = None
    match asked.get("held"):
        case [str(slider), int(position) | float(position)] if slider in sliders:
            held = Held(slider, float(position))
    return Request(held, bool(asked.get("frames")), asked.get("pin"))


def _load_libraries() -> None:
    """Before any fit, so that the browser fetches plotly.js in the meantime."""
    # Declaring a component is how Streamlit is asked to serve a folder.
    library = declare_component("plotly", path=str(files("plotly") / "package_data"))
    base = str(st.get_option("server.baseUrlPath")).strip("/")
    url = f"{'/' if base else ''}{base}/component/{library.name}/plotly.min.js"
    st.components.v2.component(
        "spca_libraries",
        js=source("player.js") + script("libraries.js"),
        css=source("player.css"),
        isolate_styles=False,
    )(key="plotly_loader", data={"url": url})
