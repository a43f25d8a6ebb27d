"""Draw charts and messages. Text that may quote a user's file goes through here."""

import re
from collections.abc import Callable, Iterable, Mapping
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


def pickable_chart(
    figure: go.Figure, key: str, on_pick: Callable[[Mapping[str, Any]], None], *, lasso: bool
) -> None:
    """A chart that reports a click or a lasso, and then forgets it: the page draws what follows."""
    turn = st.session_state.setdefault(f"{key}_turn", 0)

    def report() -> None:
        st.session_state[f"{key}_turn"] += 1
        on_pick(st.session_state[f"{key}_pick_{turn}"].selection)

    spec = figure.to_dict()
    # Streamlit turns clicks off when the layout asks for the lasso. Plotly passes over a mode that
    # it does not know and takes the template's, so this way a chart answers to both.
    spec["layout"]["dragmode"] = "as in the template"
    spec["layout"]["template"]["layout"]["dragmode"] = "lasso" if lasso else "zoom"
    tools: dict[str, Any] = {"displayModeBar": False}
    if lasso:  # beside the plot, where they do not cover the legend
        tools = {"modeBarButtons": [["lasso2d", "zoom2d", "pan2d", "resetScale2d"]]}
        spec["layout"]["modebar"], spec["layout"]["margin"]["r"] = {"orientation": "v"}, 30
    st.plotly_chart(
        go.Figure(spec, _validate=False),
        key=f"{key}_pick_{turn}",
        config={"displaylogo": False} | tools,
        theme=None,
        on_select=report,
        selection_mode=("points", "lasso") if lasso else "points",
    )
