"""Leave observations out, and name groups of them. Call these from a widget's callback."""

from collections.abc import Hashable, Iterable
from typing import Any, TypeVar

import streamlit as st

from pages.shell import loaded, show, state
from spca_core.analysis import Result
from spca_core.data.dataset import UNGROUPED, Dataset
from spca_core.errors import InputError
from spca_core.setups import Group

T = TypeVar("T")

_MOST_UNDONE = 50


def leave_out(names: Iterable[str]) -> None:
    """Adds to those left out. If too few would remain, a message says so and nothing changes."""
    names = list(names)
    try:
        loaded.dataset().without(names)
    except InputError as error:
        state.session().messages.append(str(error))
    else:
        _set_left_out(dict.fromkeys([*state.setup().left_out, *names]))


def put_back(names: Iterable[str] | None = None) -> None:
    """Those named, or all."""
    left_out = state.setup().left_out
    returning = set(left_out if names is None else names)
    _set_left_out(name for name in left_out if name not in returning)


def undo() -> None:
    """Takes back the last change to who is left out."""
    earlier = state.session().earlier_left_out
    state.change(left_out=earlier.pop() if earlier else ())


def _set_left_out(names: Iterable[str]) -> None:
    session = state.session()
    if (left_out := tuple(names)) != session.setup.left_out:
        session.earlier_left_out = [*session.earlier_left_out, session.setup.left_out]
        del session.earlier_left_out[:-_MOST_UNDONE]
        state.change(left_out=left_out)


def left_out() -> Dataset | None:
    """The rows left out, with their names, labels and groups."""
    out = loaded.dataset().left_out
    return out and out.with_groups(dict(state.setup().groups))


def name_group(name: str, members: Iterable[str]) -> None:
    """An observation is in one group at most. A name already in use gains the members."""
    name, joining = " ".join(name.split()), dict.fromkeys(members)
    if name in ("", UNGROUPED):
        state.session().messages.append(f"Give the group a name, other than “{UNGROUPED}”.")
        return
    groups = {
        other: [member for member in held if member not in joining]
        for other, held in state.setup().groups
    }
    groups.setdefault(name, []).extend(joining)
    state.change(groups=tuple(Group(key, tuple(held)) for key, held in groups.items() if held))


def drop_group(name: str) -> None:
    state.change(groups=tuple(group for group in state.setup().groups if group.name != name))


def with_groups(result: Result) -> Result:
    """The same fit, whose data have this session's groups as a label. `result` is not changed."""
    if not (groups := state.setup().groups):
        return result

    def relabel() -> Result:
        data = result.data.with_groups(dict(groups))
        return _twin(result, problem=_twin(result.problem, data=data))

    key: Hashable = (result, groups)
    return state.remember("grouped", key, relabel)


def _twin(original: T, **changes: Any) -> T:
    """Unlike dataclasses.replace, this keeps all that the original has worked out."""
    twin = object.__new__(type(original))
    vars(twin).update(vars(original) | changes)
    return twin


def exclusion_banner() -> None:
    """Says who is left out, above whatever result the page shows."""
    if not state.setup().left_out:
        return
    try:
        sentence = loaded.dataset().exclusion(most=4)
    except InputError:  # the page shows why, and the buttons are the remedy
        sentence = f"{len(state.setup().left_out):,} observations are left out."
    if not sentence:
        return
    with st.container(horizontal=True, vertical_alignment="center", key="exclusion"):
        st.markdown(f":orange[:material/filter_alt:] {show.literal(sentence)}", width="content")
        about = "Takes back the last change to who is left out, and refits."
        st.button("Undo", "exclusion_undo", about, undo, type="tertiary", icon=":material/undo:")
        if len(state.setup().left_out) > 1:
            about = "Fits every observation again."
            st.button("Put all back", "exclusion_clear", about, put_back, type="tertiary")
