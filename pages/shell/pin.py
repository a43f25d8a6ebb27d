"""The pinned run: an earlier Setup, which the player draws behind the current one.

In a link, `pin` holds the parameters in which it differs from the rest of that link.
"""

from typing import Any, NamedTuple
from urllib.parse import parse_qsl, urlencode

import streamlit as st

from pages.shell import current, state
from pages.shell.caches import is_shared
from spca_core.analysis import Result
from spca_core.declaration import Choice, declarations
from spca_core.export import link
from spca_core.setups import FILE, SIMULATION, Setup

_KEY, _PARAMETER, _SAME, _SLOT = "pinned_run", "pin", "same", "pinned"


class _Pin(NamedTuple):
    setup: Setup
    file: object = None  # the upload as it was read; None from a link, which suits any


def _file() -> object:
    session = state.session()
    if session.setup.source != FILE or session.upload is None:
        return None
    return session.upload.digest, session.setup.read_options


def keep(result: Result) -> None:
    """`result` is the current fit."""
    setup = current.setup()
    state.keep(_KEY, None, _Pin(setup, _file()))
    if not is_shared(setup):
        state.keep(_SLOT, current.fit_key(setup), result)


def drop() -> None:
    for slot in (_KEY, _SLOT, f"{_SLOT} problem"):
        state.session().memo.pop(slot, None)


def pinned() -> Setup | None:
    """It waits out of sight while other data are in use. Any simulation suits any other."""
    pin: _Pin | None = state.recall(_KEY, None)
    if pin and pin.setup.source == state.setup().source and pin.file in (None, _file()):
        return pin.setup
    return None


def result_of(setup: Setup) -> Result:
    return current.result_of(setup, _SLOT)


def read_link() -> None:
    """Call this before anything rewrites the address."""
    if _KEY in st.session_state:
        return
    query, st.session_state[_KEY] = st.query_params.to_dict(), "read"
    if _PARAMETER not in query:
        return
    merged = query | dict(parse_qsl(query[_PARAMETER], keep_blank_values=True))
    setup, complaints = link.from_query({name: text for name, text in merged.items() if text})
    own = [each for each in complaints if each not in link.from_query(query)[1]]
    if own:
        state.session().messages.append(f"The link's pinned run was left out. {own[0]}")
    else:
        state.keep(_KEY, None, _Pin(setup))


def write_url() -> None:
    """The session's Setup, and the pin beside it."""
    state.write_url()
    text = None
    if setup := pinned():
        ours, theirs = link.to_query(state.setup()), link.to_query(setup)
        names = [name for name in ours | theirs if ours.get(name) != theirs.get(name)]
        text = urlencode({name: theirs.get(name, "") for name in names}, safe=",") or _SAME
    if text is None and _PARAMETER in st.query_params:
        del st.query_params[_PARAMETER]
    elif text is not None and st.query_params.get(_PARAMETER) != text:
        st.query_params[_PARAMETER] = text


def differences(before: Setup, now: Setup) -> list[str]:
    """Each as "γ 1.5 → 2", in the words of the controls."""
    parts = ["simulation", "settings"] if now.source == SIMULATION else ["settings"]
    found = []
    for part in parts:
        old, new = getattr(before, part), getattr(now, part)
        for name, about in declarations(new).items():
            if getattr(old, name) != getattr(new, name):
                words = about.range.labels if isinstance(about.range, Choice) else {}
                was, has = (_spelled(getattr(each, name), words) for each in (old, new))
                found.append(f"{about.label.partition(' · ')[0]} {was} → {has}")
    if before.left_out != now.left_out:
        found.append(f"Left out {len(before.left_out):,} → {len(now.left_out):,}")
    return found


def _spelled(value: Any, words: Any) -> str:
    if isinstance(value, tuple):
        return ", ".join(_spelled(each, words) for each in value) or "none"
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, float):
        return f"{value:g}"
    return "none" if value is None else str(words.get(value, value))
