import io
import json
import zipfile
from dataclasses import replace
from html.parser import HTMLParser

import numpy as np
import pytest

import spca_core as sp
from spca_core.export.bundle import bundle, zipped
from spca_core.export.methods import methods_paragraph
from spca_core.export.report import report
from spca_core.export.sourced import SourcedResult
from spca_core.export.summary import printable, summary
from spca_core.readers.examples import EXAMPLES
from spca_core.settings import Settings
from spca_core.setups import Setup
from tests.export import cases


class Page(HTMLParser):
    def __init__(self, content):
        super().__init__()
        self.tags, self.text, self.figures, self.scripts = [], "", [], []
        self.feed(content.decode())

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        if self.cdata_elem is None:
            self.text += data
        elif self.tags[-1] == ("script", {"type": "application/json"}):
            self.figures.append(json.loads(data))
        else:
            self.scripts.append(data)


def test_the_report_holds_everything_and_refers_to_nothing():
    sourced = cases.example("leukemia")
    page = Page(report(sourced))
    links = [value for _, tag in page.tags for key, value in tag.items() if key in ("src", "href")]
    assert links == ["data:,"]
    assert sum("plotly.js v" in script[:200] for script in page.scripts) == 1
    assert sum("captions" in figure for figure in page.figures) == 1
    expected = (methods_paragraph(sourced), EXAMPLES["leukemia"].credit, "Cystatin C", "Zou")
    for words in (*expected, *sourced.result.notes, f"Preparation: {sourced.result.preparation}"):
        assert words in page.text


def test_the_report_and_the_summary_lead_with_what_was_found():
    sourced = cases.example("leukemia")
    result, page = sourced.result, Page(report(sourced))
    first = result.data.feature_names[np.abs(result.loadings[:, 0]).argmax()]
    lead = f"reconstruct {result.reconstructed_ratio:.0%}"
    for text, story in (
        (page.text, [lead, "with diagnosis", first, "Golub"]),
        (" ".join(summary(sourced).split()), [lead, first, "with diagnosis", "Golub"]),
    ):
        places = [text.index(words) for words in story]
        assert places == sorted(places)
    scores, chart = (figure["data"] for figure in page.figures[:2])
    assert chart[0]["type"] == "heatmap"
    assert sum(trace.get("fill") == "toself" for trace in scores) == 3  # an ellipse a diagnosis


def test_names_add_no_markup_to_the_report():
    page, ordinary = Page(report(cases.awkward())), Page(report(cases.example("leukemia")))
    assert {tag for tag, _ in page.tags} <= {tag for tag, _ in ordinary.tags}
    for name in cases.AWKWARD:
        assert printable(name) in page.text
    assert "<a " not in json.dumps(page.figures)


def test_the_summary_holds_nothing_that_a_terminal_obeys():
    text = summary(cases.awkward())
    assert "%{x} & co [31m" in text
    assert text.replace("\n", "").isprintable()


@pytest.mark.parametrize(
    ("options", "said", "unsaid"),
    [
        ({}, "m = 2 was chosen by the rule of Ma (2013)", "cross-validation"),
        ({"m": 1, "threshold": "scad", "gamma": 2}, "SCAD thresholding at γ = 2,", "chosen by"),
        ({"m": 2, "n_nonzero": [9, 4]}, "keep 9, 4 entries", "γ ="),
        ({"m": 2, "scale": True}, "a stand-in for diagonal thresholding", "wavelet"),
        ({"m": 2, "gamma": "auto"}, "γ was chosen by", "auto"),
        ({"m": 2, "max_iter": 1}, "without converging", "converged"),
        ({"m": 2, "method": "augspca"}, "reconstruction", "iterative"),
        ({"m": 2, "refine": True}, "empirical Bayes", "budget"),
        ({"m": 2, "n_nonzero": "auto"}, "the smallest tried", "auto"),
        ({"n_nonzero": "auto"}, "m = 2 was chosen by", "was set"),
        ({"method": "adaptive"}, "false discovery rate of 5%", "median variance"),
        ({"method": "adaptive", "m": 1, "fdr": 0.1}, "rate of 10%", "chosen by"),
        ({"m": 2, "difference": True}, "less the row before it", "left out"),
        ({"m": 2, "gamma": 99}, "lost at least one component", "explains"),
    ],
)
def test_the_methods_paragraph_says_what_was_run(two_spikes, options, said, unsaid):
    sourced = SourcedResult(sp.fit(two_spikes, **options), Setup(settings=Settings(**options)))
    assert said in methods_paragraph(sourced)
    assert unsaid not in methods_paragraph(sourced)


@pytest.mark.parametrize(
    ("shape", "options"),
    [
        ((2, 1), {"m": 1}),
        ((50, 40), {}),
        ((50, 40), {"m": 2, "gamma": 99}),
        ((50, 40), {"method": "adaptive"}),
        ((50, 40), {"method": "adaptive", "m": 2}),
    ],
    ids=["tiny", "no spike", "wiped out", "nothing learnt", "nothing listed"],
)
def test_next_to_nothing_can_still_be_taken_away(shape, options):
    result = sp.fit(np.random.default_rng(0).standard_normal(shape), **options)
    files = bundle(replace(cases.awkward(), result=result))
    files = {name: build for name, build in files.items() if not name.endswith(".png")}
    archive = zipfile.ZipFile(io.BytesIO(zipped(files)))
    assert archive.namelist() == list(files)
    assert cases.frame(archive.read("scores.csv")).filter(like="component").shape == (
        shape[0],
        result.m,
    )
    assert ("figures/scores.svg" in files) == bool(result.m)


def test_an_adaptive_fit_is_marked_with_its_probabilities_and_those_weighed_down():
    data = sp.simulate(80, 100, spikes=[25], signals=["sparse"], k=10)
    data.values[6] = 5 * np.random.default_rng(0).normal(size=100)
    result = sp.fit(data, m=1, method="adaptive")
    sourced = SourcedResult(result, Setup(settings=result.settings))
    top = np.abs(result.loadings[:, 0]).argmax()
    name, chance = data.feature_names[top], f"{result.probabilities[top, 0]:.2f}"
    page, printed = Page(report(sourced)).text, " ".join(summary(sourced).split())
    assert f"{name} probability {chance}" in page
    assert f"{chance} {name}" in printed
    for head in (page.partition("What the components")[0], printed.partition("Components")[0]):
        for words in ("beyond the paper", "false discovery rate of 5%", "in full: observation 7."):
            assert words in head
