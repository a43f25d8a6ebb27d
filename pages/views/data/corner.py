"""The top corner of the file, coloured by what each cell was taken for."""

from html import escape

import streamlit as st

from spca_core.readers import Corner, Role


def corner_table(corner: Corner) -> None:
    """The colours are in assets/app.css, by role."""
    key = "".join(f'<span class="{role}">{role}</span>' for role in Role)
    rows = "".join(
        f"<tr>{''.join(map(_cell, cells, roles))}</tr>"
        for cells, roles in zip(corner.cells, corner.roles, strict=True)
    )
    heading = f"<p>The file’s top corner {key}</p>"
    st.html(f'<div class="corner">{heading}<div><table>{rows}</table></div></div>')


def _cell(text: str, role: Role) -> str:
    return f'<td class="{role}" title="{escape(text)}">{escape(text)}</td>'
