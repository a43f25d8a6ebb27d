import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse

import spca_core as sp
from spca_core.analysis import analyse, pose, solve
from spca_core.analysis.model_check import check_model
from spca_core.data.simulation import draw
from spca_core.readers.examples import EXAMPLES
from spca_core.settings import Settings
from spca_core.studies.presets import PRESETS
from spca_core.studies.remedies import remedies as tried_remedies

SAMPLES = Path(__file__).resolve().parents[3] / "shared" / "files"
FILES = sorted(path for path in SAMPLES.glob("*") if path.suffix != ".json")
BY_TITLE = {preset.title: preset for preset in PRESETS}


def kinds(result):
    return [finding.kind for finding in check_model(result)]


def remedies(result):
    return [remedy.changes for remedy in tried_remedies(result)]


def remedied(result, changes):
    return sp.fit(result.data, **vars(replace(result.settings, **changes)))


@pytest.mark.parametrize(
    "title",
    [
        "Two faint curves",
        "Exactly 20-sparse",
        "Weak-ℓr decay",
        "Pure noise",
        "Table 2: 100, 75, 50, 25",
        "Table 1: step, λ² = 100",
        "Table 1: sing, λ² = 2",
    ],
)
def test_the_papers_model_passes_even_with_too_few_components(title):
    _, simulation, settings = BY_TITLE[title]
    problem = pose(draw(simulation), settings.for_data)
    for m in {1, settings.m}:
        assert kinds(solve(problem, replace(settings, m=m))) == []


def test_white_noise_of_any_shape_is_taken_for_white():
    rng = np.random.default_rng(0)
    for _ in range(60):
        n, p = rng.choice([3, 8, 20, 40, 100, 300], 2)
        assert "not_white" not in kinds(sp.fit(5 + rng.standard_normal((n, p)), m=1)), (n, p)


def test_eight_strong_spikes_of_which_one_is_fitted_are_not_taken_for_noise():
    data = sp.simulate(300, 600, spikes=np.linspace(200, 60, 8), signals=["sparse"], k=10)
    assert "not_white" not in kinds(sp.fit(data, m=1))


@pytest.mark.parametrize(
    ("title", "symptom"), [("Unequal noise", "unequal"), ("Heavy-tailed noise", "heavy")]
)
def test_broken_noise_is_named_and_the_first_remedy_lowers_the_loss(title, symptom):
    _, simulation, settings = BY_TITLE[title]
    result = analyse(draw(simulation), settings)
    (finding,) = check_model(result)
    assert symptom in finding.message
    assert remedied(result, remedies(result)[0]).loss < result.loss / 2


def test_correlated_noise_along_an_axis_is_offered_wavelets():
    data = sp.simulate(200, 256, spikes=[30], signals=["peak"])
    smooth = replace(data, values=data.values + np.roll(data.values, 1, axis=1))
    walks = replace(data, values=smooth.values.cumsum(axis=1))
    result = sp.fit(walks, m=1)
    assert "correlated" in check_model(result)[-1].message
    assert (
        remedies(sp.fit(replace(walks, simulation=None, truth=None), m=1))[0]["wavelet"] == "sym8"
    )
    shuffled = np.random.default_rng(0).permutation(walks.values, axis=1)
    assert not any("wavelet" in changes for changes in remedies(sp.fit(shuffled, m=1)))


def test_a_log_is_offered_only_where_it_can_be_taken():
    planted = sp.simulate(600, 900, spikes=[20], signals=["sparse"]).values
    counts = np.exp(2 * planted)
    assert remedies(sp.fit(counts, m=1))[0]["log"]
    counts[1, 5] = -1  # a cell that the sample of rows passes over
    assert not any("log" in changes for changes in remedies(sp.fit(counts, m=1)))


def test_nothing_found_and_wiped_out_each_have_a_remedy_that_works(two_spikes):
    nothing = sp.fit(sp.simulate(100, 200, spikes=[]))
    assert kinds(nothing) == ["nothing_found"]
    assert remedied(nothing, remedies(nothing)[0]).m > 0
    wiped = sp.fit(two_spikes, m=2, gamma=50)
    assert kinds(wiped) == ["wiped_out"]
    assert [remedied(wiped, changes).m for changes in remedies(wiped)] == [2, 2]


def test_every_remedy_cures_what_was_found():
    rng, offered = np.random.default_rng(0), set()
    curves = sp.simulate(40, 64, spikes=[40], signals=["poly"], noise="unequal")
    counts = np.floor(rng.lognormal(0, 2, (40, 64)))
    sources = [curves, counts, scipy.sparse.csr_array(counts), counts[:2, :5], counts[:, :1]]
    sources.append(replace(curves, values=sources[2], truth=None, simulation=None))
    choices = {
        "m": ["auto", 1, 3],
        "method": ["itspca", "itspca", "dtspca", "pca"],
        "gamma": [0, 1.5, 40],
        "n_nonzero": [None, None, 5],
        "scale": [False, True],
        "noise_variance": [None, 2.0],
    }
    for k in range(120):
        options = {name: values[rng.integers(len(values))] for name, values in choices.items()}
        result = sp.fit(sources[k % len(sources)], **options)
        offers = remedies(result)
        assert len({json.dumps(changes) for changes in offers}) == len(offers)
        for changes in offers:
            after = remedied(result, changes)
            assert after.settings != result.settings
            assert set(kinds(after)) < set(kinds(result)) or (after.m and not result.m)
            offered |= set(changes)
    assert offered >= {"m", "gamma", "n_nonzero", "wavelet", "method"}


def test_a_covariance_matrix_can_be_checked():
    _, simulation, _ = BY_TITLE["Unequal noise"]
    covariance = np.cov(draw(simulation).values.T)
    assert kinds(sp.fit(covariance, m=2, n_samples=simulation.n)) == ["not_white"]


@pytest.mark.parametrize("source", [*EXAMPLES, *FILES], ids=lambda s: getattr(s, "name", s))
def test_real_data_is_sparse_and_passes_after_one_click(source):
    data = EXAMPLES[source].load() if source in EXAMPLES else sp.read(source)
    result = analyse(data, Settings(wavelet=None if data.axis is None else "sym8"))
    assert kinds(result) or len(result.support) < 30
    if offers := remedies(result):
        result = remedied(result, offers[0])
    assert kinds(result) == []
    assert result.m > 0
    assert result.reconstructed_ratio >= 0.9
    longest = np.count_nonzero(result.loadings, axis=0).max()
    assert longest <= 40 or len(result.support) <= data.p / 10
