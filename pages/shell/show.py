"""Draw charts and messages. Text that may quote a user's file goes through here."""

import re
from collections.abc import Iterable
from typing import Any

import plotly.graph_objects as go
import streamlit as st


def literal(text: object) -> str:
    """Markdown that shows `text` as it is: no markup, link, image, emoji or formula.

    Escapes do not stop addresses and :codes: from being recognised, so an invisible word joiner
    breaks those up.
    """
    escaped = re.sub(r"[!-/:-@\[-`{-~]", r"\\\g<0>", " ".join(str(text).split()))
    return re.sub(r"(\\[:@]|www|\\[-<>](?=\\[-=>]))(?=\S)", "\\1\u2060", escaped, flags=re.I)


def error(problem: object) -> None:
    st.error(literal(problem), icon=":material/error:")


def warning(text: object) -> None:
    st.warning(literal(text), icon=":material/warning:")


def notes(sentences: Iterable[str]) -> None:
    """A quiet list."""
    if lines := [f"- {literal(sentence)}" for sentence in sentences]:
        st.markdown("\n".join(lines))


def chart(figure: go.Figure, key: str, **options: Any) -> Any:
    """`key` is unique on the page, and names the picture that the camera button saves."""
    config = {
        "displaylogo": False,
        "modeBarButtonsToRemove": ["lasso2d", "select2d", "autoScale2d"],
        "toImageButtonOptions": {"filename": key, "scale": 2},
    }
    return st.plotly_chart(figure, key=key, config=config, theme=None, **options)
