"""Widgets that show one value of the Setup and write changes back.

The Setup is the only store. Links, presets and one-click remedies change it, and the widgets
follow.
"""

from collections.abc import Callable
from typing import Any

import streamlit as st

from pages.shell import state
from pages.shell.help import HELP

Widget = Callable[..., Any]


def bound(
    widget: Widget,
    label: str,
    key: str,
    value: Any,
    write: Callable[[Any], None],
    /,
    **options: Any,
) -> None:
    # The browser holds a menu's choice by its wording, so new wording has to be sent again.
    wording = list(map(options.get("format_func", str), options.get("options", ())))
    reworded = st.session_state.get(f"{key}_wording") != wording
    st.session_state[f"{key}_wording"] = wording
    # Setting it on every run would pull a slider back while it is being dragged.
    if reworded or key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
    if "help" not in options:
        options["help"] = HELP[key]
    widget(label, key=key, on_change=lambda: write(st.session_state[key]), **options)


def setting(widget: Widget, label: str, name: str, **options: Any) -> None:
    value = getattr(state.setup().settings, name)
    bound(widget, label, name, value, lambda new: state.change_settings(**{name: new}), **options)


def setting_choice(label: str, name: str, labels: dict[Any, str], **options: Any) -> None:
    """A menu over the keys of `labels`, one of which may be None."""
    values = {str(value): value for value in labels}
    bound(
        st.selectbox,
        label,
        name,
        str(getattr(state.setup().settings, name)),
        lambda chosen: state.change_settings(**{name: values[chosen]}),
        options=list(values),
        format_func=lambda chosen: labels[values[chosen]],
        **options,
    )


def model(widget: Widget, label: str, name: str, **options: Any) -> None:
    value = getattr(state.setup().simulation, name)

    def write(new: Any) -> None:
        state.change_simulation(**{name: new})

    bound(widget, label, f"model_{name}", value, write, **options)


def folded(label: str, key: str, draw: Callable[[], object]) -> None:
    """An expander whose contents cost nothing while it is closed."""
    expander = st.expander(label, key=key, on_change="rerun")
    if expander.open:
        with expander:
            draw()
