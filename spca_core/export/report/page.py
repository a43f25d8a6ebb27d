"""Fill in page.html. Text is escaped as it becomes markup, and figures travel as inert JSON."""

from collections.abc import Iterable
from html import escape
from importlib.resources import files
from string import Template
from typing import Any

import pandas as pd
import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from spca_core.analysis import Result
from spca_core.analysis.model_check import check_model
from spca_core.analysis.selection import noun
from spca_core.analysis.verdict import STOP_LABELS
from spca_core.export.gallery import gallery
from spca_core.export.methods import VARIANCE_DEFINITION, counted, methods_paragraph
from spca_core.export.script import script
from spca_core.export.settings_file import to_json
from spca_core.export.sourced import PRODUCT, SourcedResult
from spca_core.export.summary import ALL_IS_WELL, printable, source_notes
from spca_core.export.tables import selected_table
from spca_core.figures.player import animate, source
from spca_core.figures.scores import OUTLIER_KEY
from spca_core.figures.scree import SCREE_KEY

_MOST_ROWS = 500


def report(sourced: SourcedResult) -> bytes:
    result, data = sourced.result, sourced.result.data
    page = Template(_asset("page.html")).substitute(
        title=_text(sourced.title),
        size=f"{counted(data.n, 'observation')} × {counted(data.p, 'feature')}",
        preparation=_text(result.preparation),
        headline=_headline(result),
        sections="\n".join(
            f"<section><h2>{heading}</h2>\n{body}</section>"
            for heading, body in _sections(sourced).items()
            if body
        ),
        product=PRODUCT,
        style=source("player.css") + _asset("page.css"),
        plotly=get_plotlyjs(),
        script=source("player.js") + _asset("page.js"),
    )
    return page.encode()


def _sections(sourced: SourcedResult) -> dict[str, str]:
    result, builders = sourced.result, gallery(sourced.result)

    def charts(*names: str, key: str = "") -> str:
        drawn = "".join(_chart(builders[name]()) for name in names if name in builders)
        return f"{drawn}<p>{key}</p>" if drawn and key else drawn

    findings = [
        " ".join([finding.message, *(f"Remedy: {r.label.lower()}." for r in finding.remedies[:1])])
        for finding in check_model(result)
    ]
    return {
        "Methods": f"<p>{_text(methods_paragraph(sourced))}</p>",
        "Model check": _list(findings or [ALL_IS_WELL]),
        "Notes on the fit": _list(result.notes),
        "Scores": charts("scores"),
        "Loadings": charts(*(name for name in builders if name.startswith("loadings"))),
        f"Selected {noun(result)}s": _selected(result) + charts("heatmap"),
        "Variance": charts("variance", key=VARIANCE_DEFINITION) + charts("scree", key=SCREE_KEY),
        "Outlying observations": charts("outliers", key=OUTLIER_KEY),
        "The iterations": _player(result),
        "The data": _list(source_notes(sourced)),
        "Repeating the fit": _folded("reproduce.py", script(sourced))
        + _folded("settings.json", to_json(sourced.setup).decode()),
    }


def _asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def _text(text: object) -> str:
    return escape(printable(text))


def _json(content: str) -> str:
    # With no "<" in it, nothing in a name can end the element or open a comment.
    safe = content.replace("<", "\\u003c")
    return f'<script type="application/json">{safe}</script>'


def _chart(figure: go.Figure) -> str:
    return f'<figure><div class="chart"></div>{_json(figure.to_json(engine="json"))}</figure>\n'


def _player(result: Result) -> str:
    if not result.history[0].m:
        return ""
    return f'<div class="spca-player"></div>{_json(animate(result).to_json())}'


def _list(sentences: Iterable[str]) -> str:
    items = "".join(f"<li>{_text(sentence)}</li>" for sentence in sentences)
    return items and f"<ul>{items}</ul>"


def _folded(name: str, content: str) -> str:
    return f"<details><summary>{name}</summary><pre>{escape(content)}</pre></details>"


def _headline(result: Result) -> str:
    ours, pca = result.explained_variance_ratio.sum(), result.pca_variance_ratio.sum()
    numbers = {
        "Components": f"{result.m}",
        f"Selected {noun(result)}s": f"{len(result.support):,}",
        "Variance explained": f"{ours:.1%} <small>PCA {pca:.1%}</small>",
        "Why it stopped": STOP_LABELS[result.stop_reason],
    }
    if result.loss is not None:
        numbers["Loss"] = f"{result.loss:.3g}"
    return "".join(f"<div><dt>{name}</dt><dd>{value}</dd></div>" for name, value in numbers.items())


def _selected(result: Result) -> str:
    table = selected_table(result)
    if table.empty:
        return ""
    header = "".join(f"<th>{_text(name)}</th>" for name in table.columns)
    rows = "\n".join(
        f"<tr>{''.join(map(_cell, row))}</tr>"
        for row in table.head(_MOST_ROWS).itertuples(index=False, name=None)
    )
    rest = f"<p>The first {_MOST_ROWS} of {len(table):,}; selected_features.csv has them all.</p>"
    markup = f'<div class="table"><table><thead><tr>{header}</tr></thead>{rows}</table></div>'
    return markup + rest * (len(table) > _MOST_ROWS)


def _cell(value: Any) -> str:
    if pd.isna(value):
        return "<td></td>"
    if isinstance(value, float):
        return f'<td class="number">{f"{value:.4g}" if value else "·"}</td>'
    return f"<td>{_text(value)}</td>"
