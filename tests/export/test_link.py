from dataclasses import replace
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pytest

from spca_core.data.dataset import numbered
from spca_core.data.spiked_model import Simulation
from spca_core.export import link
from spca_core.readers.examples import EXAMPLES
from spca_core.settings import Settings
from spca_core.setups import FILE, Group, Setup
from spca_core.studies.presets import PRESETS

UNUSUAL = Setup(
    simulation=Simulation(
        n=99,
        p=301,
        spikes=(0.1 + 0.2, 7),
        signals=("weak_lr", "sparse"),
        sigma=0.5,
        noise="heavy",
        k=7,
        r=0.75,
        random_state=12,
    ),
    settings=Settings(
        m=2,
        method="augspca",
        alpha=2.5,
        gamma="auto",
        threshold="scad",
        n_nonzero=(9, 4),
        wavelet="db4",
        center=False,
        scale=True,
        log=True,
        normalize="snv",
        missing="drop",
        noise_variance=1e-7,
        start="random",
        stop="theory",
        max_iter=40,
        refine=True,
        random_state=5,
    ),
)
# Never edit this: people have stored links of version 1.
VERSION_1 = (
    "v=1&data=simulation&n=99&p=301&spikes=0.30000000000000004,7&signals=weak_lr,sparse&sigma=0.5"
    "&noise=heavy&k=7&r=0.75&seed=12&m=2&method=augspca&alpha=2.5&gamma=auto&threshold=scad"
    "&n_nonzero=9,4&wavelet=db4&center=false&scale=true&log=true&normalize=snv&missing=drop"
    "&noise_variance=1e-07&start=random&stop=theory&max_iter=40&refine=true&random_state=5"
)


def opened(query):
    return link.from_query(dict(parse_qsl(query)))


def test_a_version_1_link_opens_whole():
    assert opened(VERSION_1) == (UNUSUAL, [])


@pytest.mark.parametrize(
    "setup",
    [
        UNUSUAL,
        Setup(settings=Settings(n_nonzero=(5, 4, 3))),
        *(Setup(simulation=preset.simulation, settings=preset.settings) for preset in PRESETS),
        *(Setup(source=key, settings=example.settings) for key, example in EXAMPLES.items()),
    ],
)
def test_a_link_gives_back_its_setup(setup):
    assert opened(urlsplit(link.to_url(setup)).query) == (setup, [])


def test_an_example_brings_its_own_settings():
    assert opened("data=leukemia")[0].settings == EXAMPLES["leukemia"].settings


@pytest.mark.parametrize(
    "bad",
    ["n=-5", "n=1.5", "gamma=nan", "spikes=1,x", "m=", "data=none", "wavelet=7", "p=" + "9" * 5000],
)
def test_a_bad_parameter_costs_only_itself(bad):
    setup, complaints = link.from_query(dict(parse_qsl(f"alpha=2&{bad}", keep_blank_values=True)))
    assert setup == opened("alpha=2")[0]
    assert len(complaints) == 1


@pytest.mark.parametrize("source", ["simulation", "leukemia"])
def test_a_link_carries_who_is_left_out_and_the_groups(source):
    setup = opened(f"data={source}")[0]
    names = (
        EXAMPLES[source].load().sample_names if source in EXAMPLES else numbered("observation", 9)
    )
    groups = (Group("a;b: 5% & µ", tuple(names[:2])), Group("c", (names[8],)))
    marked = replace(setup, left_out=(names[0], *names[3:6]), groups=groups)
    assert link.to_query(marked)["left_out"] == "1,4-6"
    assert opened(urlsplit(link.to_url(marked)).query) == (marked, [])


def test_a_lasso_round_thousands_still_fits_in_a_link():
    names = np.array(numbered("observation", 50_000))
    chosen = names[np.random.default_rng(0).random(50_000) < 0.3].tolist()
    setup = replace(opened("n=50000")[0], left_out=tuple(chosen))
    assert len(link.to_url(setup)) < 8192
    assert opened(urlsplit(link.to_url(setup)).query) == (setup, [])


def test_a_link_says_nothing_of_an_upload():
    plain = Setup(source=FILE, settings=Settings())
    marked = replace(plain, left_out=("Ann",), groups=(Group("ill", ("Bo",)),))
    assert link.to_url(marked) == link.to_url(plain)
    assert opened("data=file&left_out=1&groups=ill:2") == (plain, [])


@pytest.mark.parametrize("rows", ["0", "39", "5-2", "x", "z", "zAAAA", "zé", "1-" + "9" * 5000])
def test_bad_rows_cost_only_themselves(rows):
    setup, complaints = opened(f"data=leukemia&alpha=2&left_out={rows}&groups=a:{rows}")
    assert setup == opened("data=leukemia&alpha=2")[0]
    assert len(complaints) == 2
