"""Pieces of HTML. Text is escaped as it becomes markup, and figures travel as inert JSON."""

from collections.abc import Iterable
from html import escape
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from spca_core.export.summary import printable

_MOST_ROWS = 500


def text(words: object) -> str:
    return escape(printable(words))


def paragraph(*sentences: str, kind: str = "") -> str:
    """Empty if the sentences are."""
    joined = text(" ".join(filter(None, sentences)))
    return joined and f'<p class="{kind}">{joined}</p>\n'


def bullets(sentences: Iterable[str]) -> str:
    items = "".join(f"<li>{text(sentence)}</li>" for sentence in sentences)
    return items and f"<ul>{items}</ul>\n"


def folded(title: str, markup: str) -> str:
    return markup and f"<details><summary>{text(title)}</summary>{markup}</details>\n"


def code(content: str) -> str:
    return f"<pre>{escape(content)}</pre>"


def json(content: str) -> str:
    # With no "<" in it, nothing in a name can end the element or open a comment.
    safe = content.replace("<", "\\u003c")
    return f'<script type="application/json">{safe}</script>'


def chart(figure: go.Figure, key: str) -> str:
    drawn = f'<div class="chart"></div>{json(figure.to_json(engine="json"))}'
    return f"<figure>{drawn}{paragraph(key, kind='key')}</figure>\n"


def beside(*charts: str) -> str:
    """Side by side, where the page is wide enough."""
    return f'<div class="beside">{"".join(charts)}</div>\n' if any(charts) else ""


def table(frame: pd.DataFrame, file: str) -> str:
    """`file` is the download that has every row."""
    if frame.empty:
        return ""
    header = "".join(f"<th>{text(name)}</th>" for name in frame.columns)
    rows = "\n".join(
        f"<tr>{''.join(map(_cell, row))}</tr>"
        for row in frame.head(_MOST_ROWS).itertuples(index=False, name=None)
    )
    rest = paragraph(f"The first {_MOST_ROWS} of {len(frame):,}; {file} has them all.", kind="key")
    markup = f'<div class="table"><table><thead><tr>{header}</tr></thead>{rows}</table></div>'
    return markup + rest * (len(frame) > _MOST_ROWS)


def _cell(value: Any) -> str:
    if pd.isna(value):
        return "<td></td>"
    if isinstance(value, bool):
        return f"<td>{'yes' if value else 'no'}</td>"
    if isinstance(value, float):
        return f'<td class="number">{f"{value:.4g}" if value else "·"}</td>'
    return f"<td>{text(value)}</td>"
