"""Programs and links that were written against a release keep working."""

import json
from dataclasses import asdict
from pathlib import Path
from urllib.parse import parse_qsl

import pytest

import spca_core as sp
from spca_core.export import link
from tests.release import surface

RELEASE = json.loads((Path(__file__).parent / "91824fe.json").read_text())
FULL_LINK = (
    "v=1&data=simulation&n=90&p=128&spikes=30,12.5&signals=peak,sparse&sigma=0.5&noise=heavy&k=7"
    "&r=0.8&seed=11&m=2&method=itspca&alpha=2.5&gamma=1.25&threshold=scad&n_nonzero=9,4"
    "&wavelet=db4&center=false&scale=true&log=false&normalize=length&missing=drop"
    "&noise_variance=0.3&start=random&stop=theory&max_iter=40&refine=true&random_state=5"
)


def test_public_names_remain():
    assert set(RELEASE["names"]) <= set(sp.__all__)
    for name, attributes in RELEASE["attributes"].items():
        assert set(attributes) <= set(surface.attributes(name))


@pytest.mark.parametrize("name", RELEASE["parameters"])
def test_arguments_keep_their_places_and_defaults(name):
    then, now = RELEASE["parameters"][name], surface.parameters(name)
    assert {parameter: now.get(parameter) for parameter in then} == then
    positional = [parameter for parameter, (kind, _) in then.items() if "POSITIONAL" in kind]
    assert list(now)[: len(positional)] == positional
    assert not [new for new in now.keys() - then.keys() if "_empty" in now[new][1]]


def test_flags_keep_their_defaults():
    assert RELEASE["flags"].items() <= surface.flags().items()


@pytest.mark.parametrize("fit", RELEASE["fits"])
def test_fits_give_the_same_numbers(fit):
    then, now = RELEASE["fits"][fit], surface.numbers(fit)
    assert (now["support"], now["stop"]) == (then["support"], then["stop"])
    assert now["figures"] == pytest.approx(then["figures"], rel=1e-7, abs=1e-9)


def test_a_full_link_opens_whole():
    query = dict(parse_qsl(FULL_LINK))
    setup, complaints = link.from_query(query)
    assert complaints == []
    assert asdict(setup.simulation).items() >= {
        "n": 90, "p": 128, "spikes": (30, 12.5), "signals": ("peak", "sparse"), "sigma": 0.5,
        "noise": "heavy", "k": 7, "r": 0.8, "random_state": 11,
    }.items()  # fmt: skip
    assert setup.settings == type(setup.settings)(
        m=2, method="itspca", alpha=2.5, gamma=1.25, threshold="scad", n_nonzero=(9, 4),
        wavelet="db4", center=False, scale=True, log=False, normalize="length", missing="drop",
        noise_variance=0.3, start="random", stop="theory", max_iter=40, refine=True, random_state=5,
    )  # fmt: skip
    assert query.items() <= link.to_query(setup).items()


@pytest.mark.parametrize(
    ("source", "settings"),
    [
        ("simulation", {"m": 2, "wavelet": "sym8"}),
        ("ecg", {"m": 3, "wavelet": "sym8"}),
        ("coffee", {"m": 3, "wavelet": "sym8", "n_nonzero": 50}),
        ("leukemia", {"m": 2, "log": True, "n_nonzero": 20}),
        ("file", {}),
    ],
)
def test_what_a_link_leaves_out_keeps_its_value(source, settings):
    setup, _ = link.from_query({"data": source})
    assert setup.settings == type(setup.settings)(**settings)
    model = setup.simulation
    assert (model.n, model.p, model.spikes) == (1024, 2048, (6, 4))
    assert model.signals == ("bumps", "doppler")
