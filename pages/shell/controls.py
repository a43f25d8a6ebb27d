"""Widgets that show one value of the Setup and write changes back.

The Setup is the only store. Links, presets and one-click remedies change it, and the widgets
follow.
"""

from collections.abc import Callable
from typing import Any

import streamlit as st

from pages.shell import state
from spca_core.declaration import Choice, Declaration, Number, Switch, Whole, declarations
from spca_core.settings import Settings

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
    widget(label, key=key, on_change=lambda: write(st.session_state[key]), **options)


def setting(name: str, widget: Widget | None = None, **options: Any) -> None:
    """The control of one of the Settings."""
    settings = state.setup().settings
    value, about = getattr(settings, name), declarations(settings)[name]
    declared(
        about, name, value, lambda new: state.change_settings(**{name: new}), widget, **options
    )


def section(title: str) -> None:
    """The controls of the Settings that are declared for this section."""
    for name, about in declarations(Settings).items():
        if about.section == title and about.needs(state.setup().settings):
            setting(name)


def model(name: str, widget: Widget | None = None, **options: Any) -> None:
    """The control of one field of the Simulation."""
    simulation = state.setup().simulation

    def write(new: Any) -> None:
        state.change_simulation(**{name: new})

    about = declarations(simulation)[name]
    declared(about, f"model_{name}", getattr(simulation, name), write, widget, **options)


def declared(
    about: Declaration,
    key: str,
    value: Any,
    write: Callable[[Any], None],
    widget: Widget | None = None,
    **options: Any,
) -> None:
    """The control that a declaration calls for, unless `widget` or `options` say otherwise."""
    label, options = options.pop("label", about.label), {"help": about.help} | options
    empty = about.none or "auto" * (about.auto and widget is None)  # what an empty field means
    usual: dict[str, Any] = {"value": None, "placeholder": empty} if empty else {}
    match about.range:
        case Switch():
            bound(widget or st.toggle, label, key, value, write, **options)
            return
        case Choice(labels):
            # A menu cannot hold None, which to Streamlit means that nothing is chosen.
            menu = ({"None": about.none} if about.none else {}) | dict(labels)
            menu.setdefault(str(value), str(value))
            bound(
                widget or st.selectbox,
                label,
                key,
                str(value),
                lambda chosen: write(None if chosen == "None" else chosen),
                options=list(menu),
                format_func=menu.get,
                **options,
            )
            return
        case Whole(lowest, highest):
            usual |= {"min_value": lowest, "max_value": highest}
        case Number(step=step):
            usual |= {"step": step, "format": "%g"}
    if empty == "auto":
        shown = None if value == "auto" else value
        bound(
            st.number_input,
            label,
            key,
            shown,
            lambda new: write("auto" if new is None else new),
            **usual | options,
        )
    else:
        bound(widget or st.number_input, label, key, value, write, **usual | options)


def folded(label: str, key: str, draw: Callable[[], object]) -> None:
    """An expander whose contents cost nothing while it is closed."""
    expander = st.expander(label, key=key, on_change="rerun")
    if expander.open:
        with expander:
            draw()
