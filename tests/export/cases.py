"""Fits that the tests of the exports share."""

import io
from contextlib import suppress
from dataclasses import replace
from functools import cache

import pandas as pd

import spca_core as sp
from spca_core.analysis import analyse
from spca_core.data.simulation import draw
from spca_core.data.spiked_model import Simulation
from spca_core.export.sourced import SourcedResult
from spca_core.readers.examples import EXAMPLES
from spca_core.settings import Settings
from spca_core.setups import FILE, Setup

CURVES = Setup(
    simulation=Simulation(n=80, p=128, spikes=(40, 25, 15), signals=("peak", "poly", "sing")),
    settings=Settings(m=3, wavelet="sym8"),
)
# Names that mean something to a spreadsheet, a browser, Markdown, mathtext or Python.
AWKWARD = [
    "=1+1",
    "@SUM(A1)",
    "-2+3",
    "a;=4*5",
    "</script><b id=broke>x</b>",
    "<!--<script>",
    '<a href="./elsewhere">link</a>',
    "![image](./missing.png)",
    r"$\frac{a}{$",
    "_hidden",
    '"""\'); raise SystemExit(3) #',
    "%{x} & co\x1b[31m",
    "-266.7",
    "基因 µ",
]


@cache
def simulated():
    return SourcedResult(analyse(draw(CURVES.simulation), CURVES.settings), CURVES)


@cache
def example(key, m=3):
    settings = replace(EXAMPLES[key].settings, m=m)
    return SourcedResult(
        analyse(EXAMPLES[key].load(), settings), Setup(source=key, settings=settings)
    )


@cache
def awkward():
    """Every name, label and description is awkward, and every feature is selected."""
    count = len(AWKWARD)
    data = replace(
        sp.simulate(2 * count, count, spikes=[50], signals=["sparse"], k=count),
        feature_names=AWKWARD,
        sample_names=2 * AWKWARD,
        labels=pd.DataFrame({AWKWARD[4]: 2 * AWKWARD[::2] * 2, "component 1": 2 * AWKWARD}),
        feature_labels=pd.DataFrame({"=description": AWKWARD[::-1]}),
        notes=[f"A note that quotes {name}." for name in AWKWARD],
        name=AWKWARD[4],
        truth=None,
        simulation=None,
    )
    settings = Settings(m=2, gamma=0)
    return SourcedResult(
        analyse(data, settings), Setup(source=FILE, settings=settings), AWKWARD[10]
    )


def frame(content):
    """Python's own parser reads every digit, whatever the version of pandas."""
    table = pd.read_csv(io.BytesIO(content), dtype=object)
    for header in table:
        with suppress(ValueError):
            table[header] = table[header].map(float)
    return table
