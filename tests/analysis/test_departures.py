"""Whatever is not the paper's algorithm leaves a note."""

import numpy as np
import pytest

import spca_core as sp
from spca_core.settings import METHODS


@pytest.mark.parametrize(
    "options", [{}, {"threshold": "soft"}, {"stop": "theory"}, {"wavelet": "haar"}, {"alpha": 2}]
)
def test_the_papers_own_choices_leave_none(two_spikes, options):
    assert sp.fit(two_spikes, 2, **options).notes == []


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"gamma": 0}, "ordinary PCA"),
        ({"gamma": "auto"}, "cross-validation"),
        ({"start": "pca"}, "start is ordinary PCA"),
        ({"start": "random"}, "start is random"),
        ({"start": np.random.default_rng(0).normal(size=(300, 2))}, "matrix that was given"),
        ({"n_nonzero": 10}, "feature budget"),
        ({"n_nonzero": 10}, "closing ascent"),
        ({"n_nonzero": 10, "distinct": True}, "earlier scores"),
        ({"n_nonzero": "auto"}, "shortest"),
        ({"refine": True}, "refined"),
        ({"scale": True}, "same variance"),
        ({"alpha": 1000}, "too few"),
        ({"max_iter": 1}, "cap on iterations"),
        ({"threshold": lambda t, level: t}, "paper's condition"),
    ],
)
def test_each_other_choice_leaves_one(two_spikes, options, words):
    assert any(words in note for note in sp.fit(two_spikes, 2, **options).notes)


@pytest.mark.parametrize("method", sorted(METHODS.keys() - {"itspca"}))
def test_each_other_method_says_what_it_is(two_spikes, method):
    assert METHODS[method].provenance in sp.fit(two_spikes, 2, method=method).notes


def test_spikes_without_a_clear_gap_leave_one():
    spikes = np.linspace(40, 2, 20) + np.r_[np.full(7, 0.3), np.zeros(13)]
    result = sp.fit(np.diag(np.r_[spikes + 1, np.ones(100)]), n_samples=10**6)
    assert result.m == 7
    assert "widest gap sets m = 7" in result.notes[0]
