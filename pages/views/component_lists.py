"""Each component's features by name: a line that opens into the list."""

from html import escape

import numpy as np
import streamlit as st

from spca_core.analysis import Result
from spca_core.analysis.selection import named, noun, ranked
from spca_core.export.methods import counted
from spca_core.figures.marks import landmarks
from spca_core.figures.style import component_colour, shortened

_IN_LINE, _IN_LIST = 12, 60
_STYLE = """<style>
.lists { font-size: 0.88rem; container-type: inline-size; }
.lists details { border-top: 1px solid rgba(138, 143, 152, 0.25); }
.lists summary {
  padding: 0.2rem 0; cursor: pointer; overflow: hidden; white-space: nowrap;
  text-overflow: ellipsis;
}
.lists summary b { display: inline-block; min-width: 6.9em; }
.lists summary small { display: inline-block; min-width: 6.2em; margin-right: 0.5em; }
.lists i, .lists small { font: inherit; opacity: 0.68; }
.lists ol { font-size: inherit; columns: 22em; margin: 0 0 0.5rem 1rem; padding: 0; }
.lists li {
  display: block; margin: 0; padding: 0; font-size: inherit; overflow: hidden; white-space: nowrap;
  text-overflow: ellipsis;
}
.lists li small { display: inline-block; width: 3.1em; font-variant-numeric: tabular-nums; }
@container (width < 36em) {
  .lists summary { white-space: normal; max-height: 3.3em; line-height: 1.5; }
}
</style>"""


def component_lists(result: Result) -> None:
    """Draws nothing for the wavelet coefficients of a simulation, whose names say nothing."""
    if result.m and not (result.data.simulation and result.problem.wavelets):
        lines = "".join(_component(result, j) for j in range(result.m))
        st.html(f'{_STYLE}<div class="lists">{lines}</div>')


def _component(result: Result, j: int) -> str:
    selected = ranked(result, j)
    features = selected[:_IN_LIST]
    names, about = named(result, features)
    line = " · ".join(map(_entry, shortened(names[:_IN_LINE], 28), shortened(about, 26)))
    if result.problem.wavelets:
        peaks = (result.data.feature_names[v] for v in landmarks(result, j)[0])
        line = "<i>peaks at</i> " + " · ".join(map(escape, shortened(peaks, 28)))
    items = [
        f'<li title="{escape(f"{name} {text}")}"><small>{_signed(loading)}</small>'
        f"{_entry(short, text)}</li>"
        for name, short, text, loading in zip(
            names, shortened(names, 36), about, result.loadings[features, j], strict=True
        )
    ]
    if rest := len(selected) - len(features):
        items.append(f"<li><i>and {rest:,} more, in the Features tab of Results</i></li>")
    return (
        f'<details><summary><b style="color: {component_colour(j)}">Component {j + 1}</b> '
        f"<small>{counted(len(selected), noun(result).split()[-1])}</small>{line}</summary>"
        f"<ol>{''.join(items)}</ol></details>"
    )


def _entry(name: str, description: str) -> str:
    return f"{escape(name)} <i>{escape(description[:200])}</i>" if description else escape(name)


def _signed(loading: np.float64) -> str:
    return f"{loading:+.2f}".replace("-", "−")
